import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { GATE_STATISTIC } from '../config/suite-file.js';
import { requireRowId } from '../query/frame.js';
import type { PowerResult } from '../report/views.js';
import { TARGET_POWER } from '../stats/power.js';
import { CannotTell } from '../stats/sample.js';
import { currentBaseline } from '../store/baseline.js';
import { MAX_BASELINES, MAX_DOCUMENTS, PowerStudy } from '../suite/gate/power.js';
import { gateFor, planSuite } from '../suite/plan.js';
import { chooseSuite } from '../workspace/choose-suite.js';
import { openNamed } from '../workspace/open-named-runs.js';
import { loadFrame, loadFrames } from '../workspace/open-run.js';
import { quietRuns, unlikeRuns } from '../workspace/quiet-runs.js';
import { Workspace } from '../workspace/workspace.js';
import {
  amount,
  checkOptions,
  conflict,
  countUpTo,
  extend,
  readOptions,
  share,
  text,
  texts,
} from './options.js';

const schema = extend(readOptions, {
  /** Two or more runs between which nothing changed. Default: the latest such in the store. */
  runs: texts.optional(),
  /** The suite whose gate is studied. Default: the project's. */
  tests: text.optional(),
  /** Ask about a drop of this size in the mean of `column`, or of every score. */
  drop: amount.optional(),
  column: text.optional(),
  /** Or ask about `share` of the documents (default: all) scoring as they do in this run. */
  like: text.optional(),
  share: share.optional(),
  /** Default: as many as the runs have. */
  documents: countUpTo(MAX_DOCUMENTS).optional(),
  /** Default: as many as the baseline has. */
  baselineRuns: countUpTo(10 * MAX_BASELINES).optional(),
}).check(conflict('like', 'drop'));
export type PowerOptions = z.infer<typeof schema>;

/** How small a regression the gate catches, and what it would take to catch a given one. */
export async function estimatePower(options: PowerOptions = {}): Promise<PowerResult> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  try {
    return await study(workspace, options);
  } catch (error) {
    throw error instanceof CannotTell
      ? new InputError({ problem: error.message, remedy: 'Name runs of the same documents.' })
      : error;
  }
}

async function study(workspace: Workspace, options: PowerOptions): Promise<PowerResult> {
  const { drop, column, share = 1 } = options;
  const { runs, runConfig } = await quietRuns(workspace, options.runs, options);
  if (runs.length < 2) {
    throw new InputError({
      problem: `${runs[0].name} alone cannot show how much scores vary from night to night`,
      remedy: 'Name two or more runs of the same app and judge, or make another.',
    });
  }
  requireRowId(runs, 'power');
  const context = { experiment: runs[0], baselines: runs, runConfig };
  const suite = chooseSuite(
    workspace,
    { shape: runs[0], fromPipeline: runs[0].meta?.origin === 'pipeline' },
    options,
  );
  const { gate } = gateFor(
    planSuite(
      { ...suite, tests: suite.tests.filter(({ spec }) => spec.statistic_name === GATE_STATISTIC) },
      context,
    ),
    context,
  );
  const names = gate.columns.map(({ name }) => name);
  const power = new PowerStudy(await loadFrames(runs, names), gate);
  const known = power.columns.map(({ name }) => name);
  if (column !== undefined && !known.includes(column))
    throw new InputError({
      place: '--column',
      problem: `the gate has no column "${column}"`,
      remedy: suggest(column, known, 'columns'),
    });

  const members = currentBaseline(workspace.store)?.members ?? [];
  const design = {
    documents: options.documents ?? power.simulator.documents,
    baselines:
      options.baselineRuns ??
      Math.max(
        1,
        members.reduce((count, member) => count + (member.kind === 'passed' ? member.count : 1), 0),
      ),
  };
  const columns = power.byColumn(design);
  const guess = Math.min(...columns.map(({ smallest_drop }) => smallest_drop ?? 1)) || 1e-6;
  const largest = 1000 * Math.max(guess, ...columns.map(({ noise }) => noise));
  const bad =
    options.like === undefined
      ? undefined
      : await loadFrame((await openNamed(workspace, [options.like], options)).runs[0], names);
  if (bad) requireRowId([bad], 'power');
  const damage = bad ? power.like(bad, share) : drop === undefined ? undefined : power.drop(drop, column);
  const undetectable = columns.every(({ smallest_drop }) => smallest_drop === null);
  return {
    runs: runs.map(({ name }) => name),
    documents: design.documents,
    baseline_runs: design.baselines,
    false_alarm_rate: gate.alpha,
    power: TARGET_POWER,
    column: column ?? null,
    smallest_drop: undetectable
      ? null
      : power.smallest(design, (size) => power.drop(size, column), guess, largest),
    columns,
    scenario: damage && {
      ...(bad ? { like: bad.name, share } : { drop }),
      detection_rate: power.simulator.detectionRate(design, damage),
      documents_needed: power.documentsNeeded(design, damage),
      baseline_runs_needed: power.baselinesNeeded(design, damage, TARGET_POWER),
    },
    notes: [
      ...unlikeRuns(runs),
      ...(names.some((name) => gate.minEffect(name) > 0)
        ? ["These figures leave the gate's min_effect aside; no smaller drop is caught."]
        : []),
    ],
  };
}
