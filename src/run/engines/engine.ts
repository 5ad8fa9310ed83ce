import type { Document } from '../../documents/document.js';
import type { JournalEntry } from '../../llm/calls.js';
import type { RunMeta } from '../../store/run-meta.js';
import type { Workspace } from '../../workspace/workspace.js';
import { Budget } from '../budget.js';
import type { Job } from '../job.js';
import type { OpenJournal } from '../journal.js';

export interface Progress {
  done: number;
  total: number;
  /** Documents with a call that failed in the end. */
  failed: number;
}

export interface CallingOptions {
  /** Stops the run. Calls on the wire are paid for, so they get a few seconds to come back. */
  signal?: AbortSignal;
  progress?: (progress: Progress) => void;
  /** Stop, resumably, before the run costs more than this. It needs `prices` in the config. */
  maxCost?: number;
  /** Make the calls through the endpoints' Batch API. */
  batch?: boolean;
  /** The address of a Redis, through which workers make the calls. */
  queue?: string;
}

/** How one command makes its calls. All of its jobs share the budget. */
export interface Calling extends Omit<CallingOptions, 'maxCost'> {
  budget: Budget | undefined;
}

export function callingOf({ signal, progress, maxCost, batch, queue }: CallingOptions): Calling {
  return { signal, progress, batch, queue, budget: maxCost === undefined ? undefined : new Budget(maxCost) };
}

/** Sees each document once its calls are done, and can end the run early. */
export interface Watcher {
  /** The order in which to work on the documents. */
  order: readonly number[];
  /** Set once it has ended the run. */
  cutShort: RunMeta['cut_short'];
  /** True ends the run. */
  see(index: number, document: Document, entries: readonly JournalEntry[]): boolean;
}

/** A way of making a job's calls. Each leaves the same entries in the journal, and so yields the same run. */
export interface Engine {
  /** Makes the calls that the journal lacks. */
  makeCalls(open: OpenJournal, watcher?: Watcher): Promise<void>;
  close(): Promise<void>;
}

/** Checks keys and makes the clients. Nothing is sent yet. */
export type ConnectEngine = (workspace: Workspace, job: Job, calling: Calling) => Promise<Engine>;
