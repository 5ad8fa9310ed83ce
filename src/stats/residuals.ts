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

const COMPOSITES = 1;

export function residualsOf(panel: Panel): Residuals {
  const { starts, runOf } = observations(panel);
  const documents = starts.length - 1;
  const width = panel.length + COMPOSITES;
  const values = new Float64Array(runOf.length * width);
  const residuals = { documents, width, starts, values, scales: new Float64Array(width) };
  panel.forEach((runs, column) => {
    const means = meanAcross(runs);
    for (let d = 0; d < documents; d++) {
      for (let o = starts[d]!; o < starts[d + 1]!; o++) {
        const value = runs[runOf[o]!]![d]!;
        if (Number.isFinite(value)) values[o * width + column] = difference(means[d]!, value);
      }
    }
    normalize(residuals, column);
  });
  const composite = panel.length;
  for (let at = 0; at < values.length; at += width) {
    for (let column = 0; column < composite; column++) values[at + composite]! += values[at + column]!;
  }
  normalize(residuals, composite);
  return residuals;
}

/**
 * A run that has nothing for a document is no observation of it. Were it one, the null would often draw a zero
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
    for (let o = starts[d]!; o < starts[d + 1]!; o++) variance += values[o * width + column]! ** 2 / count;
  }
  const scale = (scales[column] = Math.sqrt(variance));
  if (scale > 0) for (let at = column; at < values.length; at += width) values[at]! /= scale;
}
