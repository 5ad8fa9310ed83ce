import type { Command } from 'commander';

/** What each command's `--help` and the reference show: command lines, by what they do. A test parses each. */
export const EXAMPLES: Record<string, Record<string, string>> = {
  init: {
    'Your documents, summarized and judged by a model':
      'sumdrift init --documents tickets.csv --provider openai --model gpt-4o-mini',
    'Your own program as the app, with a model as the judge':
      'sumdrift init --documents articles/ --command "python3 app.py" \\\n  --provider ollama --model llama3.1',
    'A sample project that needs no key': 'sumdrift init my-project',
  },
  run: {
    'Check everything and estimate the cost, with no call': 'sumdrift run --dry-run',
    'Run, and write the verdict as a page': 'sumdrift run --html report.html',
    'Continue a run that was stopped': 'sumdrift run --resume',
  },
  try: {
    'Is this prompt better? On 20 documents, to keep it cheap': 'sumdrift try --prompt new.txt --limit 20',
    'Would another model do?': 'sumdrift try --model gpt-4o-mini',
  },
  rows: {
    'The five lowest scores of the latest run': 'sumdrift rows --sort summary_total_score --limit 5',
    'The rows that were not scored': `sumdrift rows --where "status != 'ok'"`,
    "One document's summary beside the baseline's": 'sumdrift rows day-07 --id filing-049',
  },
  report: { 'The verdict of one run': 'sumdrift report day-07 --output day-07.html' },
  doctor: { 'Check one app, and the judge': 'sumdrift doctor --app basic' },
  demo: { 'Keep the project, to explore it afterwards': 'sumdrift demo my-demo' },
  test: {
    'Test the latest run again, after a change to the suite': 'sumdrift test',
    'Two files, with no project':
      'sumdrift test new.csv --baseline old.csv \\\n  --higher-is-better accuracy --lower-is-better hallucinations',
  },
  baseline: { 'What runs are tested against': 'sumdrift baseline' },
  'baseline set': {
    'Accept a wanted change': 'sumdrift baseline set latest --reason "shorter summaries"',
    'Always test against the last three runs that passed': 'sumdrift baseline set passed:3',
  },
  'baseline extend': {
    'Count the new and edited documents, with no call': 'sumdrift baseline extend --dry-run',
    'Make the calls for them': 'sumdrift baseline extend',
  },
  tournament: {
    'Two prompts, each with two models':
      'sumdrift tournament --prompt a.txt --prompt b.txt --model gpt-4o,gpt-4o-mini',
    'Stored runs, with no call': 'sumdrift tournament day-01 day-08',
  },
  runs: { 'The latest ten': 'sumdrift runs --limit 10' },
  history: { "One app's last two weeks of nightly runs": 'sumdrift history --app basic --limit 14' },
  show: { 'Two columns of the latest run': 'sumdrift show --columns summary_total_score,summary_latency_ms' },
  compare: {
    'The latest run against the baseline': 'sumdrift compare',
    'Two runs, on some of the documents': `sumdrift compare day-07 day-01 --where "section = 'risk_factors'"`,
  },
  drift: {
    'Two files, with no project': 'sumdrift drift new.csv --baseline old.csv --html drift.html',
    'The last day of a log against the rest of it': 'sumdrift drift log.jsonl --since 24h',
  },
  serve: { 'On another port': 'sumdrift serve --port 8080' },
  suite: { 'What the suite tests': 'sumdrift suite list' },
  'suite list': { 'The tests with one tag': 'sumdrift suite list --include-tag TextQuality' },
  'suite add': {
    '95% of the summaries must take under four seconds':
      'sumdrift suite add statistic --column summary_latency_ms \\\n  --statistic percentile --percentage 0.95 --below 4000',
    'The mean score may fall by at most half a point':
      'sumdrift suite add signed-difference --column summary_total_score \\\n  --at-least -0.5',
  },
  'suite generate': {
    'From three runs between which nothing changed':
      'sumdrift suite generate day-01 day-02 day-03 --false-alarm-rate 0.01',
  },
  'suite recalibrate': {
    'Loosen one test, so that the latest verdict would have passed it':
      'sumdrift suite recalibrate --should pass text_fluency_shape',
  },
  power: {
    'The smallest drop that is caught 80% of the time': 'sumdrift power',
    'What it takes to catch a drop of 0.1 in one score':
      'sumdrift power --drop 0.1 --column text_fluency_score',
  },
  judge: { 'Does the judge notice damaged summaries?': 'sumdrift judge probe' },
  'judge check': { 'After a change of judge, score the baseline afresh': 'sumdrift judge check --refresh' },
  'judge probe': { 'What a small probe would cost': 'sumdrift judge probe --limit 15 --dry-run' },
  'judge audit': {
    'Ratings whose column "fluency" is the metric text_fluency':
      'sumdrift judge audit --labels ratings.csv --map fluency=text_fluency',
  },
  import: {
    'Scores that were made elsewhere': 'sumdrift import scores.csv --name march --row-id question_id',
  },
  export: { 'The latest run, for a spreadsheet': 'sumdrift export latest --output run.csv' },
  push: { 'Copy what the bucket lacks': 'sumdrift push s3://my-bucket/sumdrift' },
  pull: { 'Fetch only what the next run needs': 'sumdrift pull s3://my-bucket/sumdrift --baseline' },
  prune: { 'Runs over 30 days old, but not the latest ten': 'sumdrift prune --older-than 30d --keep 10' },
  merge: { 'Two exported shards': 'sumdrift merge shard-1.parquet shard-2.parquet --name day-07' },
  worker: {
    'On each machine that has the config and the keys':
      'sumdrift worker --queue redis://localhost:6379 --concurrency 16',
  },
};

const CREDENTIALS = `Credentials come from AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and
AWS_SESSION_TOKEN, in the environment or in .env. Without them, a profile,
SSO, web identity or a role is used, as in the AWS CLI.`;

/** What fits no single flag. It is shown after the flags. */
export const NOTES: Record<string, string> = {
  'suite add': `Templates:
  statistic              a statistic of one run
  similar-statistics     the absolute difference of a statistic between the runs
  similar-distributions  scaled_ks_stat of the runs; for text, scaled_chi2_stat
  similar-rows           the mean absolute change of each document; for text,
                         the share that changed
  signed-difference      the experiment's statistic minus the baseline's`,
  push: CREDENTIALS,
  pull: CREDENTIALS,
};

/** Every command below `parent`, at any depth, by a name such as "baseline set". */
export function commandsByName(parent: Command, prefix = ''): Map<string, Command> {
  return new Map(
    parent.commands.flatMap((command) => {
      const name = prefix + command.name();
      return [[name, command] as const, ...commandsByName(command, `${name} `)];
    }),
  );
}

/** The command lines, each under a comment, as a shell would take them. */
export function examplesOf(name: string): string {
  return Object.entries(EXAMPLES[name] ?? {})
    .map(([does, line]) => `# ${does}\n${line}`)
    .join('\n');
}

export function addExamples(program: Command): void {
  for (const [name, command] of commandsByName(program)) {
    if (NOTES[name]) command.addHelpText('after', `\n${NOTES[name]}`);
    command.addHelpText('after', () => `\nExamples:\n${examplesOf(name).replace(/^/gm, '  ')}`);
  }
}
