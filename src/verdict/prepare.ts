import { STATUS_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { isCi } from '../config/env.js';
import type { RunConfig } from '../config/run-config.js';
import type { Config } from '../config/schema.js';
import { GATE_STATISTIC } from '../config/suite-file.js';
import { Frame, requireRowId, type Shape } from '../query/frame.js';
import type { Values } from '../query/values.js';
import type { Catalog, RunLocation } from '../store/catalog.js';
import { type RunMeta, unfitAsBaseline } from '../store/run-meta.js';
import { runFile } from '../store/runs.js';
import { findGate, type PlannedTest, planSuite, type SuiteContext, type TagFilter } from '../suite/plan.js';
import { qualityColumns } from '../suite/quality.js';
import type { GateComparison } from '../suite/statistics/statistic.js';
import { buildTable } from '../table/table.js';
import { chooseSuite, type SuiteChoice, type SuiteTarget } from '../workspace/choose-suite.js';
import { directedColumns, type DirectionOptions, directionsBetween } from '../workspace/directions.js';
import {
  type FileOptions,
  type LoadedRun,
  loadFrame,
  type OpenRun,
  openRun,
  openRuns,
} from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { fitToMetrics } from './metric-tests.js';
import { outgrownBy, type Successor } from '../baseline/outgrown.js';

export interface SuiteOptions extends SuiteChoice, TagFilter, FileOptions, DirectionOptions {
  /** The runs to test against. Default: the store's baseline. */
  baselines?: readonly string[];
  /** Make the run the baseline if it passes. */
  setBaseline?: boolean;
  /** With more rows unscored than this share, a pass is inconclusive. Default: the config's, or 0.05. */
  maxUnscoredShare?: number;
  /** When to score the baseline's summaries again. Default for `run`: the config's, or `on_failure`. */
  judgeCheck?: Config['judge_check'];
}

/** A suite that is known to fit, with its baseline read: nothing is left that could be refused as bad input. */
export interface Prepared {
  tests: PlannedTest[];
  gateLeftOut: boolean;
  runConfig: RunConfig | undefined;
  baselines: LoadedRun[];
  /** The runs of a baseline from `--limit`, whose place this run takes if it passes. */
  outgrown: RunMeta[] | undefined;
  /** What to read of the experiment. */
  columns: Set<string>;
  /** The config's segment columns that the run has. */
  segments: string[];
  anchor: LoadedRun | undefined;
  /** Set later, where a recheck has a share of the gate's threshold; with its run, where one was made. */
  recheck?: { fresh?: LoadedRun };
  notes: string[];
}

export function comparisonOf(
  { baselines, segments, anchor, recheck }: Prepared,
  experiment: LoadedRun,
): GateComparison {
  return {
    experiment: experiment.frame,
    baselines: baselines.map(({ frame }) => frame),
    segments,
    anchor: anchor?.frame,
    recheck: recheck && { fresh: recheck.fresh?.frame },
  };
}

interface RunToTest extends SuiteTarget, Pick<SuiteContext, 'deferred'> {
  runConfig: RunConfig | undefined;
  catalog: Catalog;
  /** Undefined for a file, and for a run that is yet to be made. */
  stored: RunMeta | undefined;
  /** The fingerprint of its judge, where that is known. */
  judge: string | undefined;
  /** Set on a night of the project. */
  successor?: Successor;
}

export async function prepareSuite(
  workspace: Workspace,
  subject: RunToTest,
  options: SuiteOptions,
): Promise<Prepared> {
  const { shape, catalog } = subject;
  const opening = { options, runConfig: subject.runConfig, like: shape, knownIdsOnly: true, workspace };
  // CI never makes a baseline by itself.
  const mayReplace = !options.baselines?.length && !isCi(workspace.env);
  const outgrown = mayReplace && subject.successor ? outgrownBy(catalog, subject.successor) : undefined;
  const runs = await openRuns(
    outgrown?.skipped ? [] : catalog.baselines(subject.stored, options.baselines),
    opening,
  );
  runs.forEach(requireFitBaseline);
  const { runConfig, notes } = directionsBetween(shape, runs, subject.runConfig, options);
  const context = {
    experiment: withScalars(shape, runConfig),
    baselines: runs.map((run) => withScalars(run, runConfig)),
    runConfig,
    statistics: await workspace.statistics(),
    deferred: subject.deferred,
  };
  const suite = chooseSuite(workspace, subject, options);
  const tests = planSuite(suite, context, options);
  if (subject.fromPipeline && workspace.project) fitToMetrics(tests, suite, workspace.project);
  const gateLeftOut =
    !findGate(tests) && suite.tests.some(({ spec }) => spec.statistic_name === GATE_STATISTIC);
  // A judge check needs the scores, whatever the tests read.
  const scores = subject.fromPipeline ? qualityColumns(shape, runConfig).columns.map(({ name }) => name) : [];
  const columns = new Set([STATUS_COLUMN, ...scores, ...tests.flatMap((test) => test.columns)]);
  // A classifier's score is null where its label is unknown, and only the label shows that.
  for (const name of [...columns]) columns.add(name.replace(/_score$/, '_label'));
  const baselines: LoadedRun[] = [];
  for (const run of runs) baselines.push(await loadRun(run, columns, runConfig));

  if (outgrown) notes.push(outgrown.note);
  const gated = findGate(tests)?.gate.columns ?? [];
  const ungated = directedColumns(options).filter((name) => !gated.some((column) => column.name === name));
  if (ungated.length > 0)
    notes.push(
      `No gate of this suite tests ${ungated.join(', ')}: a direction does not add a test to a suite.`,
    );
  const config = findGate(tests) && !subject.foreign ? workspace.project?.config : undefined;
  const start = catalog.baselineMoves(options.baselines)
    ? usableAnchor(catalog.anchor(config?.anchor), subject, runs, notes)
    : undefined;
  const anchor = start && (await loadRun(await openRun(start, opening), columns, runConfig));
  if (anchor) requireRowId([anchor.run], 'the anchor');
  const segments = [...new Set(config?.segments)].filter((name) => {
    const present = shape.fields.some((field) => field.name === name);
    if (!present) notes.push(`This run has no column ${name}, so its segments were not tested.`);
    return present;
  });
  for (const name of segments) columns.add(name);
  // A run that skipped the gate has not shown itself as good as the baseline.
  const replaced = outgrown?.skipped || !gateLeftOut ? outgrown?.runs : undefined;
  return { tests, gateLeftOut, runConfig, baselines, outgrown: replaced, columns, segments, anchor, notes };
}

/** An anchor adds nothing where it is the whole baseline, and proves nothing where another judge scored it. */
function usableAnchor(
  anchor: RunLocation | undefined,
  { stored, judge }: RunToTest,
  baselines: readonly OpenRun[],
  notes: string[],
): RunLocation | undefined {
  if (!anchor || baselines.every(({ file }) => file === anchor.file)) return undefined;
  if (stored && anchor.stored && anchor.stored.closed_at >= stored.closed_at) return undefined;
  const scoredBy = anchor.stored?.judge?.fingerprint;
  if (judge === undefined || scoredBy === undefined || scoredBy === judge) return anchor;
  notes.push(
    `A different judge scored the anchor ${anchor.name}, so a slow decline would go unseen. Set the baseline anew to move the anchor.`,
  );
  return undefined;
}

export function requireFitBaseline({ name, meta }: { name: string; meta: RunMeta | undefined }): void {
  const why = unfitAsBaseline(meta);
  if (why)
    throw new InputError({ problem: `${name} cannot be a baseline: ${why}`, remedy: 'Choose a whole run.' });
}

/** A declared scalar that is no column of the run is a column with one value, taken from the run's `--meta`. */
function scalarFields(
  shape: Shape,
  runConfig: RunConfig | undefined,
): { name: string; type: 'string' | 'float' | 'boolean' }[] {
  return (runConfig?.scalars ?? [])
    .filter(({ name }) => !shape.fields.some((field) => field.name === name))
    .map(({ name, type }) => ({
      name,
      type: type === 'boolean' ? type : ['string', 'category', 'list'].includes(type) ? 'string' : 'float',
    }));
}

function withScalars(shape: Shape, runConfig: RunConfig | undefined): Shape {
  return {
    name: shape.name,
    rowId: shape.rowId,
    fields: [...shape.fields, ...scalarFields(shape, runConfig)],
  };
}

export async function loadRun(
  run: OpenRun,
  columns: ReadonlySet<string>,
  runConfig: RunConfig | undefined,
): Promise<LoadedRun> {
  const frame = await loadFrame(run, columns);
  const scalars = scalarFields(run, runConfig).filter(({ name }) => columns.has(name));
  if (scalars.length === 0) return { run, frame };
  const constants = scalars.map(({ name, type }) => {
    const text = run.meta?.meta[name];
    const value =
      text === undefined
        ? null
        : type === 'string'
          ? text
          : type === 'boolean'
            ? { true: true, false: false }[text]
            : Number(text || NaN);
    if (value === undefined || Number.isNaN(value)) {
      throw new InputError({
        file: run.name,
        place: `--meta ${name}`,
        problem: `"${text}" is not of the scalar's declared type`,
        remedy: 'Correct the value, or the type in the run config.',
      });
    }
    return { name, type, values: new Array<typeof value>(frame.length).fill(value) };
  });
  const added = Frame.of(run.name, buildTable(constants), []);
  const read = (name: string): Values => (added.has(name) ? added : frame).column(name);
  return { run, frame: frame.derive({ fields: [...frame.fields, ...added.fields], read }) };
}

/** Reads of a stored run what the suite needs. */
export async function loadStored(
  workspace: Workspace,
  meta: RunMeta,
  { runConfig, columns }: Pick<Prepared, 'runConfig' | 'columns'>,
): Promise<LoadedRun> {
  const location = { name: meta.name, file: runFile(workspace.store, meta.id), stored: meta };
  return loadRun(await openRun(location, { options: {}, runConfig, workspace }), columns, runConfig);
}
