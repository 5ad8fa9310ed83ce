import { StoppedError } from '../base/errors.js';
import { type EndpointConfig, OUTPUT_FORMATS } from '../config/endpoint.js';
import type { Environment } from '../config/env.js';
import { resolveAccess } from './access.js';
import { type Attempt, NO_USAGE, readAttempt } from './attempt.js';
import { promptTokens } from './calls.js';
import type { CallOptions, ChatClient, ChatFailure, ChatRequest, ChatResult, Usage } from './chat.js';
import { addUsage, inputWasCut } from './completion.js';
import { type StopCause, stopError } from './fatal-errors.js';
import { Health } from './health.js';
import { localPacer, type Pacer } from './pacing.js';
import { createRedactor, type Redactor } from './secrets.js';
import { Slots } from './slots.js';
import { modelCall, Transport } from './transport.js';
import { type Clock, sleep, systemClock } from './waiting.js';

export interface ClientOptions {
  /** Called once for each change that the client makes on its own, such as a fallback to another format. */
  notice?: (message: string) => void;
  /** Replaces this process's own pacer, so that several processes can share a rate limit. */
  pacer?: Pacer;
  clock?: Clock;
  /** Uniform on [0, 1), for jitter. */
  random?: () => number;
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

const MAX_REDIRECTS = 3;
const MAX_BACKOFF_MS = 60_000;
/** The shortest wait after a 429, so that `retry-after: 0` cannot make a busy loop. */
const MIN_WAIT_MS = 5;
/** Failed connections in a row before an endpoint counts as unreachable, however low `max_attempts` is. */
const UNREACHABLE_TO_STOP = 3;

/** One call, over all its attempts. */
interface Call {
  request: ChatRequest;
  health: Health;
  /** Signals that end the call while it waits for a slot, its turn or a retry. */
  waitSignals: AbortSignal[];
  /** Signals that also drop a request in flight. */
  requestSignals: AbortSignal[];
  usage: Usage;
  attempts: number;
  /** The attempts that count against `max_attempts`. */
  failures: number;
  rateLimits: number;
  waitedMs: number;
  firstRequest: number;
}

/** A result, or the milliseconds to wait before the next attempt. */
type Step = ChatResult | number;

class EndpointClient implements ChatClient {
  private readonly transport: Transport;
  private readonly redactor: Redactor;
  private readonly proxyVariable: string | undefined;
  private readonly slots: Slots;
  private readonly clock: Clock;
  private readonly pacer: Pacer | undefined;
  private readonly stopped = new AbortController();
  private readonly closed = new AbortController();
  private readonly healths = new Map<string, Health>();
  /** Holds "format model" for each format that a model has rejected. */
  private readonly rejectedFormats = new Set<string>();
  private unreachable = 0;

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
    this.slots = new Slots(config.concurrency);
    this.clock = options.clock ?? systemClock;
    this.pacer = options.pacer ?? localPacer(config, this.clock);
  }

  async complete(request: ChatRequest, { drain, abort }: CallOptions = {}): Promise<ChatResult> {
    const health = this.healths.get(request.origin) ?? new Health();
    this.healths.set(request.origin, health);
    const call: Call = {
      request,
      health,
      waitSignals: [this.stopped.signal, abort, drain].filter((signal) => signal !== undefined),
      requestSignals: abort ? [abort, this.closed.signal] : [this.closed.signal],
      usage: NO_USAGE,
      attempts: 0,
      failures: 0,
      rateLimits: 0,
      waitedMs: 0,
      firstRequest: 0,
    };
    for (;;) {
      await this.slots.take(call.attempts > 0, call.waitSignals);
      const step = await this.attempt(call).finally(() => this.slots.release());
      if (typeof step !== 'number') return step;
      if (step > 0) await sleep(this.clock, step, call.waitSignals);
    }
  }

  async close(): Promise<void> {
    if (this.closed.signal.aborted) return;
    const reason = new StoppedError(`the client of endpoint ${this.name} is closed`, 'Create a new one.');
    this.stopped.abort(reason);
    this.closed.abort(reason);
    await this.transport.close();
  }

