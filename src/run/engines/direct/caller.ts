import { InputError } from '../../../base/errors.js';
import type { Environment } from '../../../config/env.js';
import { type Call, isLocal } from '../../../llm/calls.js';
import type { CallOptions, ChatClient, ChatResult } from '../../../llm/chat.js';
import type { Job } from '../../job.js';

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

/** A client for each named endpoint, shared by app and judge. A missing key is found here, before any call. */
export async function connect(
  { project, pipeline }: Job,
  names: readonly string[],
  env: Environment,
  notice: (message: string) => void,
): Promise<Caller> {
  const clients = new Map<string, ChatClient>();
  let capacity = pipeline.app?.concurrency ?? 0;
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
    call: (call, options) =>
      isLocal(call) ? call.perform(options) : clients.get(call.endpoint)!.complete(call.request, options),
    async close() {
      await Promise.all([...clients.values()].map((client) => client.close()));
    },
  };
}
