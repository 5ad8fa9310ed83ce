import { StoppedError } from '../base/errors.js';
import { type EndpointConfig, OUTPUT_FORMATS } from '../config/endpoint.js';
import type { Environment } from '../config/env.js';
import { resolveAccess } from './access.js';
import { readAttempt } from './attempt.js';
import { promptTokens } from './calls.js';
import type { CallOptions, ChatClient, ChatRequest, ChatResult } from './chat.js';
import { inputWasCut } from './completion.js';
import { type Outcome, outcomeOf } from './concurrency/limit.js';
import { stopError } from './fatal-errors.js';
import { MAX_REDIRECTS } from './fetch.js';
import { Retrier, type RetrierOptions } from './retrier.js';
import { createRedactor, type Redactor } from './secrets.js';
import { modelCall, Transport } from './transport.js';
import { systemClock } from './waiting.js';

export interface ClientOptions extends RetrierOptions {
  /** Called once for each change that the client makes on its own, such as a fallback to another format. */
  notice?: (message: string) => void;
}

/** The client of the endpoint `name`. Throws an InputError if a variable that it needs is unusable. */
export function createChatClient(
  name: string,
  config: EndpointConfig,
  env: Environment,
  options: ClientOptions = {},
): ChatClient {
  return new EndpointClient(name, config, env, options);
}

class EndpointClient implements ChatClient {
  private readonly transport: Transport;
  private readonly redactor: Redactor;
  private readonly proxyVariable: string | undefined;
  private readonly retrier: Retrier;
  /** Holds "format model" for each format that a model has rejected. */
  private readonly rejectedFormats = new Set<string>();
  private closed = false;

  constructor(
    private readonly name: string,
    private readonly config: EndpointConfig,
    env: Environment,
    private readonly options: ClientOptions,
  ) {
    const access = resolveAccess(name, config, env);
    // undici's default of 300 s of silence would undercut a longer `timeout_seconds`.
    this.transport = new Transport(config, access, { maxRedirects: MAX_REDIRECTS, idleTimeoutMs: 0 });
    this.redactor = createRedactor(access.secrets);
    this.proxyVariable = access.proxy?.variable;
    this.retrier = new Retrier(config, options);
  }

  get capacity(): number {
    return this.retrier.capacity;
  }

  complete(request: ChatRequest, options?: CallOptions): Promise<ChatResult> {
    const { name, config, proxyVariable } = this;
    return this.retrier.run(
      {
        request,
        tokens: () => promptTokens(request) + (request.max_tokens ?? 0),
        attempt: (signals) => this.attempt(this.inAcceptedFormat(request), signals),
        stopError: (cause, reason) => stopError(cause, reason, { name, config, request, proxyVariable }),
      },
      options,
    );
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    const settled = this.retrier.describeConcurrency(`endpoint ${this.name}`);
    if (settled) this.options.notice?.(settled);
    this.retrier.close(
      new StoppedError(`the client of endpoint ${this.name} is closed`, 'Create a new one.'),
    );
    await this.transport.close();
  }

  private async attempt(request: ChatRequest, signals: readonly AbortSignal[]): Promise<Outcome> {
    const { config } = this;
    const exchange = await this.transport.send(
      modelCall(request, config),
      signals,
      config.timeout_seconds * 1000,
    );
    const attempt = readAttempt(exchange, {
      format: request.output?.format,
      embedded: request.embed ? request.messages.length : undefined,
      now: (this.options.clock ?? systemClock).now(),
      redactor: this.redactor,
      timeoutSeconds: config.timeout_seconds,
    });
    if (attempt.kind === 'format') this.dropFormat(request, attempt.reason);
    if (
      attempt.kind === 'reply' &&
      !request.embed &&
      inputWasCut(request.messages, attempt.usage.prompt_tokens)
    )
      attempt.reply.inputCut = true;
    return outcomeOf(attempt, exchange);
  }

  private inAcceptedFormat(request: ChatRequest): ChatRequest {
    const { output, model } = request;
    if (!output || this.rejectedFormats.size === 0) return request;
    const formats = OUTPUT_FORMATS.slice(OUTPUT_FORMATS.indexOf(output.format));
    const format = formats.find((candidate) => !this.rejectedFormats.has(`${candidate} ${model}`)) ?? 'text';
    return { ...request, output: { ...output, format } };
  }

  /** Only the format that was sent is marked as rejected, so concurrent rejections cause one fallback. */
  private dropFormat(sent: ChatRequest, reason: string): void {
    const key = `${sent.output?.format} ${sent.model}`;
    if (this.rejectedFormats.has(key)) return;
    this.rejectedFormats.add(key);
    const next = this.inAcceptedFormat(sent).output?.format;
    this.options.notice?.(
      `${sent.model} at endpoint ${this.name} rejects the format ${sent.output?.format}, so ${sent.origin} asks with ${next} (${reason})`,
    );
  }
}
