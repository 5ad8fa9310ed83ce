import type { Price } from '../config/schema.js';
import { type JournalEntry, type Role, roleOf, ROLES, sumKnown } from '../llm/calls.js';
import type { RunUsage, Spend } from '../store/run-meta.js';
import { type PipelineConfig, remoteModel } from './pipeline.js';

const FREE: Price = { input_per_million: 0, output_per_million: 0 };

/** OpenAI's discount. */
const BATCH_FACTOR = 0.5;

/** Each role's price; undefined where the config gives none. */
export type Prices = Record<Role, Price | undefined>;

export function pricesFor(pipeline: PipelineConfig, prices: Record<string, Price>): Prices {
  const of = (role: Role): Price | undefined => {
    const model = remoteModel(pipeline, role)?.model;
    if (model === undefined) return FREE;
    return Object.hasOwn(prices, model) ? prices[model] : undefined;
  };
  return { app: of('app'), judge: of('judge'), embeddings: of('embeddings') };
}

export function costOf(price: Price, promptTokens: number, completionTokens: number): number {
  return (promptTokens * price.input_per_million + completionTokens * price.output_per_million) / 1e6;
}

export function batchPrice({
  input_per_million,
  output_per_million,
  batch_factor = BATCH_FACTOR,
}: Price): Price {
  return {
    input_per_million: input_per_million * batch_factor,
    output_per_million: output_per_million * batch_factor,
  };
}

/** Null if a part's is unknown. */
export function totalCost(parts: readonly { cost: number | null }[]): number | null {
  return parts.reduce<number | null>(
    (sum, { cost }) => (sum === null || cost === null ? null : sum + cost),
    0,
  );
}

/** Adds up what a run's calls used. */
export class Ledger {
  readonly models: Record<Role, Set<string>> = { app: new Set(), judge: new Set(), embeddings: new Set() };
  readonly #spend: Record<Role, Omit<Spend, 'cost'>> = {
    app: nothing(),
    judge: nothing(),
    embeddings: nothing(),
  };
  /** What batches took off the full price. */
  readonly #saved: Record<Role, number> = { app: 0, judge: 0, embeddings: 0 };

  constructor(private readonly prices: Prices) {}

  add({ key, result, batch }: JournalEntry): void {
    const role = roleOf(key);
    const spend = this.#spend[role];
    const { prompt_tokens, completion_tokens } = result.usage;
    if (result.attempts > 0) spend.calls++;
    spend.prompt_tokens = sumKnown([spend.prompt_tokens, prompt_tokens]);
    spend.completion_tokens = sumKnown([spend.completion_tokens, completion_tokens]);
    const price = this.prices[role];
    if (price && batch !== undefined) {
      const tokens = [prompt_tokens ?? 0, completion_tokens ?? 0] as const;
      this.#saved[role] += costOf(price, ...tokens) - costOf(batchPrice(price), ...tokens);
    }
    if (result.outcome !== 'ok') return;
    if (prompt_tokens === null || completion_tokens === null) spend.unmetered_calls++;
    if (result.model) this.models[role].add(result.model);
  }

  get usage(): RunUsage {
    const [app, judge, embeddings] = ROLES.map((role) => {
      const spend = this.#spend[role];
      const price = this.prices[role];
      const known = price && (spend.unmetered_calls === 0 || spend.prompt_tokens !== null);
      return {
        ...spend,
        cost: known
          ? Math.max(
              0,
              costOf(price, spend.prompt_tokens ?? 0, spend.completion_tokens ?? 0) - this.#saved[role],
            )
          : null,
      };
    }) as [Spend, Spend, Spend];
    return {
      app,
      judge,
      embeddings: embeddings.calls > 0 ? embeddings : undefined,
      cost: totalCost([app, judge, embeddings]),
    };
  }
}

function nothing(): Omit<Spend, 'cost'> {
  return { calls: 0, unmetered_calls: 0, prompt_tokens: null, completion_tokens: null };
}
