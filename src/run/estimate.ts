import type { Document } from '../documents/document.js';
import { ASSUMED_FACTS } from '../judge/claims/key-facts.js';
import {
  type Call,
  completionTokens,
  costOf,
  FACTS_KEY,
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
    const calls = this.#callsOf(document, entries);
    const extraction = calls.find(([{ key }]) => key === FACTS_KEY)?.[0];
    // The call that checks key facts comes only once they are extracted.
    const all = extraction ? this.#callsOf({ ...document, facts: ASSUMED_FACTS }, entries) : calls;
    for (const [call, summaryTokens] of all) this.#count(call, summaryTokens);
    if (extraction) this.#count(extraction, 0);
  }

  /** Each with the tokens of a summary that is not written yet. */
  #callsOf(document: Document, entries: readonly JournalEntry[]): [Call, number][] {
    return nextCalls(this.pipeline, document, entries).flatMap((call): [Call, number][] => {
      if (call.key !== SUMMARY_KEY) return [[call, 0]];
      const fields = Object.fromEntries(
        this.pipeline.answerFields.map(({ name }) => [name, `(the ${name})`]),
      );
      const later = laterCalls(this.pipeline, document, '(the summary)', [], fields);
      return [[call, 0], ...later.map((next): [Call, number] => [next, completionTokens(call)])];
    });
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
