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
import { estimateTokens, tokenCap } from '../llm/request.js';
import type { RunUsage, Spend } from '../store/run-meta.js';
import { type PipelineConfig, remoteModel } from './pipeline.js';

const FREE: Price = { input_per_million: 0, output_per_million: 0 };

/** OpenAI's discount. */
const BATCH_FACTOR = 0.5;

/** The share by which two sums of the same costs may differ. */
const ROUNDING = 1e-9;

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

/** A request that was given up on is billed all the same, and the model may have gone on to its cap. */
export function abandonedCost(price: Price, call: Call | undefined): number {
  if (!call?.request) return 0;
  return costOf(price, promptTokens(call.request), tokenCap(call.request) ?? completionTokens(call));
}

/**
 * What an entry's answers were billed. A reply without usage was still billed, so its tokens are estimated from its
 * call. Where the server reports more than the price gives, as it does for a web search, its figure counts.
 */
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
  const full = costOf(price, input ?? 0, output ?? 0, result.usage.cached_tokens);
  return Math.max(full * (batch === undefined ? 1 : batchFactor(price)), result.usage.cost ?? 0);
}

/** Null if a part's is unknown. */
export function totalCost(parts: readonly { cost: number | null }[]): number | null {
  return parts.reduce<number | null>(
    (sum, { cost }) => (sum === null || cost === null ? null : sum + cost),
    0,
  );
}

/** The usage of a run that is made of several. */
export function totalUsage(parts: readonly RunUsage[]): RunUsage {
  const embeddings = parts.flatMap((usage) => usage.embeddings ?? []);
  return {
    app: totalSpend(parts.map(({ app }) => app)),
    judge: totalSpend(parts.map(({ judge }) => judge)),
    embeddings: embeddings.length > 0 ? totalSpend(embeddings) : undefined,
    cost: totalCost(parts),
  };
}

function totalSpend(parts: readonly Spend[]): Spend {
  const sum = (key: keyof Spend): number | null => sumKnown(parts.map((part) => part[key] ?? null));
  return {
    calls: sum('calls') ?? 0,
    unmetered_calls: sum('unmetered_calls') ?? 0,
    prompt_tokens: sum('prompt_tokens'),
    completion_tokens: sum('completion_tokens'),
    cached_tokens: sum('cached_tokens') ?? undefined,
    cost: totalCost(parts),
  };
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

  /** The sum of the costs that a server, or an app that is code, has reported; null while it has reported none. */
  readonly #reported: Record<Role, number | null> = { app: null, judge: null, embeddings: null };
  readonly #answersWithoutCost: Record<Role, number> = { app: 0, judge: 0, embeddings: 0 };

  constructor(
    private readonly prices: Prices,
    private readonly appIsCode = false,
  ) {}

  add(entry: JournalEntry, callOf: () => Call | undefined): void {
    const { key, result, batch } = entry;
    const role = roleOf(key);
    const spend = this.#spend[role];
    const { prompt_tokens, completion_tokens, cached_tokens = 0 } = result.usage;
    if (result.attempts > 0) spend.calls++;
    spend.prompt_tokens = sumKnown([spend.prompt_tokens, prompt_tokens]);
    spend.completion_tokens = sumKnown([spend.completion_tokens, completion_tokens]);
    if (cached_tokens > 0) spend.cached_tokens = (spend.cached_tokens ?? 0) + cached_tokens;
    const reported = (result.outcome === 'ok' ? result.cost : undefined) ?? result.usage.cost ?? null;
    this.#reported[role] = sumKnown([this.#reported[role], reported]);
    const price = this.prices[role];
    if (price) this.#billed += billedCost(price, entry, callOf);
    if (price && result.abandoned) this.#billed += result.abandoned * abandonedCost(price, callOf());
    if (price && batch !== undefined)
      this.#saved[role] +=
        costOf(price, prompt_tokens ?? 0, completion_tokens ?? 0, cached_tokens) * (1 - batchFactor(price));
    if (result.outcome !== 'ok') return;
    if (reported === null) this.#answersWithoutCost[role]++;
    if (prompt_tokens === null || completion_tokens === null) spend.unmetered_calls++;
    if (result.model) this.models[role].add(result.model);
  }

  get usage(): RunUsage {
    const [app, judge, embeddings] = ROLES.map((role) => this.#spendOf(role)) as [Spend, Spend, Spend];
    const cost = totalCost([app, judge, embeddings]);
    const estimated =
      ROLES.every((role) => this.prices[role]) &&
      (cost === null ||
        this.#billed > cost * (1 + ROUNDING) ||
        [app, judge, embeddings].some((spend) => spend.unmetered_calls > 0));
    return {
      app,
      judge,
      embeddings: embeddings.calls > 0 ? embeddings : undefined,
      cost,
      estimated_cost: estimated ? this.#billed : undefined,
    };
  }

  #spendOf(role: Role): Spend {
    const spend = this.#spend[role];
    const price = this.prices[role];
    const reported = this.#reported[role];
    // Code need not call a model at all, so an answer lacks its cost only where others have theirs.
    if (role === 'app' && this.appIsCode)
      return {
        ...spend,
        cost: reported,
        unmetered_calls: reported === null ? 0 : this.#answersWithoutCost[role],
      };
    if (!price) return { ...spend, cost: this.#answersWithoutCost[role] === 0 ? reported : null };
    if (spend.unmetered_calls > 0 && spend.prompt_tokens === null) return { ...spend, cost: null };
    const full = costOf(price, spend.prompt_tokens ?? 0, spend.completion_tokens ?? 0, spend.cached_tokens);
    return { ...spend, cost: Math.max(0, full - this.#saved[role]) };
  }
}

function nothing(): Omit<Spend, 'cost'> {
  return { calls: 0, unmetered_calls: 0, prompt_tokens: null, completion_tokens: null };
}
