import { setMaxListeners } from 'node:events';
import type { Document } from '../../../documents/document.js';
import { type Call, isLocal, type JournalEntry, type Role, roleOf } from '../../../llm/calls.js';
import { FAILED_BEFORE } from '../../../llm/health.js';
import type { RunJournal } from '../../journal.js';
import { nextCalls } from '../../next-calls.js';
import type { PipelineConfig } from '../../pipeline.js';
import type { Calling, Watcher } from '../engine.js';
import { type Caller, type MakeCall, withinBudget } from './caller.js';

const ENOUGH = new Error('the watcher has seen enough');

const GRACE_MS = 4_000;
const WIDEN_MS = 250;

/** Documents in work for each slot: one that waits out a backoff must not leave its slot idle. */
const DOCUMENTS_PER_SLOT = 2;

/** Makes every call that the journal lacks, and journals each result as it arrives. */
export async function execute(
  pipeline: PipelineConfig,
  journal: RunJournal,
  caller: Caller,
  options: Calling,
  watcher?: Watcher,
): Promise<void> {
  const execution = new Execution(pipeline, journal, caller, options, watcher);
  const pending: number[] = [];
  for (const i of watcher?.order ?? Array(journal.documentCount).keys()) {
    const entries = journal.entries(i);
    for (const { key, result } of entries) if (result.outcome === 'ok') execution.proven.add(roleOf(key));
    if (entries.length === 0 || nextCalls(pipeline, journal.document(i), entries).length > 0) pending.push(i);
    else if (watcher?.see(i, journal.document(i), entries)) return;
  }
  const unlucky = await execution.round(pending);
  // Where other calls got through on a retry, the endpoint is flaky and these rows were merely unlucky.
  if (unlucky.length > 0 && execution.sawRecovery) await execution.round(unlucky);
}

/** The documents are shared out evenly, since a few left over at the end would have the endpoint to themselves. */
function workerCount(documents: number, capacity: number): number {
  return Math.ceil(documents / Math.max(1, Math.floor(documents / (capacity * DOCUMENTS_PER_SLOT))));
}

class Execution {
  sawRecovery = false;
  /** The roles whose settings an earlier process has shown to work. */
  readonly proven = new Set<Role>();
  readonly #drain = new AbortController();
  readonly #abort = new AbortController();
  readonly #call: MakeCall;

  constructor(
    private readonly pipeline: PipelineConfig,
    private readonly journal: RunJournal,
    private readonly caller: Caller,
    private readonly options: Calling,
    private readonly watcher: Watcher | undefined,
  ) {
    setMaxListeners(0, this.#drain.signal, this.#abort.signal);
    const make: MakeCall = (call, { document, ...placed }) =>
      isLocal(call)
        ? call.perform({ ...placed, document })
        : caller.call(document ? { ...call, request: { ...call.request, document } } : call, placed);
    this.#call = options.budget ? withinBudget(make, options.budget) : make;
  }

  /** Works through `documents`, and gives back those with a call that failed for a passing reason. */
  async round(documents: readonly number[]): Promise<number[]> {
    const { signal, progress } = this.options;
    const total = this.journal.documentCount;
    const unlucky: number[] = [];
    let done = total - documents.length;
    let next = 0;
    const work = async (): Promise<void> => {
      while (next < documents.length && !this.#drain.signal.aborted) {
        const index = documents[next++]!;
        const settled = await this.#settle(index);
        if (this.#drain.signal.aborted) return;
        if (!settled) unlucky.push(index);
        progress?.({ done: ++done, total, failed: unlucky.length });
        widen();
      }
    };
    const capacity = (): number => Math.max(1, this.caller.capacity + (this.pipeline.app?.concurrency ?? 0));
    const workers: Promise<void>[] = [];
    const widen = (): void => {
      while (workers.length < workerCount(documents.length, capacity()))
        workers.push(work().catch((error) => this.#drain.abort(error)));
    };
    let grace: NodeJS.Timeout | undefined;
    const interrupt = (): void => {
      this.#drain.abort(signal!.reason);
      grace = setTimeout(() => this.#abort.abort(signal!.reason), GRACE_MS);
    };
    signal?.throwIfAborted();
    signal?.addEventListener('abort', interrupt);
    progress?.({ done, total, failed: 0 });
    widen();
    // The caller's capacity can grow, and the list with it.
    const widening = setInterval(widen, WIDEN_MS);
    for (const worker of workers) await worker;
    clearInterval(widening);
    clearTimeout(grace);
    signal?.removeEventListener('abort', interrupt);
    signal?.throwIfAborted();
    if (this.#drain.signal.reason === ENOUGH) return [];
    this.#drain.signal.throwIfAborted();
    return unlucky;
  }

  async #settle(index: number): Promise<boolean> {
    const document: Document = this.journal.document(index);
    const entries = this.journal.entries(index);
    const failed = new Set<string>();
    while (!this.#drain.signal.aborted) {
      const calls = nextCalls(this.pipeline, document, entries).filter(({ key }) => !failed.has(key));
      if (calls.length === 0) break;
      await Promise.all(
        calls.map(async (call) => {
          const earlier = entries.filter(({ key }) => key === call.key);
          const known = this.proven.has(roleOf(call.key)) && earlier.at(-1)?.result.outcome === 'error';
          const place = `${index}/${call.key}/${earlier.length}`;
          const entry = await this.#make(index, call, place, known ? FAILED_BEFORE : undefined);
          if (entry) entries.push(entry);
          if (entry?.result.outcome === 'error') failed.add(call.key);
        }),
      );
    }
    if (!this.#drain.signal.aborted && this.watcher?.see(index, document, entries)) this.#drain.abort(ENOUGH);
    return failed.size === 0;
  }

  /** Never rejects: a fault drains the run, so that the other calls on the wire still reach the journal. */
  async #make(
    index: number,
    call: Call,
    place: string,
    document?: string,
  ): Promise<JournalEntry | undefined> {
    try {
      const options = { drain: this.#drain.signal, abort: this.#abort.signal, place, document };
      const result = await this.#call(call, options);
      const entry = { key: call.key, result };
      this.journal.append(index, entry);
      this.caller.journalled?.(place);
      if (result.outcome === 'ok' && result.attempts > 1) this.sawRecovery = true;
      return entry;
    } catch (error) {
      this.#drain.abort(error);
      return undefined;
    }
  }
}
