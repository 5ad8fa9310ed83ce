import type { GatePart } from '../../store/verdict.js';
import type { Gate, GateExtras } from '../statistics/statistic.js';

/** How the gate divides its threshold among the parts that a night has (a weighted Bonferroni correction). */
const WEIGHTS = { all_documents: 3, recheck: 1, segment: 1, anchor: 1 };

export type Shares = Record<GatePart['kind'], number>;

/** The shares add up to 1. They depend on the config and the baseline setting, and never on a score. */
export function sharesOf({ recheck, segments = [], anchor }: GateExtras): Shares {
  const present = { all_documents: true, recheck, segment: segments.length > 0, anchor };
  const kinds = Object.keys(WEIGHTS) as (keyof Shares)[];
  const total = kinds.reduce((sum, kind) => sum + (present[kind] ? WEIGHTS[kind] : 0), 0);
  return Object.fromEntries(kinds.map((kind) => [kind, present[kind] ? WEIGHTS[kind] / total : 0])) as Shares;
}

/** The settings of one part. It takes more draws, so that its p / share can be as small as an undivided gate's p. */
export function shareOf(gate: Gate, share: number): Gate {
  return {
    ...gate,
    alpha: gate.alpha * share,
    permutations: Math.ceil((gate.permutations + 1) / share - 1e-9) - 1,
  };
}

/** What a part finds, before it is held against its share. */
export type Finding = Omit<GatePart, 'share' | 'failed'>;
