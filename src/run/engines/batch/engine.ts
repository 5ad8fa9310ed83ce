import { ROLES } from '../../../llm/calls.js';
import type { JournalHeader } from '../../../store/journal.js';
import { remoteModel } from '../../pipeline.js';
import { openClients } from '../clients.js';
import type { ConnectEngine } from '../engine.js';
import { BatchApi } from './api.js';
import { BatchExecution, type BatchOptions } from './execute.js';
import { ModelChannel, TokenQueue } from './model-queue.js';

/** Makes a job's calls through the Batch API of its endpoints. */
export const connect: ConnectEngine = async (
  workspace,
  job,
  { budget, signal = new AbortController().signal },
) => {
  const { pipeline } = job;
  const { notice } = workspace;
  const { clients: apis, close } = await openClients(
    workspace,
    job,
    (...args) => new BatchApi(...args, signal),
  );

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
      channels[role] = new ModelChannel(api, queue, header[role]?.fingerprint, origin, choice.model, notice);
    }
    return channels;
  };
  return {
    makeCalls: ({ journal, header }) =>
      new BatchExecution(pipeline, journal, { channels: channelsFor(header), budget, signal, notice }).run(),
    close,
  };
};
