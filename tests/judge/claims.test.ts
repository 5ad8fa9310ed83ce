import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkClaims } from '../../src/builtin/claims.js';
import { auditJudge } from '../../src/commands/judge-audit.js';
import { estimateRun } from '../../src/commands/dry-run.js';
import { coverageForm } from '../../src/judge/claims/coverage.js';
import { faithfulnessForm } from '../../src/judge/claims/faithfulness.js';
import { factsIn } from '../../src/judge/claims/key-facts.js';
import { quotationChecker } from '../../src/judge/claims/quotation.js';
import { totalsFor } from '../../src/suite/gate/totals.js';
import { qualityColumns } from '../../src/suite/quality.js';
import { worstQualityRows } from '../../src/suite/worst-rows.js';
import { completion, type Seen } from '../support/chat-server.js';
import { cli, editConfig, jsonLines, readLines, rowsOf } from '../support/cli.js';
import { documents, plantOf, simulatedProject, userText } from '../support/provider.js';
import { referenceFile } from '../support/reference.js';
import { scratch } from '../support/scratch.js';
import { frameOf } from '../support/suite.js';

const DOCUMENT = 'The “North”  plant’s sales rose by 15%\nin 2023. 40 staff left the ﬁrm. Café costs fell.';

test.each([
  ['the "north" PLANT\'s sales', 'found'],
  ['"rose by 15% in 2023"', 'found'],
  ['staff left the firm', 'found'],
  ['Cafe\u0301 costs fell.', 'found'],
  ['sales rose by 1', 'not_found'],
  ['0 staff left the firm', 'not_found'],
  ['sales rose by 16%', 'not_found'],
  ['sales rose ... in 2023', 'not_found'],
  ['Cafe costs fell', 'not_found'],
  ['sales rose', 'too_short'],
  [' "" ', 'too_short'],
  ['', 'too_short'],
])('the quotation %j is %s', (quotation, evidence) => {
  expect(quotationChecker(DOCUMENT)(quotation, 'A claim.')).toBe(evidence);
});

test('a short quotation counts where it is the whole claim, and words need no spaces', () => {
  expect(quotationChecker('Sales rose. Costs fell.')('Sales rose.', 'sales rose.')).toBe('found');
  expect(quotationChecker('今年の売上は\n大きく増加した。')('売上は大きく増加した', '売上増')).toBe('found');
});

test('a cell of facts is a list, or has one fact a line', () => {
  expect(factsIn('["A rose.", " ", null, "A rose.", "B fell."]')).toEqual(['A rose.', 'B fell.']);
  expect(factsIn('- A rose.\r\n\n2. B fell.')).toEqual(['A rose.', 'B fell.']);
  expect(factsIn('[]')).toEqual([]);
});

describe('reading a reply', () => {
  const metric = { name: 'm', question: '', needsDocument: true };
  const textOf = (column: string) =>
    ({
      raw_document: DOCUMENT,
      summary_text: 'Sales were up 15% last year.',
      facts: 'Sales rose.\nStaff left.',
    })[column];
  const claims = (...list: object[]) => JSON.stringify({ claims: list });
  const good = { claim: 'Sales rose.', quotation: 'sales rose by 15%', verdict: 'Supported' };
  const read = (reply: string) => faithfulnessForm(metric, false).read(reply, textOf);

  test('each claim that does not count gets a line', () => {
    const reply = claims(
      good,
      { claim: 'Costs rose.', quotation: 'Café costs fell', verdict: 'contradicted' },
      { claim: 'The boss quit.', quotation: null, verdict: 'absent' },
      { claim: 'Profit doubled.', quotation: 'profit was twice as high', verdict: 'supported' },
    );
    const reason = [
      'The document supports 1 of 4 claims.',
      '✗ Contradicted: Costs rose. (The document: "Café costs fell")',
      '✗ Not in the document: The boss quit.',
      '✗ No evidence: Profit doubled. (The judge\'s quotation is not in the document: "profit was twice as high")',
    ].join('\n');
    expect(read(`Here it is:\n\`\`\`json\n${reply}\n\`\`\``)).toEqual({
      ratings: { m: { score: 0.25, checked: 4, reason } },
    });
  });

  test.each([
    ['No claims here.', 'no JSON object'],
    [claims({ ...good, verdict: 'likely' }), 'claims.0.verdict'],
    [`${claims(good)} or rather ${claims()}`, 'more than one list'],
    [`${claims(good)} or rather {"claims": [{"claim": `, 'more than one list'],
  ])('%s is asked again', (reply, problem) => {
    expect(read(reply)).toEqual({ problem: expect.stringContaining(problem) });
  });

  test('coverage needs one answer for each fact, with a quotation from the summary', () => {
    const form = coverageForm({ ...metric, inputs: ['facts'] }, false);
    const answer = (fact: number, quotation: string) => ({ fact, quotation, verdict: 'present' });
    const reading = (...facts: object[]) => form.read(JSON.stringify({ facts }), textOf);
    const first = answer(1, 'Sales were up');
    expect(reading(first)).toHaveProperty('problem');
    expect(reading(first, first)).toHaveProperty('problem');
    expect(reading(answer(2, '40 staff left'), first)).toMatchObject({ ratings: { m: { score: 0.5 } } });
  });
});

