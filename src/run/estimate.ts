import type { Document } from '../documents/document.js';
import {
  type Call,
  completionTokens,
  costOf,
  type JournalEntry,
  promptTokens,
  type Role,
  roleOf,
  SUMMARY_KEY,
} from '../llm/calls.js';
import { batchFactor, type Prices } from './ledger.js';
import { laterCalls, nextCalls } from './next-calls.js';
import type { PipelineConfig } from './pipeline.js';

export interface RoleEstimate {
  calls: number;
  prompt_tokens: number;
  completion_tokens: number;
  /** Null where the model has no price. */
  cost: number | null;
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
      const fields = Object.fromEntries(
        this.pipeline.answerFields.map(({ name }) => [name, `(the ${name})`]),
      );
      for (const later of laterCalls(this.pipeline, document, '(the summary)', [], fields))
        this.#count(later, completionTokens(call));
    }
  }

  of(role: Role): RoleEstimate {
    const totals = this.#totals[role];
    const price = this.prices[role];
    if (!price || (role === 'app' && this.pipeline.app?.meta.code)) return { ...totals, cost: null };
    const full = costOf(price, totals.prompt_tokens, totals.completion_tokens);
    return { ...totals, cost: this.inBatches ? full * batchFactor(price) : full };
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
