import { InputError } from '../../../base/errors.js';
import type { Environment } from '../../../config/env.js';
import type { Price } from '../../../config/schema.js';
import { type Role, ROLES } from '../../../llm/calls.js';
import type { JournalHeader } from '../../../store/journal.js';
import type { Workspace } from '../../../workspace/workspace.js';
import type { Job } from '../../job.js';
import { remoteEndpoints } from '../direct/caller.js';
import type { Engine } from '../engine.js';
import { BatchApi } from './api.js';
import { BatchBudget } from './budget.js';
import { type BatchOptions, executeInBatches } from './execute.js';
import { Lane, Queue } from './model-queue.js';

/** Makes a job's calls through the Batch API of its endpoints. Keys are checked here; nothing is sent yet. */
export async function batchEngine(workspace: Workspace, job: Job, env: Environment): Promise<Engine> {
  const { project, recipe } = job;
  const { notice } = workspace;
  const apis = new Map<string, BatchApi>();
  const close = async (): Promise<void> => {
    await Promise.all([...apis.values()].map((api) => api.close()));
  };
  try {
    for (const name of remoteEndpoints(recipe))
      apis.set(name, new BatchApi(name, project.config.endpoints[name]!, env));
  } catch (error) {
    await close();
    throw error instanceof InputError ? new InputError({ file: project.file.name, ...error.detail }) : error;
  }

  const lanesFor = (header: JournalHeader): BatchOptions['lanes'] => {
    const lanes: BatchOptions['lanes'] = {};
    for (const role of ROLES) {
      const user = recipe[role];
      const api = user && apis.get(user.endpoint);
      if (!api) continue;
      const twin = Object.values(lanes).find((lane) => lane.api === api && lane.model === user.model);
      const queue = twin?.queue ?? new Queue(api, user.model, notice);
      const origin = role === 'app' ? `apps.${recipe.app!.name}` : role;
      lanes[role] = new Lane(api, queue, header[role]?.fingerprint, origin, user.model);
    }
    return lanes;
  };
  return {
    drive({ journal, header }, { maxCost, signal = new AbortController().signal }) {
      const budget =
        maxCost === undefined
          ? undefined
          : new BatchBudget(maxCost, job.prices as Record<Role, Price>, journal);
      return executeInBatches(recipe, journal, { lanes: lanesFor(header), budget, signal, notice });
    },
    close,
  };
}
