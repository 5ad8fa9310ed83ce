import type { Price } from '../config/schema.js';
import {
  type Call,
  completionTokens,
  costOf,
  type JournalEntry,
  promptTokens,
  type Role,
  roleOf,
  ROLES,
  sumKnown,
} from '../llm/calls.js';
import { estimateTokens } from '../llm/request.js';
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

/** The share of the full price that a call in a batch costs. */
export function batchFactor(price: Price): number {
  return price.batch_factor ?? BATCH_FACTOR;
}

/** What a call is expected to cost, by the length of its request. */
export function guessCost(price: Price, call: Call): number {
  return call.request ? costOf(price, promptTokens(call.request), completionTokens(call)) : 0;
}

/** What an entry was billed. A reply without usage was still billed, so its tokens are estimated from its call. */
export function billedCost(
  price: Price,
  { result, batch }: JournalEntry,
  callOf: () => Call | undefined,
): number {
  if (result.outcome === 'ok' && result.cost !== undefined) return result.cost;
  let { prompt_tokens: input, completion_tokens: output } = result.usage;
  if (result.outcome === 'ok' && (input === null || output === null)) {
    const call = callOf();
    input ??= call?.request ? promptTokens(call.request) : 0;
    output ??=
      call?.request && !call.request.embed
        ? Math.max(completionTokens(call), estimateTokens(result.text))
        : 0;
  }
  return costOf(price, input ?? 0, output ?? 0) * (batch === undefined ? 1 : batchFactor(price));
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

  #billed = 0;

  /** The sum of the costs that an app that is code has reported; null while it has reported none. */
  #reported: number | null = null;
  #answersWithoutCost = 0;

  constructor(
    private readonly prices: Prices,
    private readonly appIsCode = false,
  ) {}

  add(entry: JournalEntry, callOf: () => Call | undefined): void {
    const { key, result, batch } = entry;
    const role = roleOf(key);
    const spend = this.#spend[role];
    const { prompt_tokens, completion_tokens } = result.usage;
    if (result.attempts > 0) spend.calls++;
    spend.prompt_tokens = sumKnown([spend.prompt_tokens, prompt_tokens]);
    spend.completion_tokens = sumKnown([spend.completion_tokens, completion_tokens]);
    const price = this.prices[role];
    if (price) this.#billed += billedCost(price, entry, callOf);
    if (price && batch !== undefined)
      this.#saved[role] +=
        costOf(price, prompt_tokens ?? 0, completion_tokens ?? 0) * (1 - batchFactor(price));
    if (result.outcome !== 'ok') return;
    if (role === 'app' && this.appIsCode) {
      this.#reported = sumKnown([this.#reported, result.cost ?? null]);
      if (result.cost === undefined) this.#answersWithoutCost++;
    } else if (prompt_tokens === null || completion_tokens === null) spend.unmetered_calls++;
    if (result.model) this.models[role].add(result.model);
  }

  get usage(): RunUsage {
    const [app, judge, embeddings] = ROLES.map((role) => {
      const spend = this.#spend[role];
      // Code need not call a model at all, so an answer lacks its cost only where others have theirs.
      if (role === 'app' && this.appIsCode)
        return {
          ...spend,
          cost: this.#reported,
          unmetered_calls: this.#reported === null ? 0 : this.#answersWithoutCost,
        };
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
    const estimated =
      ROLES.every((role) => this.prices[role]) &&
      [app, judge, embeddings].some((spend) => spend.unmetered_calls > 0 || spend.cost === null);
    return {
      app,
      judge,
      embeddings: embeddings.calls > 0 ? embeddings : undefined,
      cost: totalCost([app, judge, embeddings]),
      estimated_cost: estimated ? this.#billed : undefined,
    };
  }
}

function nothing(): Omit<Spend, 'cost'> {
  return { calls: 0, unmetered_calls: 0, prompt_tokens: null, completion_tokens: null };
}
