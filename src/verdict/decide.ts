import { STATUS_COLUMN } from '../base/columns.js';
import { formatInteger, plural } from '../base/format.js';
import { isCi } from '../config/env.js';
import { UNKNOWN_LABEL } from '../config/metrics.js';
import { currentBaseline, fixedMember, memberName, recordBaseline } from '../store/baseline.js';
import { unfitAsBaseline } from '../store/run-meta.js';
import { timedId, timestamp } from '../store/store.js';
import { type Verdict, VERDICT_FORMAT } from '../store/verdict.js';
import { saveVerdict } from '../store/verdicts.js';
import { evaluateSuite } from '../suite/evaluate.js';
import { evaluateCutShort } from '../suite/gate/cut-short.js';
import { hasRowStatus, qualityColumns } from '../suite/quality.js';
import type { LoadedRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { advise, refreshNotes } from './advice.js';
import { comparabilityNotes } from './comparability.js';
import { coverageDoubts } from './coverage.js';
import { explainFailures } from './explain.js';
import type { Prepared, SuiteOptions } from './prepare.js';

const MAX_UNSCORED_SHARE = 0.05;

/** Evaluates the suite, and settles all of the verdict that needs no write to the store. */
export async function draftVerdict(
  workspace: Workspace,
  prepared: Prepared,
  experiment: LoadedRun,
  options: SuiteOptions,
): Promise<Verdict> {
  const { baselines } = prepared;
  const { run, frame } = experiment;
  const comparison = { experiment: frame, baselines: baselines.map((baseline) => baseline.frame) };
  const cutShort = run.meta?.cut_short;
  const { tests, notes } = cutShort
    ? evaluateCutShort(prepared.tests, comparison, cutShort)
    : evaluateSuite(prepared.tests, comparison);
  await explainFailures(prepared.tests, tests, experiment, baselines);
  const unscored = unscoredDoubts(workspace, prepared, experiment, options);
  const errored = tests.filter(({ status }) => status === 'errored').length;
  const thin =
    unscored.doubts.length > 0
      ? []
      : coverageDoubts(prepared, tests, experiment, maxUnscoredShare(workspace, options));
  const doubts = [
    ...unscored.doubts,
    ...thin,
    ...(errored > 0 ? [`${plural(errored, 'test')} could not be evaluated.`] : []),
  ];
  if (tests.length === 0) doubts.push('No test was evaluated: the suite is empty, or the tags select none.');
  if (cutShort && !tests.some(({ status }) => status === 'failed'))
    doubts.push(`${run.name} was cut short, so it cannot pass.`);
  const created = timestamp();
  return {
    format: VERDICT_FORMAT,
    id: timedId(created),
    created_at: created,
    status: tests.some(({ status }) => status === 'failed')
      ? 'failed'
      : doubts.length > 0
        ? 'inconclusive'
        : 'passed',
    experiment: run.name,
    baseline: baselines.map((baseline) => baseline.run.name),
    experiment_id: run.stored?.id ?? null,
    baseline_ids: baselines.map((baseline) => baseline.run.stored?.id ?? null),
    doubts,
    notes: [...(await comparabilityNotes(experiment, baselines)), ...notes, ...unscored.notes],
    advice: [],
    became_baseline: false,
    rows: { total: frame.length, unscored: unscored.count },
    usage: run.meta?.usage,
    gate_left_out: prepared.gateLeftOut || undefined,
    tests,
  };
}

/** Applies the rules on making a baseline, adds what to do next, and stores the verdict. */
export async function settleVerdict(
  workspace: Workspace,
  verdict: Verdict,
  { run }: LoadedRun,
  options: SuiteOptions,
): Promise<Verdict> {
  const { store } = workspace;
  const doubt = (text: string): void => {
    verdict.doubts.push(text);
    if (verdict.status === 'passed') verdict.status = 'inconclusive';
  };
  const alone = verdict.baseline.length === 0;
  const skipped = verdict.tests.some(({ status }) => status === 'skipped');
  const ci = isCi(workspace.env);
  if (alone && skipped && !run.stored)
    doubt('There is no baseline, so the tests that need one were skipped.');
  else if (alone && skipped && ci && !options.setBaseline)
    doubt('There is no baseline, and CI is set: a job that loses its store must not pass for ever.');

  // An overlapping job may have made a fixed baseline since this run began; only a moving one can fit no run.
  const members = currentBaseline(store)?.members ?? [];
  const rule = members.some(({ kind }) => kind !== 'run') ? members.map(memberName).join(', ') : undefined;
  const first = store.list('runs', '.parquet').length <= 1;
  if (alone && skipped && rule && !first && !options.setBaseline && !ci)
    doubt(`No stored run fits the baseline "${rule}".`);

  if (
    run.stored &&
    !unfitAsBaseline(run.stored) &&
    (options.setBaseline || (alone && !ci && members.length === 0))
  ) {
    if (verdict.status === 'passed' && alone && rule) {
      verdict.notes.push(`The baseline stays "${rule}", and this run is its first.`);
    } else if (verdict.status === 'passed') {
      await recordBaseline(
        store,
        [fixedMember(run.stored)],
        options.setBaseline ? 'passed with --set-baseline' : 'the first run that passed',
      );
      verdict.became_baseline = true;
    } else {
      verdict.notes.push(`${run.name} did not pass, so it has not become the baseline.`);
    }
  }
  if (
    verdict.tests.length > 0 &&
    verdict.tests.every(({ status }) => status === 'skipped') &&
    !verdict.became_baseline &&
    verdict.doubts.length === 0
  ) {
    doubt('No test was evaluated: each needs a baseline, and there is none yet.');
  }
  if (verdict.judge_check?.judge_moved) verdict.notes.push(...refreshNotes(workspace));
  verdict.advice = advise(workspace, verdict, run);
  // Two files in an empty folder leave nothing behind.
  if (store.exists || workspace.project) saveVerdict(store, verdict);
  return verdict;
}

export function maxUnscoredShare(workspace: Workspace, options: SuiteOptions): number {
  return options.maxUnscoredShare ?? workspace.project?.config.max_unscored_share ?? MAX_UNSCORED_SHARE;
}

interface Unscored {
  count: number;
  doubts: string[];
  notes: string[];
}

function unscoredDoubts(
  workspace: Workspace,
  prepared: Prepared,
  experiment: LoadedRun,
  options: SuiteOptions,
): Unscored {
  const limit = maxUnscoredShare(workspace, options);
  const result: Unscored = { count: 0, doubts: [], notes: [] };
  for (const side of [experiment, ...prepared.baselines]) {
    const causes = unscoredCauses(side, prepared);
    const count = [...causes.values()].reduce((sum, part) => sum + part, 0);
    const over = count > limit * side.frame.length + 1e-9;
    const list = [...causes].map(([cause, part]) => `${formatInteger(part)} ${cause}`).join(', ');
    const text = `${formatInteger(count)} of ${plural(side.frame.length, 'row')} of ${side.run.name} ${count === 1 ? 'is' : 'are'} unscored (${list})`;
    if (side === experiment) result.count = count;
    if (over && side === experiment)
      result.doubts.push(`${text}; the limit is ${Number((limit * 100).toPrecision(6))}%.`);
    else if (over || (count > 0 && side === experiment)) result.notes.push(`${text}.`);
  }
  const { frame } = experiment;
  for (const { name } of frame.fields.filter(
    (field) => field.name.endsWith('_label') && field.type === 'string' && hasRowStatus(experiment.run),
  )) {
    const unknown = (frame.column(name) as string[]).filter((label) => label === UNKNOWN_LABEL).length;
    const text = `${name} is "${UNKNOWN_LABEL}" in ${formatInteger(unknown)} of ${plural(frame.length, 'row')}.`;
    if (unknown > 0) (unknown > limit * frame.length + 1e-9 ? result.doubts : result.notes).push(text);
  }
  return result;
}

/** By row status; in a table that has none, the rows that lack every score that was read. */
function unscoredCauses({ run, frame }: LoadedRun, { runConfig }: Prepared): Map<string, number> {
  const causes = new Map<string, number>();
  const count = (cause: string): void => void causes.set(cause, (causes.get(cause) ?? 0) + 1);
  if (hasRowStatus(run)) {
    for (const status of frame.column(STATUS_COLUMN)) if (status !== 'ok') count(String(status));
    return causes;
  }
  const scores = qualityColumns(frame, runConfig).columns.map(({ name }) => frame.numbers(name));
  for (let row = 0; scores.length > 0 && row < frame.length; row++)
    if (scores.every((values) => Number.isNaN(values[row]))) count('with no score');
  return causes;
}
