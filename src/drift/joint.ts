/** Drift that no single column shows: MMD over numeric columns, or over one column of embeddings. */
import { seededRandom } from '../base/random.js';
import type { DriftSettings } from '../config/drift.js';
import type { KeyPath } from '../config/json-file.js';
import type { Comparison, Shape } from '../query/frame.js';
import { CannotTell, concatenate } from '../stats/sample.js';
import { holdsNumbers } from './data-quality.js';
import { MMD_ROWS, mmdTest } from './methods/mmd.js';
import { type ErrorAtKey, requireKnown } from './plan.js';
import type { JointDrift } from './result.js';
import { columnType, type RunRows } from './run-rows.js';

const DEFAULT_MMD_THRESHOLD = 0.05;

export function checkJoint(
  columns: readonly string[],
  { experiment, baselines }: Comparison<Shape>,
  path: KeyPath,
  errorAt: ErrorAtKey,
): void {
  const runs = [experiment, ...baselines];
  requireKnown(runs, columns, path, errorAt);
  for (const name of columns) {
    const unfit = runs.find(
      (run) => !(columns.length === 1 && columnType(run, name) === 'number_list') && !holdsNumbers(run, name),
    );
    const mixed = runs.find((run) => holdsNumbers(run, name) !== holdsNumbers(experiment, name));
    const run = unfit ?? mixed;
    if (!run) continue;
    throw errorAt(
      path,
      columnType(run, name)
        ? `${name} is of type ${columnType(run, name)} in ${run.name}`
        : `${run.name} has no column "${name}"`,
      'MMD takes numeric columns, or one column of lists of numbers, that every run has.',
    );
  }
}

/** Columns are standardized, since their units differ. An embedding is not: its distances mean something. */
export function jointTest(
  columns: readonly string[],
  { experiment, baselines }: Comparison<RunRows>,
  options: { seed: number; permutations?: number },
): { statistic: number; pValue: number } {
  if (holdsNumbers(experiment, columns[0]!)) {
    const dimensions = (runs: readonly RunRows[]): Float64Array[] =>
      [...new Set(columns)].map((name) => concatenate(runs.map((run) => run.column(name) as Float64Array)));
    return mmdTest(dimensions([experiment]), dimensions(baselines), { ...options, standardize: true });
  }
  const [ours, theirs] = [[experiment], baselines].map((runs) =>
    vectorsOf(runs, columns[0]!, options.seed),
  ) as [Vector[], Vector[]];
  if (ours.length === 0 || theirs.length === 0)
    throw new CannotTell(
      `the ${ours.length === 0 ? 'experiment' : 'baseline'} has no value of ${columns[0]}`,
    );
  const { length } = theirs[0]!;
  const odd = [...ours, ...theirs].find((vector) => vector.length !== length);
  if (odd) throw new CannotTell(`${columns[0]} has lists of ${length} and of ${odd.length} numbers`);
  const transposed = (vectors: Vector[]): Float64Array[] => {
    const dimensions = Array.from({ length }, () => new Float64Array(vectors.length));
    vectors.forEach((vector, row) => vector.forEach((value, at) => (dimensions[at]![row] = value ?? NaN)));
    return dimensions;
  };
  return mmdTest(transposed(ours), transposed(theirs), { ...options, standardize: false });
}

type Vector = (number | null)[];

/** The lists of rows in a seeded random order, as many as the test looks at. */
function vectorsOf(runs: readonly RunRows[], name: string, seed: number): Vector[] {
  const random = seededRandom(`vectors:${seed}`);
  const order = new Int32Array(runs.reduce((rows, { length }) => rows + length, 0)).map((_, row) => row);
  const vectors: Vector[] = [];
  for (let left = order.length; left > 0 && vectors.length < MMD_ROWS; left--) {
    const drawn = random.below(left);
    let [row, at] = [order[drawn]!, 0];
    order[drawn] = order[left - 1]!;
    while (row >= runs[at]!.length) row -= runs[at++]!.length;
    const run = runs[at]!;
    const list: unknown = run.listAt ? run.listAt(name, row) : JSON.parse(String(run.column(name)[row]));
    if (Array.isArray(list) && list.length > 0) vectors.push(list as Vector);
  }
  return vectors;
}

export function jointDrift(
  columns: string[],
  comparison: Comparison<RunRows>,
  settings: DriftSettings,
): JointDrift {
  const { seed = 0, mmd_threshold: threshold = DEFAULT_MMD_THRESHOLD } = settings;
  try {
    const { statistic, pValue } = jointTest(columns, comparison, { seed, permutations: 999 });
    return { columns, statistic, p_value: pValue, threshold, drifted: pValue < threshold };
  } catch (error) {
    if (!(error instanceof CannotTell)) throw error;
    return { columns, statistic: null, p_value: null, threshold, drifted: null, reason: error.message };
  }
}
