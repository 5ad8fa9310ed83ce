import { InputError, StoppedError } from '../base/errors.js';
import { type EndpointConfig, OUTPUT_FORMATS, type OutputFormat } from '../config/endpoint.js';
import type { Environment } from '../config/env.js';
import type { ChatReply, ChatRequest, ChatResult } from '../llm/chat.js';
import { createChatClient } from '../llm/client.js';

/** An endpoint, and what is needed to call it. */
export interface Server {
  name: string;
  config: EndpointConfig;
  env: Environment;
  signal: AbortSignal | undefined;
}

export interface Failure {
  /** `no_answer` is any other fault that a run would retry, and `rejected` one that is about this request. */
  symptom:
    | 'key'
    | 'not_found'
    | 'unreachable'
    | 'timeout'
    | 'redirect'
    | 'busy'
    | 'settings'
    | 'stop'
    | 'no_answer'
    | 'rejected';
  problem: string;
  remedy?: string;
}

/** How one call ended. `fallback` is there where the server refused the format, and the client asked in another. */
export type Trial = { reply: ChatReply; fallback?: { format: OutputFormat; notice: string } } | Failure;

/** By the words of a stop, which are the same for an endpoint and an `http` app. Any other stop is shown as it is. */
const STOPS: [Failure['symptom'], RegExp][] = [
  ['key', /accept the key|wants a key|denied access|api_key_command/],
  ['not_found', /has no (model|such route)/],
  ['unreachable', /cannot be reached/],
  ['redirect', /redirects/],
  ['busy', /asks for a wait/],
];

/** By the reason of a call that ran out of attempts. */
const ERRORS: [Failure['symptom'], RegExp][] = [
  ['unreachable', /^no connection/],
  ['timeout', /^timed out/],
];

/** A rate limit that lasts longer makes the check inconclusive. */
const MAX_WAIT_SECONDS = 5;
const FORMAT_NAME = new RegExp(`\\b(${OUTPUT_FORMATS.join('|')})\\b`, 'g');

/** Makes a call, and gives back its failure as a value. */
export async function attempt(call: () => Promise<ChatResult>): Promise<Trial> {
  try {
    const result = await call();
    if (result.outcome === 'ok') return { reply: result };
    if (result.outcome === 'error') {
      const [symptom = 'no_answer'] = ERRORS.find(([, words]) => words.test(result.reason)) ?? [];
      return { symptom, problem: result.reason };
    }
    return { symptom: 'rejected', problem: `the call ended as ${result.outcome} (${result.reason})` };
  } catch (error) {
    if (error instanceof InputError) {
      const { place, problem, remedy } = error.detail;
      if (place?.endsWith('.api_key_env')) return { symptom: 'key', problem, remedy };
      return { symptom: 'settings', problem: place ? `${place}: ${problem}` : problem, remedy };
    }
    if (!(error instanceof StoppedError)) throw error;
    const { problem, remedy } = error;
    const [symptom = 'stop'] = STOPS.find(([, words]) => words.test(ownWords(problem))) ?? [];
    return { symptom, problem, remedy };
  }
}

/** One request through the client that a run uses, with no retry. */
export async function tryRequest(
  { name, config, env, signal }: Server,
  request: ChatRequest,
): Promise<Trial> {
  const notices: string[] = [];
  const trial = await attempt(async () => {
    const max_wait_seconds = Math.min(config.max_wait_seconds, MAX_WAIT_SECONDS);
    const client = createChatClient(name, { ...config, max_attempts: 1, max_wait_seconds }, env, {
      notice: (message) => notices.push(message),
    });
    try {
      return await client.complete(request, { drain: signal, abort: signal });
    } finally {
      await client.close();
    }
  });
  // The notice of a fallback names the format that was refused, and then the next one.
  const formatsIn = (notice: string): string[] => ownWords(notice).match(FORMAT_NAME) ?? [];
  const fallbacks = notices.filter((notice) => formatsIn(notice).length > 1);
  if (!('reply' in trial) || fallbacks.length === 0) return trial;
  const format = formatsIn(fallbacks.at(-1)!).at(-1) as OutputFormat;
  return { ...trial, fallback: { format, notice: fallbacks[0]! } };
}

/** What a server said stands in brackets, and could hold any words. */
function ownWords(message: string): string {
  return message.split(' (')[0]!;
}
