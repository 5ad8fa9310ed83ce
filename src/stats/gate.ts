import { seededRandom } from '../base/random.js';
import { nullDraws } from './null-draws.js';
import { type Panel, type Residuals, residualsOf } from './residuals.js';

export interface GateOptions {
  draws: number;
  seed: number;
}

export interface GateResult {
  /** For each column, its p adjusted for all the others (Westfall-Young); 1 where nothing differs. */
  adjusted: number[];
  /** The adjusted p of the columns taken together. */
  composite: number;
  /** For each column, the standard deviation of one observation about its document's true mean. */
  noise: number[];
  /** T of each draw under the null, in ascending order. */
  nullMaxima: Float64Array;
}

/** Sums that are equal on paper may differ in their last bits, and a tie must count as "at least". */
export const TIE = 1e-9;

/** A one-sided max-T permutation test of whether the experiment is worse in any column. */
export function regressionTest(panel: Panel, { draws, seed }: GateOptions): GateResult {
  const residuals = residualsOf(panel);
  const observed = observedSums(residuals);
  const ascending = [...observed.keys()]
    .filter((c) => residuals.scales[c]! > 0)
    .sort((a, b) => observed[a]! - observed[b]!);
  const reached = new Int32Array(residuals.width);
  const nullMaxima = new Float64Array(draws);
  let drawn = 0;
  for (const sums of nullDraws(residuals, draws, seededRandom(seed))) {
    // Step-down: a column competes only with those that have a smaller observed drop.
    let largest = -Infinity;
    for (const column of ascending) {
      largest = Math.max(largest, sums[column]!);
      if (largest >= observed[column]! - TIE) reached[column]!++;
    }
    nullMaxima[drawn++] = Math.max(0, largest);
  }
  const adjusted = new Array<number>(residuals.width).fill(1);
  let p = 0;
  for (const column of ascending.reverse())
    adjusted[column] = p = Math.max(p, (1 + reached[column]!) / (1 + draws));
  return {
    adjusted: adjusted.slice(0, panel.length),
    composite: Math.min(...adjusted.slice(panel.length)),
    noise: noiseOf(residuals).slice(0, panel.length),
    nullMaxima: nullMaxima.sort(),
  };
}

export function smallestP({ adjusted, composite }: GateResult): number {
  return Math.min(composite, ...adjusted);
}

/** What T must exceed for p to be at most `alpha`. */
export function criticalValue({ nullMaxima }: GateResult, alpha: number): number {
  const allowed = Math.floor(alpha * (nullMaxima.length + 1) + TIE) - 1;
  return allowed < 0 ? Infinity : nullMaxima[Math.max(0, nullMaxima.length - 1 - allowed)]! + TIE;
}

/** T: the largest column sum of the experiment's residuals. */
export function gateStatistic(panel: Panel): number {
  return Math.max(...observedSums(residualsOf(panel)));
}

/** The mean squared residual of m observations is (m - 1) / m of their variance. */
function noiseOf({ documents, starts, scales }: Residuals): number[] {
  let freedom = 0;
  for (let d = 0; d < documents; d++) freedom += 1 - 1 / Math.max(1, starts[d + 1]! - starts[d]!);
  return Array.from(scales, (scale) => scale / Math.sqrt(freedom || 1));
}

/** The experiment's sum in each column. */
export function observedSums({ documents, width, starts, values }: Residuals): Float64Array {
  const sums = new Float64Array(width);
  for (let d = 0; d < documents; d++) {
    if (starts[d] === starts[d + 1]) continue;
    for (let c = 0; c < width; c++) sums[c]! += values[starts[d]! * width + c]!;
  }
  return sums;
}
