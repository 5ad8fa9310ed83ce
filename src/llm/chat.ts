import type { OutputFormat, Sampling } from '../config/endpoint.js';

export interface Message {
  role: 'system' | 'user' | 'assistant';
  content: string;
}

export interface ChatRequest extends Sampling {
  model: string;
  messages: Message[];
  /** Ask for an embedding of each message's content, in place of a reply. The reply's text is the vectors as JSON. */
  embed?: boolean;
  /** Ask for JSON of this schema. Absent: plain text. */
  output?: { name: string; schema: Record<string, unknown>; format: OutputFormat };
  /** The config key that these settings come from, such as `apps.basic` or `judge`, for messages. */
  origin: string;
  /** The document's id. Calls that share it count as one when deciding whether the endpoint fails on everything. */
  document?: string;
}

/** Tokens of every attempt that was billed; null where the server reported none. */
export interface Usage {
  prompt_tokens: number | null;
  completion_tokens: number | null;
}

interface Billed {
  usage: Usage;
  /** Requests sent for this call, with those that failed. */
  attempts: number;
}

interface ChatReply extends Billed {
  outcome: 'ok';
  /** The reply, or a tool call's arguments, without `<think>` blocks. It may be empty. */
  text: string;
  /** The token cap or the model's context ended the reply. */
  cutOff: boolean;
  /** Present, and true, where the server's token count shows that it dropped part of the prompt. */
  inputCut?: boolean;
  /** The model that the server says it used. */
  model: string | null;
  /** The duration of the attempt that succeeded, without queueing or backoff. */
  latencyMs: number | null;
}

export interface ChatFailure extends Billed {
  /** `error` is a transient fault that outlasted every attempt; a retry will not fix the other outcomes. */
  outcome: 'refused' | 'content_filter' | 'context_overflow' | 'rejected' | 'error';
  reason: string;
}

export type ChatResult = ChatReply | ChatFailure;

export interface CallOptions {
  /** Once aborted, no further request is sent and waiting calls reject; requests in flight may finish. */
  drain?: AbortSignal;
  /** Once aborted, requests in flight are dropped too. */
  abort?: AbortSignal;
}

/** One endpoint, with its limits and the only retry layer. */
export interface ChatClient {
  /** Rejects with a StoppedError when no further call can succeed, or with the reason of a signal. */
  complete(request: ChatRequest, options?: CallOptions): Promise<ChatResult>;
  close(): Promise<void>;
}