test('the builtin judge sees a changed figure, a negation and a foreign sentence', () => {
  const document = 'The plant made 120 tonnes of salt in May. The board approved a new kiln for the site.';
  const summary =
    'In May the plant made 120 tonnes. The plant made 150 tonnes of salt. The board never approved a new kiln. Penguins migrate each winter.';
  expect(checkClaims(document, summary).map(({ verdict }) => verdict)).toEqual([
    'supported',
    'contradicted',
    'contradicted',
    'absent',
  ]);
});

test('in totals a share weighs as much as a score, and a summary with no claim has the lowest', () => {
  const frame = frameOf({
    status: ['ok', 'ok', 'ok', 'judge_error'],
    status_reason: ['', '', '', ''],
    a_score: [5, 5, 5, 5],
    f_score: [1, 0.75, null, null],
    f_reason: ['', '', '', ''],
    f_checked: [4, 4, 0, null],
  });
  const { totals, span } = totalsFor(qualityColumns(frame, undefined).columns, [frame]);
  expect([...totals(frame)]).toEqual([9, 8, 5, NaN]);
  expect(span).toBe(8);
});

test('a worst row shows a share that fell, though other scores fell further', () => {
  const scores = (rating: number[], share: number[]) =>
    frameOf({ a: rating, b: rating, c: rating, f: share });
  const columns = ['a', 'b', 'c', 'f'].map((name) => ({
    name,
    greaterIsBetter: true,
    isShare: name === 'f',
  }));
  const comparison = { experiment: scores([1, 5], [0.9, 0]), baselines: [scores([5, 5], [1, 1])] };
  expect(worstQualityRows(columns, comparison, () => true)[0]).toEqual({ row: 0, columns: ['f', 'a', 'b'] });
});

const askedFor = ({ body }: Seen): string | undefined => body.response_format?.json_schema.name;
const json = (value: object) => completion(JSON.stringify(value));

test('made-up quotations fail the gate on a scale from 0 to 1, and rows and the report show the claims', async () => {
  let quotation = 'Costs rose in the spring';
  const gate = {
    name: 'gate',
    statistic_name: 'regression_p_value',
    statistic_params: { min_effect: 1 },
    statistic_inputs: [],
    assertion: { name: 'greater_than', params: { other: 0.01 } },
  };
  const { folder } = await simulatedProject({
    judge: { metrics: { faithfulness: { type: 'faithfulness' } } },
    config: { judge_check: 'never' },
    files: { 'gate.json': [gate] },
    intercept(request) {
      if (askedFor(request) !== 'summary_claims') return undefined;
      const claims = [
        { claim: 'A kiln opens.', quotation: 'A new kiln opens', verdict: 'supported' },
        { claim: 'Costs <b>rose</b>.', quotation, verdict: 'supported' },
      ];
      return json({ claims: plantOf(request) === 0 ? [] : claims });
    },
  });
  await cli(folder, 'run --tests gate.json');
  const [claimless, whole] = await rowsOf(folder);
  expect(claimless).toMatchObject({
    status: 'ok',
    faithfulness_score: null,
    faithfulness_reason: 'The summary makes no claim, so it has no score.',
  });
  expect(whole).toMatchObject({ faithfulness_score: 1, faithfulness_checked: 2 });

  // A drop of 0.5 is below a min_effect of 1 point, unless it is put on the scale of the other scores.
  quotation = 'Costs went through the roof';
  const { json: verdict } = await cli(folder, 'run --tests gate.json --json --html report.html', 1);
  expect(verdict.tests[0].columns[0]).toMatchObject({ name: 'faithfulness_score', change: -0.5 });
  expect(fs.readFileSync(path.join(folder, 'report.html'), 'utf8')).toContain(
    '✗ No evidence: Costs &lt;b&gt;rose',
  );
  expect((await cli(folder, 'rows --id doc-1')).stdout).toContain('│ ✗ No evidence: Costs <b>rose</b>.');
});

