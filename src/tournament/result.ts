import type { VerdictStatus } from '../store/verdict.js';

export interface Contender {
  name: string;
  run: string;
  model: string | null;
  /** The mean of the objective; null where it has no value. */
  score: number | null;
  /** Of the app's calls alone: the judge costs much the same for all. */
  cost: number | null;
  latency_ms: number | null;
  viable: boolean;
  /** Each constraint that it broke, with the value. */
  excluded_by: { constraint: string; value: number | null }[];
}

export interface Bout {
  challenger: string;
  /** Null while no app holds the hill. */
  holder: string | null;
  outcome: 'excluded' | 'takes_hill' | 'loses';
  /** Challenger minus holder, document by document, with its 95% interval. */
  difference: number | null;
  interval: [number, number] | null;
  within_noise: boolean;
}

export interface TournamentResult {
  /** Failed where no app is viable; inconclusive where that is only for want of scores. */
  status: VerdictStatus;
  winner: string | null;
  runner_up: string | null;
  /** Whether the winner's lead over the runner-up could be chance. */
  within_noise: boolean;
  promoted: boolean;
  objective: string;
  minimize: boolean;
  constraints: string[];
  bouts: Bout[];
  /** The best first, and the excluded last. */
  contenders: Contender[];
  notes: string[];
  advice: string[];
}
