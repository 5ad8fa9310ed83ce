import { difference, meanAcross } from './paired.js';

/**
 * `panel[column][run][document]`, signed so that higher is better, with NaN for a missing value. Run 0 is the
 * experiment and the others are baseline runs.
 */
export type Panel = readonly (readonly Float64Array[])[];

/** How much worse each observation is than its document's mean, in columns scaled to a null variance of 1. */
export interface Residuals {
  documents: number;
  /** The panel's columns, then the composites. */
  width: number;
  /** Document d has the observations from `starts[d]` to before `starts[d + 1]`; the first is the experiment. */
  starts: Int32Array;
  /** `width` values for each observation. */
  values: Float64Array;
  /** What each column was divided by; 0 for a column in which nothing differs. */
  scales: Float64Array;
}

const COMPOSITES = 2;

/** In standard deviations of a document's composite: where it starts to count as an outlier, and where it counts fully. */
const OUTLIER = { from: 1.5, to: 3.5 };

export function residualsOf(panel: Panel): Residuals {
  const { starts, runOf } = observations(panel);
  const documents = starts.length - 1;
  const width = panel.length + COMPOSITES;
  const values = new Float64Array(runOf.length * width);
  const residuals = { documents, width, starts, values, scales: new Float64Array(width) };
  panel.forEach((runs, column) => {
    fillColumn(residuals, column, runs, runOf);
    normalize(residuals, column);
  });
  const composite = panel.length;
  for (let at = 0; at < values.length; at += width) {
    for (let column = 0; column < composite; column++) values[at + composite]! += values[at + column]!;
  }
  normalize(residuals, composite);
  addOutlierColumn(residuals, composite);
  return residuals;
}

function fillColumn(
  { documents, width, starts, values }: Residuals,
  column: number,
  runs: readonly Float64Array[],
  runOf: readonly number[],
): void {
  const means = meanAcross(runs);
  for (let d = 0; d < documents; d++) {
    for (let o = starts[d]!; o < starts[d + 1]!; o++) {
      const value = runs[runOf[o]!]![d]!;
      if (Number.isFinite(value)) values[o * width + column] = difference(means[d]!, value);
    }
  }
}

/**
 * A regression usually ruins a few documents and leaves the rest alone, and in a plain sum the noise of the rest
 * drowns those few. This column counts only the observations that are far worse than their document's others. It
 * treats a document's observations alike, so the permutation test stays exact.
 */
function addOutlierColumn(residuals: Residuals, composite: number): void {
  const { documents, width, starts, values } = residuals;
  const outlier = composite + 1;
  let compared = 0;
  for (let d = 0; d < documents; d++) if (starts[d + 1]! - starts[d]! > 1) compared++;
  for (let d = 0; d < documents; d++) {
    let sum = 0;
    for (let o = starts[d]!; o < starts[d + 1]!; o++) {
      const deviations = values[o * width + composite]! * Math.sqrt(compared);
      sum += values[o * width + outlier] =
        Math.min(OUTLIER.to, Math.max(OUTLIER.from, deviations)) - OUTLIER.from;
    }
    for (let o = starts[d]!; o < starts[d + 1]!; o++)
      values[o * width + outlier]! -= sum / (starts[d + 1]! - starts[d]!);
  }
  normalize(residuals, outlier);
}

/**
 * A run that has nothing for a document is no observation of it. If it counted as one, the null would often draw a zero
 * that the experiment never has, and a baseline with missing rows would raise false alarms.
 */
function observations(panel: Panel): { starts: Int32Array; runOf: number[] } {
  const documents = panel[0]![0]!.length;
  const starts = new Int32Array(documents + 1);
  const runOf: number[] = [];
  const observed = (run: number, d: number): boolean => panel.some((runs) => Number.isFinite(runs[run]![d]));
  for (let d = 0; d < documents; d++) {
    if (observed(0, d))
      for (let run = 0; run < panel[0]!.length; run++) if (observed(run, d)) runOf.push(run);
    starts[d + 1] = runOf.length;
  }
  return { starts, runOf };
}

/** Divides a column by sqrt(sum over documents of the mean squared residual). */
function normalize({ documents, width, starts, values, scales }: Residuals, column: number): void {
  let variance = 0;
  for (let d = 0; d < documents; d++) {
    const count = starts[d + 1]! - starts[d]!;
    for (let o = starts[d]!; o < starts[d + 1]!; o++)
      variance += (values[o * width + column]! * values[o * width + column]!) / count;
  }
  const scale = (scales[column] = Math.sqrt(variance));
  if (scale > 0) for (let at = column; at < values.length; at += width) values[at]! /= scale;
}
