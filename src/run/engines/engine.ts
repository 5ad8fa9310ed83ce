import { withDotEnv } from '../../config/env.js';
import type { Price } from '../../config/schema.js';
import { type Role, ROLES } from '../../llm/calls.js';
import type { Workspace } from '../../workspace/workspace.js';
import { withBudget } from '../budget.js';
import type { Job, OpenJournal } from '../job.js';
import { remoteEndpoints, remoteModel } from '../pipeline.js';
import { type Caller, connect } from './direct/caller.js';
import { execute, type ExecuteOptions, type Watcher } from './direct/execute.js';

export interface CallingOptions extends ExecuteOptions {
  /** Stop, resumably, before the run costs more than this. It needs `prices` in the config. */
  maxCost?: number;
  /** Make the calls through the endpoints' Batch API. */
  batch?: boolean;
  /** The address of a Redis, through which workers make the calls. */
  queue?: string;
}

/** A way of making a job's calls. Each leaves the same entries in the journal, and so yields the same run. */
export interface Engine {
  /** Makes the calls that the journal lacks. */
  drive(started: OpenJournal, options: CallingOptions, watcher?: Watcher): Promise<void>;
  close(): Promise<void>;
}

/** Checks keys and prices, and makes the clients. Nothing is sent yet. */
export async function connectJob(workspace: Workspace, job: Job, options: CallingOptions): Promise<Engine> {
  const { project, pipeline, prices } = job;
  const unpriced = ROLES.find((role) => !prices[role]);
  if (options.maxCost !== undefined && unpriced) {
    const { model } = remoteModel(pipeline, unpriced)!;
    const example = `"prices": { "${model}": { "input_per_million": 0.15, "output_per_million": 0.6 } }`;
    throw project.file.error(
      ['prices'],
      `--max-cost needs the price of "${model}"`,
      `Add ${example} with your figures.`,
    );
  }
  if (options.queue !== undefined)
    return (await import('./queue/engine.js')).queueEngine(workspace, job, options.queue);
  const names = remoteEndpoints(pipeline);
  const env = names.length > 0 ? await withDotEnv(workspace.env, workspace.root) : workspace.env;
  if (options.batch) return (await import('./batch/engine.js')).batchEngine(workspace, job, env);
  const caller = await connect(job, names, env, workspace.notice);
  return { drive: (...args) => driveCaller(job, caller, ...args), close: () => caller.close() };
}

/** Works through the documents with a caller that answers one call at a time. */
export function driveCaller(
  job: Job,
  caller: Caller,
  { journal }: OpenJournal,
  options: CallingOptions,
  watcher?: Watcher,
): Promise<void> {
  const { maxCost } = options;
  const budgeted =
    maxCost === undefined ? caller : withBudget(caller, maxCost, job.prices as Record<Role, Price>, journal);
  return execute(job.pipeline, journal, budgeted, options, watcher);
}
