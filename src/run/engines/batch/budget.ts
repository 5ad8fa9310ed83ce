import type { StoppedError } from '../../../base/errors.js';
import type { Price } from '../../../config/schema.js';
import { type JournalEntry, type ModelCall, promptTokens, type Role, roleOf } from '../../../llm/calls.js';
import { estimateTokens } from '../../../llm/request.js';
import { overBudget } from '../../budget.js';
import { completionTokens } from '../../estimate.js';
import type { RunJournal } from '../../journal.js';
import { batchPrice, costOf } from '../../ledger.js';

/** A batch cannot be stopped at a price, so the length of replies is trusted only once some have been seen. */
const UNSEEN_MARGIN = 2;

/** Keeps what a run has spent, with what its open batches are expected to cost, within `--max-cost`. */
export class BatchBudget {
  #spent = 0;
  #reserved = 0;
  readonly #seen: Partial<Record<Role, { replies: number; cost: number }>> = {};

  constructor(
    private readonly limit: number,
    private readonly prices: Record<Role, Price>,
    private readonly journal: RunJournal,
  ) {
    for (let i = 0; i < journal.documentCount; i++)
      for (const entry of journal.entries(i)) this.book(i, entry);
  }

  book(document: number, { key, result, batch }: JournalEntry): void {
    const role = roleOf(key);
    const reply = result.outcome === 'ok' ? result : undefined;
    // A reply without usage was still billed.
    const tokens = [
      result.usage.prompt_tokens ?? (reply ? estimateTokens(this.journal.document(document).text) : 0),
      result.usage.completion_tokens ?? (reply && role !== 'embeddings' ? estimateTokens(reply.text) : 0),
    ] as const;
    const cost = costOf(batchPrice(this.prices[role]), ...tokens);
    this.#spent += batch === undefined ? costOf(this.prices[role], ...tokens) : cost;
    if (!reply) return;
    const seen = (this.#seen[role] ??= { replies: 0, cost: 0 });
    seen.replies++;
    seen.cost += cost;
  }

  expected(call: ModelCall): number {
    const role = roleOf(call.key);
    const guess = costOf(batchPrice(this.prices[role]), promptTokens(call.request), completionTokens(call));
    const seen = this.#seen[role];
    return seen ? Math.max(guess, seen.cost / seen.replies) : guess * UNSEEN_MARGIN;
  }

  fits(cost: number): boolean {
    return cost === 0 || this.#spent + this.#reserved + cost <= this.limit;
  }

  /** A negative cost gives back what was set aside. */
  reserve(cost: number): void {
    this.#reserved += cost;
  }

  exhausted(): StoppedError {
    return overBudget(this.limit - this.#spent);
  }
}
