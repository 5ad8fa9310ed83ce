import { clip } from '../base/format.js';

export interface Score {
  /** A whole number from 1 to 5. */
  score: number;
  reason: string;
}

/** Something measured that costs points. With a cost of 0 it is not reported. */
export type Penalty = readonly [cost: number, fact: string];

/** How many of the thresholds the value reaches. */
export function thresholdsReached(value: number, thresholds: readonly number[]): number {
  return thresholds.filter((threshold) => value >= threshold).length;
}

/** 5 less the cost of the penalties, and at least 1. The reason lists them, or is `defaultReason` where there are none. */
export function deduct(penalties: readonly Penalty[], defaultReason: string): Score {
  const found = penalties.filter(([cost]) => cost > 0);
  const total = found.reduce((sum, [cost]) => sum + cost, 0);
  return { score: Math.max(1, 5 - total), reason: found.map(([, fact]) => fact).join(' ') || defaultReason };
}

export function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

/** The first three different ones, in quotes. */
export function quoteExamples(items: readonly string[]): string {
  return [...new Set(items)]
    .slice(0, 3)
    .map((item) => `"${clip(item, 24)}"`)
    .join(', ');
}
