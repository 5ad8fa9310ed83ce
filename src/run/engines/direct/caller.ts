import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError } from '../../../base/errors.js';
import type { Environment } from '../../../config/env.js';
import { BUILTIN, type Project } from '../../../config/project.js';
import type { Call } from '../../../llm/calls.js';
import type { CallOptions, ChatClient, ChatResult } from '../../../llm/chat.js';
import type { PipelineConfig } from '../../pipeline.js';

export interface PlacedCallOptions extends CallOptions {
  /** Where in the journal the result will go. No other call of the run has it, and a resume gives the same. */
  place: string;
}

/** Whatever makes calls. */
export interface Caller {
  /** How many calls it can make at once. It may change during a run. */
  readonly capacity: number;
  call(call: Call, options: PlacedCallOptions): Promise<ChatResult>;
  /** The result of the call at this place is in the journal, so no other copy need be kept. */
  journalled?(place: string): void;
  close(): Promise<void>;
}

export function remoteEndpoints({
  app,
  judge,
  embeddings,
}: Pick<PipelineConfig, 'app' | 'judge' | 'embeddings'>): string[] {
  return [...new Set([app?.endpoint ?? BUILTIN, judge.endpoint, embeddings?.endpoint ?? BUILTIN])].filter(
    (name) => name !== BUILTIN,
  );
}

/** A client for each named endpoint, shared by app and judge. A missing key is found here, before any call. */
export async function connect(
  project: Project,
  names: readonly string[],
  env: Environment,
  notice: (message: string) => void,
): Promise<Caller> {
  const clients = new Map<string, ChatClient>();
  let capacity = 0;
  for (const name of names) {
    const { createChatClient } = await import('../../../llm/client.js');
    const config = project.config.endpoints[name]!;
    try {
      clients.set(name, createChatClient(name, config, env, { notice }));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError({ file: project.file.name, ...error.detail });
    }
    capacity += config.concurrency;
  }
  return {
    capacity: Math.max(1, capacity),
    async call({ endpoint, request, compute }, options) {
      if (!compute) return clients.get(endpoint)!.complete(request, options);
      // Lets signals and the progress bar have their turn.
      await nextTurn();
      options.drain?.throwIfAborted();
      return compute();
    },
    async close() {
      await Promise.all([...clients.values()].map((client) => client.close()));
    },
  };
}
