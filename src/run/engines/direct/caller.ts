import { setMaxListeners } from 'node:events';
import { type Call, isLocal, type ModelCall } from '../../../llm/calls.js';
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
  const drains = new Map<AbortSignal | undefined, AbortSignal>();
  /** More calls are let through than there are slots, and those that wait must not be sent once the money is gone. */
  const untilOverspent = (drain: AbortSignal | undefined): AbortSignal => {
    if (!drains.has(drain)) {
      drains.set(drain, AbortSignal.any(drain ? [drain, budget.overspent] : [budget.overspent]));
      setMaxListeners(0, drains.get(drain)!);
    }
    return drains.get(drain)!;
  };
  return async (call, options) => {
    let share: number | undefined;
    // Calls on the wire may cost less than is set aside for them, so wait for those before giving up.
    while ((share = budget.room(call)) === undefined) {
      if (pending.size === 0) throw budget.exhausted();
      await Promise.race(pending);
      options.drain?.throwIfAborted();
    }
    const release = budget.reserve(call, share);
    const made = make(
      call,
      isLocal(call) && share === 0 ? options : { ...options, drain: untilOverspent(options.drain) },
    );
    const settled = made
      .then(
        (result) => budget.book({ key: call.key, result }, () => call),
        () => {},
      )
      .finally(() => {
        release();
        pending.delete(settled);
      });
    pending.add(settled);
    // The next job, or the next call of this document, must find this one booked.
    await settled;
    return made;
  };
}
