import { StoppedError } from '../base/errors.js';
import type { Price } from '../config/schema.js';
import { type Call, promptTokens, type Role, roleOf } from '../llm/calls.js';
import type { ChatResult } from '../llm/chat.js';
import type { Caller } from './engines/direct/caller.js';
import { completionTokens } from './estimate.js';
import type { RunJournal } from './journal.js';
import { costOf } from './ledger.js';

export function overBudget(left: number): StoppedError {
  // Sums of prices leave a residue such as 5e-14.
  const shown = Number(Number(Math.max(0, left).toFixed(9)).toPrecision(3));
  return new StoppedError(
    `the next call would pass --max-cost, of which ${shown} is left`,
    'Raise --max-cost, or leave it out.',
  );
}

/** Stops a run before it costs more than `limit`, counting what its journal has cost already. */
export function withBudget(
  caller: Caller,
  limit: number,
  prices: Record<Role, Price>,
  journal: RunJournal,
): Caller {
  let spent = 0;
  let reserved = 0;
  const pending = new Set<Promise<unknown>>();
  /** The dearest call so far: the best guess at what the next may cost. */
  const dearest: Partial<Record<Role, number>> = {};

  const book = (role: Role, result: ChatResult, guess: number): void => {
    const { prompt_tokens, completion_tokens } = result.usage;
    if (prompt_tokens === null && result.outcome !== 'ok') return;
    // A reply without usage was still billed.
    const cost = prompt_tokens === null ? guess : costOf(prices[role], prompt_tokens, completion_tokens ?? 0);
    spent += cost;
    dearest[role] = Math.max(dearest[role] ?? 0, cost);
  };
  const guess = (call: Call): number =>
    costOf(prices[roleOf(call.key)], call.request ? promptTokens(call.request) : 0, completionTokens(call));

  for (let i = 0; i < journal.documentCount; i++) {
    for (const { key, result } of journal.entries(i)) {
      const characters =
        result.outcome === 'ok' && result.usage.prompt_tokens === null
          ? [journal.document(i).text.length, result.text.length]
          : [0, 0];
      book(roleOf(key), result, costOf(prices[roleOf(key)], characters[0]! / 4, characters[1]! / 4));
    }
  }

  return {
    get capacity() {
      return caller.capacity;
    },
    journalled: (place) => caller.journalled?.(place),
    close: () => caller.close(),
    async call(call, options) {
      const role = roleOf(call.key);
      const expected = (): number => dearest[role] ?? guess(call);
      // Calls on the wire may cost less than is set aside for them, so wait for those before giving up.
      while (spent + reserved + expected() > limit && expected() > 0) {
        if (pending.size === 0) throw overBudget(limit - spent);
        await Promise.race(pending);
        options.drain?.throwIfAborted();
      }
      const share = expected();
      reserved += share;
      const result = caller.call(call, options);
      const settled = result
        .then(
          (value) => book(role, value, guess(call)),
          () => {},
        )
        .finally(() => {
          reserved -= share;
          pending.delete(settled);
        });
      pending.add(settled);
      return result;
    },
  };
}
