import { openClients } from '../clients.js';
import type { ConnectEngine } from '../engine.js';
import type { Caller } from './caller.js';
import { execute } from './execute.js';

/** Makes a job's calls from this process. */
export const connect: ConnectEngine = async (workspace, job, calling) => {
  const { notice } = workspace;
  const { clients, close } = await openClients(workspace, job, async (name, config, env) =>
    (await import('../../../llm/client.js')).createChatClient(name, config, env, { notice }),
  );
  const caller: Caller = {
    get capacity() {
      return [...clients.values()].reduce((sum, client) => sum + client.capacity, 0);
    },
    call: ({ endpoint, request }, options) => clients.get(endpoint)!.complete(request, options),
  };
  return {
    makeCalls: ({ journal }, watcher) => execute(job.pipeline, journal, caller, calling, watcher),
    close,
  };
};
