import type { Document } from '../documents/document.js';
import { type Call, type JournalEntry, promptTokens, type Role, roleOf, SUMMARY_KEY } from '../llm/calls.js';
import { batchPrice, costOf, type Prices } from './ledger.js';
import { laterCalls, nextCalls } from './next-calls.js';
import type { PipelineConfig } from './pipeline.js';

/** Assumed lengths of replies, in tokens, where the token cap is no lower. */
export const SUMMARY_TOKENS = 150;
export const TOKENS_PER_RATING = 45;

export interface RoleEstimate {
  calls: number;
  prompt_tokens: number;
  completion_tokens: number;
  /** Null where the model has no price. */
  cost: number | null;
}

export function completionTokens({ key, request }: Call): number {
  const ratings = (request?.output?.schema.required as unknown[] | undefined)?.length ?? 0;
  return Math.min(
    request?.max_tokens ?? Infinity,
    key === SUMMARY_KEY ? SUMMARY_TOKENS : ratings * TOKENS_PER_RATING,
  );
}

/** What the calls that are still to be made will use, if none has to be made twice. */
export class Estimate {
  readonly first: Partial<Record<Role, Call>> = {};
  readonly #totals = {
    app: { calls: 0, prompt_tokens: 0, completion_tokens: 0 },
    judge: { calls: 0, prompt_tokens: 0, completion_tokens: 0 },
    embeddings: { calls: 0, prompt_tokens: 0, completion_tokens: 0 },
  };

  constructor(
    private readonly pipeline: PipelineConfig,
    private readonly prices: Prices,
    private readonly inBatches = false,
  ) {}

  add(document: Document, entries: readonly JournalEntry[] = []): void {
    for (const call of nextCalls(this.pipeline, document, entries)) {
      this.#count(call, 0);
      if (call.key !== SUMMARY_KEY) continue;
      for (const later of laterCalls(this.pipeline, document, '(the summary)', []))
        this.#count(later, completionTokens(call));
    }
  }

  of(role: Role): RoleEstimate {
    const totals = this.#totals[role];
    const listed = this.prices[role];
    const price = listed && this.inBatches ? batchPrice(listed) : listed;
    return { ...totals, cost: price ? costOf(price, totals.prompt_tokens, totals.completion_tokens) : null };
  }

  #count(call: Call, summaryTokens: number): void {
    const role = roleOf(call.key);
    this.first[role] ??= call;
    this.#totals[role].calls++;
    if (!call.request) return;
    this.#totals[role].prompt_tokens += promptTokens(call.request) + summaryTokens;
    this.#totals[role].completion_tokens += completionTokens(call);
  }
}
