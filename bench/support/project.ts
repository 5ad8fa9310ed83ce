import path from 'node:path';
import { ID_COLUMN, TOTAL_COLUMN } from '../../src/base/columns.js';
import { DEFAULT_METRICS, SUMMARY_METRICS } from '../../src/base/metrics.js';
import { initProject } from '../../src/commands/init.js';
import { loadSuite, SUITE_FILE } from '../../src/config/suite-file.js';
import { Frame } from '../../src/query/frame.js';
import { REPEATS } from '../../src/suite/gate/recheck.js';
import { findGate, type PlannedTest, planSuite } from '../../src/suite/plan.js';
import type { Gate } from '../../src/suite/statistics/statistic.js';
import type { Field } from '../../src/table/column.js';
import { assess, type Assessment, documentsToRecheck, plannedRecheck } from '../../src/verdict/assess.js';
import { isQuietNight } from '../../src/baseline/grow.js';
import { Workspace } from '../../src/workspace/workspace.js';
import { scratch } from './measure.js';

export const SEGMENTS = 10;

export interface Night extends Assessment {
  failed: boolean;
  warned: boolean;
  /** The recheck's calls, as a share of the run's. */
  furtherCalls: number;
}

const FIELDS: Field[] = [
  { name: ID_COLUMN, type: 'string' },
  { name: 'desk', type: 'string' },
  ...[...DEFAULT_METRICS.map((metric) => `${metric}_score`), TOTAL_COLUMN].map((name): Field => ({
    name,
    type: 'float',
  })),
];

export function frameOf(name: string, documents: readonly number[], scores: readonly number[][]): Frame {
  const ids = documents.map(String);
  const read = (column: string) => {
    if (column === ID_COLUMN) return ids;
    if (column === 'desk') return documents.map((document) => `desk-${document % SEGMENTS}`);
    const at = DEFAULT_METRICS.findIndex((metric) => `${metric}_score` === column);
    return Float64Array.from(
      scores,
      (row) => row[at] ?? row.slice(-SUMMARY_METRICS.length).reduce((a, b) => a + b),
    );
  };
  return new Frame(name, [ID_COLUMN], {
    fields: FIELDS,
    length: ids.length,
    read,
    ids: () => ids,
    placeOf: String,
  });
}

/** The config and the suite that `init` writes. */
function initial(): { recheck: boolean; baselineRuns: number; anchor: boolean; tests: PlannedTest[] } {
  const { folder } = initProject({ folder: scratch() });
  const workspace = new Workspace({ cwd: folder });
  const { recheck = false, baseline_runs = 1, anchor } = workspace.requireProject().config;
  const shape = { name: 'night', fields: FIELDS, rowId: [ID_COLUMN] };
  const runConfig = workspace.runConfig();
  const tests = planSuite(loadSuite(path.join(folder, SUITE_FILE)), {
    experiment: shape,
    baselines: [],
    runConfig,
  });
  return { recheck, baselineRuns: baseline_runs, anchor: anchor === true, tests };
}
let settings: ReturnType<typeof initial> | undefined;

export const initialGate = (): Gate => findGate((settings ??= initial()).tests)!.gate;

/**
 * A project from `init`, night after night. The product's own code chooses the recheck and gives the verdict; only the
 * calls and the store are left out, which makes it some twenty times as quick.
 */
export class Project {
  baselines: Frame[] = [];
  #first: Frame | undefined;

  constructor(
    readonly size: number,
    private readonly options: { segments?: boolean; previous?: boolean } = {},
  ) {}

  night(score: (document: number) => number[]): Night {
    const { tests, recheck, baselineRuns, anchor } = (settings ??= initial());
    const { previous, segments } = this.options;
    const documents = [...Array(this.size).keys()];
    const experiment = frameOf('night', documents, documents.map(score));
    const { baselines } = this;
    const extras = {
      segments: segments ? ['desk'] : [],
      anchor: previous && anchor && baselines[0] !== this.#first ? this.#first : undefined,
    };
    const design = recheck ? plannedRecheck(tests, this.size, baselines, extras) : undefined;
    const suspects = design ? documentsToRecheck(tests, { experiment, baselines, ...extras }, design) : [];
    const repeated = suspects.flatMap((id) => Array<number>(REPEATS).fill(Number(id)));
    const fresh = repeated.length > 0 ? frameOf('recheck', repeated, repeated.map(score)) : undefined;
    const quality = FIELDS.slice(2).map(({ name }) => ({ name, greaterIsBetter: true }));
    const result = assess(tests, { experiment, baselines, ...extras, recheck: design && { fresh } }, quality);
    const has = (status: string): boolean => result.tests.some((test) => test.status === status);
    const status = has('failed') || has('errored') ? 'failed' : 'passed';

    this.#first ??= experiment;
    const quiet = isQuietNight({ ...result, status, collapsed: result.collapsed.length > 0 });
    if (previous) this.baselines = [experiment];
    else if (baselines.length === 0 ? status === 'passed' : quiet && baselines.length < baselineRuns)
      this.baselines = [...baselines, experiment];
    return {
      ...result,
      failed: status === 'failed',
      warned: has('warned'),
      furtherCalls: repeated.length / this.size,
    };
  }
}