  /** Runs within a slot, so that a stop takes hold before the slot moves on. */
  private async attempt(call: Call): Promise<Step> {
    const { config, clock } = this;
    const { health } = call;
    const booked = this.pacer ? await this.pace(this.pacer, call) : 0;
    for (const signal of call.waitSignals) signal.throwIfAborted();

    const request = this.inAcceptedFormat(call.request);
    const { wave } = this.slots;
    const number = health.requestSent();
    if (call.attempts++ === 0) call.firstRequest = number;
    const start = clock.now();
    const exchange = await this.transport
      .send(modelCall(request, config), call.requestSignals, config.timeout_seconds * 1000)
      .finally(() => health.requestEnded(number));
    const now = clock.now();

    const attempt = readAttempt(exchange, {
      format: request.output?.format,
      embedded: request.embed ? request.messages.length : undefined,
      now,
      redactor: this.redactor,
      timeoutSeconds: config.timeout_seconds,
    });
    call.usage = addUsage(call.usage, attempt.usage);
    this.unreachable = attempt.kind === 'unreachable' ? this.unreachable + 1 : 0;
    if (attempt.kind === 'rate_limit') this.slots.lower(wave);
    const { prompt_tokens, completion_tokens } = attempt.usage;
    if (this.pacer && prompt_tokens !== null) {
      // A correction that fails must not cost a reply that was paid for; the next booking reports the fault.
      Promise.resolve(this.pacer.correct(prompt_tokens + (completion_tokens ?? 0) - booked)).catch(() => {});
    }
    return this.decide(call, attempt, request, now - start);
  }

  /** Waits for the call's turn, and returns the tokens that were booked. */
  private async pace(pacer: Pacer, { request, waitSignals }: Call): Promise<number> {
    const tokens = promptTokens(request) + (request.max_tokens ?? 0);
    const delay = await pacer.reserve(tokens);
    if (delay > 0) await sleep(this.clock, delay, waitSignals);
    return tokens;
  }

  private decide(call: Call, attempt: Attempt, sent: ChatRequest, latencyMs: number): Step {
    switch (attempt.kind) {
      case 'reply': {
        call.health.answered();
        this.slots.raise();
        const cut = !sent.embed &&
          inputWasCut(sent.messages, attempt.usage.prompt_tokens) && { inputCut: true };
        return { ...attempt.reply, ...cut, latencyMs, usage: call.usage, attempts: call.attempts };
      }
      case 'row':
        if (attempt.outcome !== 'rejected') call.health.answered();
        else if (call.health.rejected(call)) this.stop('all_rejected', attempt.reason, call);
        return failure(call, attempt.outcome, attempt.reason);
      case 'format':
        this.dropFormat(sent, attempt.reason);
        return 0;
      case 'fatal':
        return this.stop(attempt.cause, attempt.reason, call);
      case 'rate_limit':
        return this.afterRateLimit(call, attempt.reason, attempt.retryAfterMs);
      default:
        return this.afterFailure(call, attempt.reason, attempt.retryAfterMs);
    }
  }

  private afterRateLimit(call: Call, reason: string, retryAfterMs: number | null): Step {
    this.refuseLongWait(call, reason, retryAfterMs);
    const first = retryAfterMs === null ? Math.max(this.config.backoff_ms, MIN_WAIT_MS) : MIN_WAIT_MS;
    const backoff = this.backoff(first, call.rateLimits++);
    const left = this.config.max_wait_seconds * 1000 - call.waitedMs;
    if (left <= 0 || left < (retryAfterMs ?? 0)) {
      if (call.health.silentSince(call)) this.stop('long_wait', reason, call);
      return failure(call, 'error', `still rate limited after max_wait_seconds: ${reason}`);
    }
    const delay = Math.min(left, Math.max(retryAfterMs ?? 0, backoff));
    call.waitedMs += delay;
    return delay;
  }

  private afterFailure(call: Call, reason: string, retryAfterMs: number | null): Step {
    this.refuseLongWait(call, reason, retryAfterMs);
    if (++call.failures < this.config.max_attempts) {
      return Math.max(retryAfterMs ?? 0, this.backoff(this.config.backoff_ms, call.failures - 1));
    }
    if (this.unreachable >= Math.max(UNREACHABLE_TO_STOP, call.failures))
      this.stop('unreachable', reason, call);
    if (call.health.failed(call)) this.stop('down', reason, call);
    return failure(call, 'error', reason);
  }

  private refuseLongWait(call: Call, reason: string, retryAfterMs: number | null): void {
    if (retryAfterMs === null || retryAfterMs <= this.config.max_wait_seconds * 1000) return;
    this.stop('long_wait', `${reason}; retry after ${Math.ceil(retryAfterMs / 1000)} s`, call);
  }

  /** Uniform between half and all of min(60 s, first * 2^doublings). */
  private backoff(firstMs: number, doublings: number): number {
    const random = this.options.random ?? Math.random;
    return (Math.min(MAX_BACKOFF_MS, firstMs * 2 ** doublings) * (1 + random())) / 2;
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

  /** Stops the client: requests in flight may finish, and every other call rejects with the first cause. */
  private stop(cause: StopCause, reason: string, { request }: Call): never {
    const { name, config, proxyVariable } = this;
    this.stopped.abort(stopError(cause, reason, { name, config, request, proxyVariable }));
    throw this.stopped.signal.reason;
  }
}

function failure({ usage, attempts }: Call, outcome: ChatFailure['outcome'], reason: string): ChatFailure {
  return { outcome, reason, usage, attempts };
}
