import { STATUS_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import type { RunConfig } from '../config/run-config.js';
import type { Config } from '../config/schema.js';
import { GATE_STATISTIC } from '../config/suite-file.js';
import { Frame, type Shape } from '../query/frame.js';
import type { Values } from '../query/values.js';
import type { RunLocation } from '../store/catalog.js';
import { type RunMeta, unfitAsBaseline } from '../store/run-meta.js';
import { findGate, type PlannedTest, planSuite, type TagFilter } from '../suite/plan.js';
import { qualityColumns } from '../suite/quality.js';
import { buildTable } from '../table/table.js';
import { chooseSuite, type SuiteChoice, type SuiteTarget } from '../workspace/choose-suite.js';
import {
  type FileOptions,
  type LoadedRun,
  loadFrame,
  type OpenRun,
  openRuns,
} from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { fitToMetrics } from './metric-tests.js';

export interface SuiteOptions extends SuiteChoice, TagFilter, FileOptions {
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
  /** What to read of the experiment. */
  columns: Set<string>;
}

interface RunToTest extends SuiteTarget {
  runConfig: RunConfig | undefined;
  baselines: readonly RunLocation[];
}

export async function prepareSuite(
  workspace: Workspace,
  subject: RunToTest,
  options: SuiteOptions,
): Promise<Prepared> {
  const { shape, runConfig } = subject;
  const runs = await openRuns(subject.baselines, {
    options,
    runConfig,
    like: shape,
    workspace,
  });
  runs.forEach(requireFitBaseline);
  const context = {
    experiment: withScalars(shape, runConfig),
    baselines: runs.map((run) => withScalars(run, runConfig)),
    runConfig,
    statistics: await workspace.statistics(),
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
  return { tests, gateLeftOut, runConfig, baselines, columns };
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
