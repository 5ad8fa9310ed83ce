import { StoppedError } from '../base/errors.js';
import type { Price } from '../config/schema.js';
import { type Call, type JournalEntry, type Role, roleOf, ROLES } from '../llm/calls.js';
import type { RunMeta } from '../store/run-meta.js';
import type { Job } from './job.js';
import type { RunJournal } from './journal.js';
import { batchFactor, billedCost, guessCost } from './ledger.js';
import { callOf } from './next-calls.js';

/** A batch cannot be stopped at a price, so the length of replies is trusted only once some have been seen. */
const UNSEEN_MARGIN = 2;

/** The full prices of one role's replies so far. */
interface Seen {
  replies: number;
  total: number;
  dearest: number;
}

/** Keeps all jobs of one command, one after another and on any engine, within `--max-cost`. */
export class Budget {
  #spent = 0;
  /** Set aside for calls that are under way. */
  #reserved = 0;
  #prices = {} as Record<Role, Price>;
  readonly #seen: Partial<Record<Role, Seen>> = {};

  /** The app is code, and has not yet answered. */
  #appCostUnknown = false;

  constructor(private readonly limit: number) {}

  /** Counts a run that an earlier process made for the same command. */
  addStored({ usage }: RunMeta): void {
    this.#spent += usage?.estimated_cost ?? usage?.cost ?? 0;
  }

  /** Turns to a job whose models all have prices, and counts what its journal has cost already. */
  startJob({ pipeline, prices }: Job, journal: RunJournal): void {
    for (const role of ROLES) if (prices[role] !== this.#prices[role]) delete this.#seen[role];
    if (pipeline.app?.meta.code) delete this.#seen.app;
    this.#appCostUnknown = pipeline.app?.meta.code !== undefined;
    this.#prices = prices as Record<Role, Price>;
    this.#reserved = 0;
    for (let i = 0; i < journal.documentCount; i++) {
      const entries = journal.entries(i);
      for (const entry of entries)
        this.book(entry, () => callOf(pipeline, journal.document(i), entries, entry.key));
    }
  }

  book(entry: JournalEntry, call: () => Call | undefined): void {
    const role = roleOf(entry.key);
    if (role === 'app' && entry.result.outcome === 'ok') this.#appCostUnknown = false;
    this.#spent += billedCost(this.#prices[role], entry, call);
    const full = billedCost(this.#prices[role], { ...entry, batch: undefined }, call);
    if (full === 0) return;
    const { replies = 0, total = 0, dearest = 0 } = this.#seen[role] ?? {};
    this.#seen[role] = { replies: replies + 1, total: total + full, dearest: Math.max(dearest, full) };
  }

  /** False where nothing says what the call may cost, so that it should be made alone. */
  canForesee(call: Call): boolean {
    return !(this.#appCostUnknown && roleOf(call.key) === 'app');
  }

  /** What to set aside for one call: the dearest so far is the best guess at what the next may cost. */
  expected(call: Call): number {
    const role = roleOf(call.key);
    return this.#seen[role]?.dearest ?? guessCost(this.#prices[role], call);
  }

  /** The same for one of the many calls of a batch, where the mean counts. */
  expectedInBatch(call: Call): number {
    const role = roleOf(call.key);
    const guess = guessCost(this.#prices[role], call);
    const seen = this.#seen[role];
    return (
      batchFactor(this.#prices[role]) *
      (seen ? Math.max(guess, seen.total / seen.replies) : guess * UNSEEN_MARGIN)
    );
  }

  fits(cost: number): boolean {
    return cost === 0 || this.#spent + this.#reserved + cost <= this.limit;
  }

  /** A negative cost gives back what was set aside. */
  reserve(cost: number): void {
    this.#reserved += cost;
  }

  exhausted(): StoppedError {
    // Sums of prices leave a residue such as 5e-14.
    const left = Number(Number(Math.max(0, this.limit - this.#spent).toFixed(9)).toPrecision(3));
    return new StoppedError(
      `the next call would pass --max-cost, of which ${left} is left`,
      'Raise --max-cost, or leave it out.',
    );
  }
}
