import { InputError } from '../../../base/errors.js';
import type { Environment } from '../../../config/env.js';
import type { Price } from '../../../config/schema.js';
import { type Role, ROLES } from '../../../llm/calls.js';
import type { JournalHeader } from '../../../store/journal.js';
import type { Workspace } from '../../../workspace/workspace.js';
import type { Job } from '../../job.js';
import { remoteEndpoints, remoteModel } from '../../pipeline.js';
import type { Engine } from '../engine.js';
import { BatchApi } from './api.js';
import { BatchBudget } from './budget.js';
import { type BatchOptions, executeInBatches } from './execute.js';
import { ModelChannel, TokenQueue } from './model-queue.js';

/** Makes a job's calls through the Batch API of its endpoints. Keys are checked here; nothing is sent yet. */
export async function batchEngine(workspace: Workspace, job: Job, env: Environment): Promise<Engine> {
  const { project, pipeline } = job;
  const { notice } = workspace;
  const apis = new Map<string, BatchApi>();
  const close = async (): Promise<void> => {
    await Promise.all([...apis.values()].map((api) => api.close()));
  };
  try {
    for (const name of remoteEndpoints(pipeline))
      apis.set(name, new BatchApi(name, project.config.endpoints[name]!, env));
  } catch (error) {
    await close();
    throw error instanceof InputError ? new InputError({ file: project.file.name, ...error.detail }) : error;
  }

  const channelsFor = (header: JournalHeader): BatchOptions['channels'] => {
    const channels: BatchOptions['channels'] = {};
    for (const role of ROLES) {
      const choice = remoteModel(pipeline, role);
      const api = choice && apis.get(choice.endpoint);
      if (!api) continue;
      const twin = Object.values(channels).find(
        (channel) => channel.api === api && channel.model === choice.model,
      );
      const queue = twin?.queue ?? new TokenQueue(api, choice.model, notice);
      const origin = role === 'app' ? `apps.${pipeline.app!.name}` : role;
      channels[role] = new ModelChannel(api, queue, header[role]?.fingerprint, origin, choice.model);
    }
    return channels;
  };
  return {
    drive({ journal, header }, { maxCost, signal = new AbortController().signal }) {
      const budget =
        maxCost === undefined
          ? undefined
          : new BatchBudget(maxCost, job.prices as Record<Role, Price>, journal);
      return executeInBatches(pipeline, journal, { channels: channelsFor(header), budget, signal, notice });
    },
    close,
  };
}
