import { levelCounts } from '../../stats/contingency.js';
import type { Sample } from '../../stats/sample.js';
import { extent } from './magnitudes.js';

const MOST_LEVELS = 20;
const EMPTY_SHARE = 0.0001;

/** Each side's share of every bin: the levels for text or a baseline of few values, else Sturges's bins. */
function shares(experiment: Sample, baseline: Sample): [number[], number[]] {
  const { first, second } =
    baseline.numeric && baseline.distinct > MOST_LEVELS
      ? sturges(experiment.sorted, baseline.sorted)
      : levelCounts(experiment, baseline);
  return [
    Array.from(first, (count) => count / experiment.size),
    Array.from(second, (count) => count / baseline.size),
  ];
}

/** log2(N) + 1 bins of equal width over both samples. A bin holds its lower edge, and the last one both. */
function sturges(a: Float64Array, b: Float64Array): { first: number[]; second: number[] } {
  const { low, range } = extent(a, b);
  const bins = Math.ceil(Math.log2(a.length + b.length) + 1);
  const count = (sorted: Float64Array): number[] => {
    let end = 0;
    return Array.from({ length: bins }, (_, bin) => {
      const [start, edge] = [end, bin === bins - 1 ? Infinity : low + (bin + 1) * (range / bins)];
      while (end < sorted.length && sorted[end]! < edge) end++;
      return end - start;
    });
  };
  return { first: count(a), second: count(b) };
}

/** Gives empty bins a small share, so that a logarithm of it is finite. */
function filled(side: number[]): number[] {
  const least = side.reduce((low, share) => (share > 0 && share < low ? share : low), 1);
  const empty = least <= EMPTY_SHARE ? least / 1e6 : EMPTY_SHARE;
  return side.map((share) => share || empty);
}

function sumOverBins([first, second]: number[][], term: (p: number, q: number) => number): number {
  let sum = 0;
  for (let bin = 0; bin < first!.length; bin++) sum += term(first![bin]!, second![bin]!);
  // Terms of both signs can round to just below 0.
  return Math.max(0, sum);
}

const relativeEntropy = (p: number, q: number): number => (p > 0 ? p * Math.log(p / q) : 0);

export function populationStabilityIndex(experiment: Sample, baseline: Sample): number {
  return sumOverBins(shares(experiment, baseline).map(filled), (p, q) => (p - q) * Math.log(p / q));
}

/** KL(baseline || experiment), with the filled shares scaled back to a sum of 1. */
export function klDivergence(experiment: Sample, baseline: Sample): number {
  const sides = shares(experiment, baseline).map(filled);
  const [first, second] = sides.map((side) => side.reduce((sum, share) => sum + share));
  return sumOverBins(sides, (p, q) => relativeEntropy(q / second!, p / first!));
}

export function jensenShannonDistance(experiment: Sample, baseline: Sample): number {
  const term = (p: number, q: number): number =>
    relativeEntropy(p, (p + q) / 2) + relativeEntropy(q, (p + q) / 2);
  return Math.sqrt(sumOverBins(shares(experiment, baseline), term) / 2);
}

export function hellingerDistance(experiment: Sample, baseline: Sample): number {
  const sum = sumOverBins(shares(experiment, baseline), (p, q) => (Math.sqrt(p) - Math.sqrt(q)) ** 2);
  return Math.min(1, Math.sqrt(sum / 2));
}