test('key facts are extracted once, and hold for later nights, the recheck and the judge check', async () => {
  const rows = documents(20);
  let extractions = 0;
  let ruined = 0;
  const { folder, server } = await simulatedProject({
    rows,
    judge: { default_metrics: false, metrics: { coverage: { type: 'coverage' } } },
    config: {
      recheck: true,
      prices: Object.fromEntries(
        ['writer', 'rater'].map((model) => [model, { input_per_million: 1, output_per_million: 1 }]),
      ),
    },
    intercept(request) {
      const asked = askedFor(request);
      if (asked === 'key_facts')
        return json({ key_facts: [`Plant ${plantOf(request)} made salt.`, `List ${++extractions}.`] });
      if (!asked) return completion(plantOf(request) < ruined ? 'Nothing of note.' : 'The plant made salt.');
      return json({
        facts: [1, 2].map((fact) => ({ fact, quotation: 'plant made salt', verdict: 'present' })),
      });
    },
  });
  const judgeEstimate = async () => (await estimateRun({ cwd: folder })).judge;
  expect(await judgeEstimate()).toMatchObject({ calls: 40, completion_tokens: 20 * (200 + 250) });
  await cli(folder, 'run --name first --max-cost 5');
  const first = await rowsOf(folder);
  expect(first[3]).toMatchObject({
    coverage_score: 1,
    extracted_facts: ['Plant 3 made salt.', expect.any(String)],
  });
  expect(
    server.requests
      .filter((request) => askedFor(request) === 'key_facts')
      .map(userText)
      .join(),
  ).not.toContain('The plant made salt');
  expect(await judgeEstimate()).toMatchObject({ calls: 20 });

  ruined = 5;
  fs.writeFileSync(
    path.join(folder, 'documents.jsonl'),
    jsonLines(rows.with(19, { ...rows[19]!, raw_document: 'Plant 19 closed.' })),
  );
  const { stderr } = await cli(folder, 'run --name second --judge-check always', 1);
  expect(stderr).toMatch(/Recheck:[^]*Judge check:|Judge check:[^]*Recheck:/);
  expect(extractions).toBe(21);
  const second = await rowsOf(folder, 'second');
  expect(second.slice(0, 19).map((row) => row.extracted_facts)).toEqual(
    first.slice(0, 19).map((row) => row.extracted_facts),
  );
  expect(second[0]).toMatchObject({
    coverage_score: 0,
    coverage_reason: expect.stringContaining('Plant 0 made salt.'),
  });
  // The edited document's list is in no baseline, and is found in the latest run.
  expect(await judgeEstimate()).toMatchObject({ calls: 20 });
});

test('both join the gate of a new project with the builtin judge, which says that it approximates', async () => {
  const folder = scratch();
  await cli(folder, 'init');
  editConfig(folder, (config) => {
    config.judge.metrics = { faithfulness: { type: 'faithfulness' }, coverage: { type: 'coverage' } };
  });
  await cli(folder, 'run --limit 12 --seed 1');
  const { json: verdict } = await cli(folder, 'run --limit 12 --seed 1 --json');
  expect(verdict.tests[0].columns.map(({ name }: { name: string }) => name)).toEqual(
    expect.arrayContaining(['faithfulness_score', 'coverage_score']),
  );
  // The builtin app copies whole sentences.
  for (const row of await rowsOf(folder)) {
    expect(row.faithfulness_score).toBe(1);
    expect(row.coverage_reason).toContain('The builtin judge approximates');
  }
});

const builtinProject = (metrics: object, rows: object[]) =>
  scratch({
    'sumdrift.json': {
      documents: 'labelled.jsonl',
      apps: { lead: { endpoint: 'builtin', model: 'lead', prompt: '{raw_document}' } },
      judge: { endpoint: 'builtin', default_metrics: false, metrics },
    },
    'labelled.jsonl': jsonLines(rows),
  });

test('key facts come from a column, and a row without any is unscored', async () => {
  const facts = [['The plant made salt.', 'A new kiln opens.'], []];
  const folder = builtinProject(
    { coverage: { type: 'coverage', facts: 'facts' } },
    documents(2).map((row, i) => ({ ...row, summary_text: 'The plant made much salt.', facts: facts[i] })),
  );
  await cli(folder, 'run --summaries labelled.jsonl --no-test', 3);
  expect(await rowsOf(folder)).toMatchObject([
    { coverage_score: 0.5, coverage_reason: expect.stringContaining('✗ Missing: A new kiln opens.') },
    { coverage_score: null, status: 'judge_missing_input' },
  ]);
});

test("the audit gives the builtin judge's balanced accuracy on SummEdits, as documented", async (context) => {
  const calls = readLines(referenceFile(context, 'summedits.jsonl')) as {
    document: string;
    summaries: { summary: string; faithful: boolean }[];
  }[];
  const rows = calls.flatMap(({ document, summaries }, i) =>
    summaries.map(({ summary, faithful }, j) => ({
      raw_document_id: `${i}-${j}`,
      raw_document: document,
      summary_text: summary,
      faithful,
    })),
  );
  const folder = builtinProject({ faithfulness: { type: 'faithfulness' } }, rows);
  await cli(folder, 'run --summaries labelled.jsonl --no-test');
  const { metrics } = await auditJudge({
    cwd: folder,
    labels: 'labelled.jsonl',
    map: { faithful: 'faithfulness' },
  });
  const scored = await rowsOf(folder);
  const right = (faithful: boolean) =>
    scored.filter((row) => row.faithful === faithful && (row.faithfulness_score === 1) === faithful).length;
  expect([right(false), right(true)]).toEqual([194, 234]);
  expect(metrics[0]!.balanced_accuracy).toBeCloseTo((right(false) / 426 + right(true) / 242) / 2, 9);
});
