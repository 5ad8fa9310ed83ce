import type { Call, ModelCall } from '../../../llm/calls.js';
import type { CallOptions, ChatResult } from '../../../llm/chat.js';
import type { Budget } from '../../budget.js';

export interface PlacedCallOptions extends CallOptions {
  /** Where in the journal the result will go. No other call of the run has it, and a resume gives the same. */
  place: string;
}

/** Whatever makes single calls to models: this process's clients, or workers. */
export interface Caller {
  /** How many calls it can make at once. It may change during a run. */
  readonly capacity: number;
  call(call: ModelCall, options: PlacedCallOptions): Promise<ChatResult>;
  /** The result of the call at this place is in the journal, so no other copy need be kept. */
  journalled?(place: string): void;
}

export type MakeCall = (
  call: Call,
  options: PlacedCallOptions & { document?: string },
) => Promise<ChatResult>;

/** Holds each call back until the budget has room for it. */
export function withinBudget(make: MakeCall, budget: Budget): MakeCall {
  const pending = new Set<Promise<unknown>>();
  return async (call, options) => {
    // Calls on the wire may cost less than is set aside for them, so wait for those before giving up.
    while (!budget.fits(budget.expected(call)) || (pending.size > 0 && !budget.canForesee(call))) {
      if (pending.size === 0) throw budget.exhausted();
      await Promise.race(pending);
      options.drain?.throwIfAborted();
    }
    const share = budget.expected(call);
    budget.reserve(share);
    const made = make(call, options);
    const settled = made
      .then(
        (result) => budget.book({ key: call.key, result }, () => call),
        () => {},
      )
      .finally(() => {
        budget.reserve(-share);
        pending.delete(settled);
      });
    pending.add(settled);
    // The next job, or the next call of this document, must find this one booked.
    await settled;
    return made;
  };
}
