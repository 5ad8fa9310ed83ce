import { setMaxListeners } from 'node:events';
import { StoppedError } from '../base/errors.js';
import type { Price } from '../config/schema.js';
import {
  type Call,
  costOf,
  type JournalEntry,
  promptTokens,
  type Role,
  roleOf,
  ROLES,
} from '../llm/calls.js';
import { tokenCap } from '../llm/request.js';
import type { RunMeta } from '../store/run-meta.js';
import type { Job } from './job.js';
import type { RunJournal } from './journal.js';
import { abandonedCost, batchFactor, billedCost, guessCost } from './ledger.js';
import { callOf } from './next-calls.js';

/** The longest reply to reckon with where no cap is set: a reasoning model can think for so many tokens. */
const UNCAPPED_TOKENS = 32_000;
/** Our count of a prompt's tokens is rough, and no reply has yet shown the model's own. */
const UNSEEN_PROMPT_MARGIN = 2;
/** For each reply seen, so many calls under way are trusted to cost no more than the dearest. */
const TRUSTED_PER_REPLY = 4;

/** One role's replies so far, at the full price. */
interface Seen {
  replies: number;
  dearest: number;
}

/** Keeps all jobs of one command, one after another and on any engine, within `--max-cost`. */
export class Budget {
  #spent = 0;
  /** Set aside for calls that are under way. */
  #reserved = 0;
  #underWay = noCalls();
  #prices = {} as Record<Role, Price>;
  readonly #seen: Partial<Record<Role, Seen>> = {};
  readonly #overspent = new AbortController();

  /** The app is code, and has not yet answered. */
  #appCostUnknown = false;

  constructor(private readonly limit: number) {
    setMaxListeners(0, this.overspent);
  }

  /** Aborts once a call has taken the total past the limit. Calls that were let through and still wait must then end. */
  get overspent(): AbortSignal {
    return this.#overspent.signal;
  }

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
    this.#underWay = noCalls();
    for (let i = 0; i < journal.documentCount; i++) {
      const entries = journal.entries(i);
      for (const entry of entries)
        this.book(entry, () => callOf(pipeline, journal.document(i), entries, entry.key));
    }
  }

  book(entry: JournalEntry, call: () => Call | undefined): void {
    const { result } = entry;
    const role = roleOf(entry.key);
    const price = this.#prices[role];
    const { replies = 0, dearest = 0 } = this.#seen[role] ?? {};
    const abandoned = result.abandoned
      ? result.abandoned * Math.max(dearest, abandonedCost(price, call()))
      : 0;
    this.#spent += billedCost(price, entry, call) + abandoned;
    if (this.#spent > this.limit) this.#overspent.abort(this.exhausted());
    if (result.outcome !== 'ok') return;
    if (role === 'app') this.#appCostUnknown = false;
    // The next call may be in no batch, and may miss the cache.
    const full = billedCost(
      { ...price, cached_input_per_million: undefined },
      { ...entry, batch: undefined },
      call,
    );
    if (full > 0) this.#seen[role] = { replies: replies + 1, dearest: Math.max(dearest, full) };
  }

  /** What to set aside for a call; undefined if there is no room for it now. */
  room(call: Call, inBatch = false): number | undefined {
    const role = roleOf(call.key);
    const alone = this.#underWay[role] === 0;
    if (role === 'app' && this.#appCostUnknown && !alone) return undefined;
    const { likely, share } = this.costsOf(call, inBatch);
    // A call whose worst case does not fit may still go alone, to show what calls cost.
    const cost = alone ? likely : share;
    return cost === 0 || this.#spent + this.#reserved + cost <= this.limit ? share : undefined;
  }

  /** What a call will likely cost, and what to set aside for it: its worst case, until enough replies have been seen. */
  costsOf(call: Call, inBatch: boolean): { likely: number; share: number } {
    const { request, key } = call;
    const role = roleOf(key);
    const price = this.#prices[role];
    const seen = this.#seen[role];
    if (!request) return { likely: seen?.dearest ?? 0, share: seen?.dearest ?? 0 };
    const cap = request.embed ? 0 : tokenCap(request);
    const prompt = promptTokens(request) * (seen ? 1 : UNSEEN_PROMPT_MARGIN);
    const worst = Math.max(seen?.dearest ?? 0, costOf(price, prompt, cap ?? UNCAPPED_TOKENS));
    const trusted = this.#underWay[role] < TRUSTED_PER_REPLY * (seen?.replies ?? 0);
    if (!inBatch) {
      // A list of claims is longer than the ratings that may be all that was seen so far.
      const likely =
        seen && !call.replyTokens ? seen.dearest : Math.max(seen?.dearest ?? 0, guessCost(price, call));
      return { likely, share: trusted ? likely : worst };
    }
    // A batch cannot be stopped at a price, so wherever a cap bounds its replies, each is taken to reach it.
    const likely = cap === undefined ? Math.max(seen?.dearest ?? 0, guessCost(price, call)) : worst;
    return { likely: likely * batchFactor(price), share: (trusted ? likely : worst) * batchFactor(price) };
  }

  /** Sets a call's share aside, and gives the function that frees it. */
  reserve(call: Call, share: number): () => void {
    const role = roleOf(call.key);
    this.#reserved += share;
    this.#underWay[role]++;
    return () => {
      this.#reserved -= share;
      this.#underWay[role]--;
    };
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

function noCalls(): Record<Role, number> {
  return { app: 0, judge: 0, embeddings: 0 };
}
