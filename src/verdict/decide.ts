import { plural } from '../base/format.js';
import { timedId, timestamp } from '../store/store.js';
import { failedOnAnchorAlone, type Verdict, VERDICT_FORMAT } from '../store/verdict.js';
import { evaluateCutShort } from '../suite/gate/cut-short.js';
import { findGate } from '../suite/plan.js';
import { qualityColumns } from '../suite/quality.js';
import type { LoadedRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { assess, type Assessment } from './assess.js';
import { comparabilityNotes } from './comparability.js';
import { coverageDoubts } from './coverage.js';
import { explainChange } from './differences.js';
import { describeCollapsed, explainFailures } from './explain.js';
import { nightNoise } from './night-noise.js';
import { comparisonOf, type Prepared, type SuiteOptions } from './prepare.js';
import { recheckDoubts } from './recheck.js';
import { replayedDoubts } from './replayed.js';
import { maxUnscoredShare, unscoredDoubts } from './unscored.js';

/** Evaluates the suite, and settles all of the verdict that needs no write to the store. */
export async function draftVerdict(
  workspace: Workspace,
  prepared: Prepared,
  experiment: LoadedRun,
  options: SuiteOptions,
): Promise<Verdict> {
  const { baselines } = prepared;
  const { run, frame } = experiment;
  const comparison = comparisonOf(prepared, experiment);
  const cutShort = run.meta?.cut_short;
  const quality = qualityColumns(frame, prepared.runConfig).columns;
  const { tests, notes, collapsed, ...findings }: Assessment = cutShort
    ? {
        ...evaluateCutShort(prepared.tests, { experiment: frame, baselines: comparison.baselines }, cutShort),
        collapsed: [],
      }
    : assess(prepared.tests, comparison, quality);
  await explainFailures(prepared.tests, tests, experiment, prepared);
  const gate = findGate(prepared.tests)?.gate;
  const against = failedOnAnchorAlone(tests) ? prepared.anchor : baselines.at(-1);
  const fresh = prepared.recheck?.fresh?.run.stored;
  const unscored = unscoredDoubts(workspace, prepared, experiment, options);
  const errored = tests.filter(({ status }) => status === 'errored').length;
  const thin =
    unscored.doubts.length > 0
      ? []
      : coverageDoubts(prepared, tests, experiment, maxUnscoredShare(workspace, options));
  const doubts = [
    ...unscored.doubts,
    ...thin,
    ...recheckDoubts(prepared),
    ...(await replayedDoubts(workspace, [run.meta, fresh], baselines)),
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
    notes: [
      ...(await comparabilityNotes(experiment, baselines)),
      ...prepared.notes,
      ...notes,
      ...unscored.notes,
    ],
    advice: [],
    became_baseline: false,
    rows: { total: frame.length, unscored: unscored.count },
    usage: run.meta?.usage,
    recheck: prepared.recheck && { run: fresh?.id, usage: fresh?.usage },
    ...findings,
    ...(against && (await explainChange(workspace, experiment, against))),
    collapsed: await describeCollapsed(collapsed, gate?.columns ?? quality, experiment, prepared),
    night_noise:
      gate && run.stored && baselines.length > 0
        ? nightNoise((await workspace.catalog()).runs, run.stored, comparison, gate)
        : undefined,
    gate_left_out: prepared.gateLeftOut || undefined,
    tests,
  };
}
