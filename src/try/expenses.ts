import type { Price } from '../config/schema.js';
import { costOf } from '../llm/calls.js';
import { meanAcross, pairedChange } from '../stats/paired.js';
import { Sample } from '../stats/sample.js';
import { align } from '../suite/quality.js';
import { pick } from '../query/values.js';
import type { LoadedRun } from '../workspace/open-run.js';
import type { Expense, TryResult } from './result.js';

const [INPUT, OUTPUT, TOKENS, LATENCY] = [
  'summary_prompt_tokens',
  'summary_completion_tokens',
  'summary_total_tokens',
  'summary_latency_ms',
];
export const EXPENSE_COLUMNS = [INPUT, OUTPUT, TOKENS, LATENCY];

/** What the app costs and how long it takes, on the same documents in the variant and the baseline. */
export function expensesOf(
  variant: LoadedRun,
  baselines: readonly LoadedRun[],
  prices: Record<string, Price>,
): Pick<TryResult, 'cost' | 'tokens' | 'latency_ms'> {
  const { rows } = align({ experiment: variant.frame, baselines: baselines.map(({ frame }) => frame) });
  const paired = (valuesOf: (side: LoadedRun) => Float64Array): Expense | null => {
    const [ours, ...theirs] = [variant, ...baselines].map((side, i) => pick(valuesOf(side), rows[i]!));
    const found = pairedChange(ours!, meanAcross(theirs));
    if (!found) return null;
    const { baseline_mean: baseline, experiment_mean, change, interval } = found;
    return { baseline, variant: experiment_mean, change, interval };
  };
  // Both sides are priced by today's list, so that neither a batch's discount nor a cache passes for a change.
  const priced = ({ run, frame }: LoadedRun): Float64Array => {
    const model = run.meta?.app?.model ?? '';
    const output = frame.numbers(OUTPUT);
    return frame
      .numbers(INPUT)
      .map((input, row) =>
        Object.hasOwn(prices, model) ? costOf(prices[model]!, input, output[row]!) : NaN,
      );
  };
  return {
    cost: paired(priced) ?? reportedCost(variant, baselines),
    tokens: paired(({ frame }) => frame.numbers(TOKENS)),
    latency_ms: paired(({ frame }) => frame.numbers(LATENCY)),
  };
}

/** From the runs' totals, where a server or the app's code gave the cost. */
function reportedCost(variant: LoadedRun, baselines: readonly LoadedRun[]): Expense | null {
  const [ours, ...theirs] = [variant, ...baselines].map(({ run: { meta } }) => {
    const { cost = null, calls = 0 } = meta?.usage?.app ?? {};
    return cost === null || calls === 0 ? NaN : cost / calls;
  });
  const known = new Sample(Float64Array.from(theirs));
  if (Number.isNaN(ours) || known.size === 0) return null;
  return { baseline: known.mean(), variant: ours!, change: ours! - known.mean(), interval: null };
}
