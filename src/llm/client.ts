import { setImmediate as nextTurn } from 'node:timers/promises';
import { StoppedError } from '../base/errors.js';
import type { EndpointConfig } from '../config/endpoint.js';
import type { Environment } from '../config/env.js';
import { resolveAccess } from './access.js';
import { type Attempt, readAttempt } from './attempt.js';
import { promptTokens } from './calls.js';
import type { CallOptions, ChatClient, ChatRequest, ChatResult } from './chat.js';
import { inputWasCut } from './completion.js';
import { type Outcome, outcomeOf } from './concurrency/limit.js';
import { Fallbacks } from './errors/fallbacks.js';
import { stopError } from './fatal-errors.js';
import { wasAbandoned } from './faults.js';
import { MAX_REDIRECTS } from './fetch.js';
import type { Exchange } from './http.js';
import { tokenCap } from './request.js';
import { Readability } from './replies/readability.js';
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
  /** By model. */
  private readonly fallbacks = new Map<string, Fallbacks>();
  private readonly readability = new Readability();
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

  async complete(request: ChatRequest, options?: CallOptions): Promise<ChatResult> {
    const { name, config, proxyVariable } = this;
    const fallbacks = this.fallbacks.get(request.model) ?? new Fallbacks(name, this.options.notice);
    this.fallbacks.set(request.model, fallbacks);
    let abandoned = 0;
    const attempt = async (signals: readonly AbortSignal[]): Promise<Outcome> => {
      if (options?.drain) {
        // The reply that freed this slot may have spent the budget, and is booked within this turn of the event loop.
        await nextTurn();
        options.drain.throwIfAborted();
      }
      const sent = fallbacks.apply(request);
      const exchange = await this.transport.send(
        modelCall(sent, config),
        signals,
        config.timeout_seconds * 1000,
      );
      if (wasAbandoned(exchange)) abandoned++;
      return outcomeOf(fallbacks.review(sent, this.read(sent, exchange)), exchange);
    };
    const result = await this.retrier.run(
      {
        request,
        tokens: () => promptTokens(request) + (tokenCap(request) ?? 0),
        attempt,
        stopError: (cause, reason) => stopError(cause, reason, { name, config, request, proxyVariable }),
      },
      options,
    );
    return { ...result, ...(abandoned > 0 && { abandoned }) };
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

  private read(request: ChatRequest, exchange: Exchange): Attempt {
    const attempt = readAttempt(exchange, {
      format: request.output?.format,
      extra_body: request.extra_body,
      embedded: request.embed ? request.messages.length : undefined,
      now: (this.options.clock ?? systemClock).now(),
      redactor: this.redactor,
      timeoutSeconds: this.config.timeout_seconds,
    });
    if (
      attempt.kind === 'reply' &&
      !request.embed &&
      inputWasCut(request.messages, attempt.usage.prompt_tokens)
    )
      attempt.reply.inputCut = true;
    return this.readability.check(request, attempt);
  }
}
