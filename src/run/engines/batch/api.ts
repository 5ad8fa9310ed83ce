import { openAsBlob } from 'node:fs';
import { InputError, StoppedError } from '../../../base/errors.js';
import { type Fields, fieldsOf, listOf, parseJson, textOf } from '../../../base/json.js';
import { type BatchConfig, batchConfig, type EndpointConfig } from '../../../config/endpoint.js';
import type { Environment } from '../../../config/env.js';
import { resolveAccess } from '../../../llm/access.js';
import { type Attempt, NO_USAGE, readAttempt } from '../../../llm/attempt.js';
import type { ChatRequest } from '../../../llm/chat.js';
import { type StopCause, stopError } from '../../../llm/fatal-errors.js';
import { type Exchange, MAX_RESPONSE_BYTES, networkFault } from '../../../llm/http.js';
import { isDatedAzure } from '../../../llm/request.js';
import { createRedactor, type Redactor } from '../../../llm/secrets.js';
import { type Operation, Transport } from '../../../llm/transport.js';
import { sleep, systemClock } from '../../../llm/waiting.js';
import { batchRoute, readResultLine, type ResultLine, splitLines } from './lines.js';
import { type BatchState, queueLimit, readBatchState } from './state.js';

/** How long a batch that was just created may be missing from the list. */
const LISTING_LAG_MS = 5_000;
/** How far our clock may be from the endpoint's. */
const CLOCK_SKEW_SECONDS = 86_400;
const MIN_WAIT_MS = 5;
const DELETE_TIMEOUT_MS = 10_000;

/** All that is needed to create a batch, and to find it again after a failure. */
interface PlannedBatch {
  tag: string;
  file_id: string;
  /** Seconds since 1970. */
  created_at: number;
}

/** The endpoint does not know a batch or a file that it once had. */
export class GoneError extends StoppedError {}

/**
 * An endpoint's Batch API. Transient faults are retried here; any other fault is a StoppedError, which names the
 * given `request` in place of its whole batch.
 */
export class BatchApi {
  readonly settings: BatchConfig;
  readonly redactor: Redactor;
  readonly #transport: Transport;
  readonly #proxyVariable: string | undefined;

  constructor(
    readonly name: string,
    readonly config: EndpointConfig,
    env: Environment,
    private readonly signal: AbortSignal,
  ) {
    if (isDatedAzure(config)) {
      throw new InputError({
        place: `endpoints.${name}.azure`,
        problem: "--batch does not work with Azure's dated API versions",
        remedy: 'Leave --batch out, or use the base_url that ends in /openai/v1.',
      });
    }
    const access = resolveAccess(name, config, env);
    this.settings = batchConfig(config);
    this.redactor = createRedactor(access.secrets);
    // The timeout bounds a silence and not a whole request, since a file may be 200 MB.
    const idleTimeoutMs = Math.ceil(config.timeout_seconds * 1000);
    this.#transport = new Transport(config, access, { maxRedirects: 0, idleTimeoutMs });
    this.#proxyVariable = access.proxy?.variable;
  }

  /** Uploads an input file, and returns its id. */
  async upload(path: string, tag: string, request: ChatRequest): Promise<string> {
    const file = new File([await openAsBlob(path)], `sumdrift-${tag}.jsonl`);
    const upload: Operation = (openai, options) => openai.files.create({ file, purpose: 'batch' }, options);
    return textOf((await this.#fetchWithRetries('upload', upload, request)).id);
  }

  /** A request that fails may still have made the batch, so the batch is looked for before the request is repeated. */
  async create(planned: PlannedBatch, request: ChatRequest): Promise<BatchState> {
    const body = {
      input_file_id: planned.file_id,
      endpoint: batchRoute(request),
      completion_window: '24h' as const,
      metadata: { sumdrift: planned.tag },
    };
    const create: Operation = (openai, options) => openai.batches.create(body, options);
    const retry = this.#retrier('create', request);
    for (;;) {
      const exchange = await this.#transport.send(create, [this.signal]);
      const answer = bodyOf(exchange);
      if (succeeded(exchange) && textOf(answer.id)) return readBatchState(answer);
      if (queueLimit(answer.error))
        return readBatchState({ status: 'failed', errors: { data: [answer.error] } });
      await retry(exchange);
      const made = await this.find(planned, request);
      if (made) return made;
    }
  }

  /** The batch that was created from this plan, if there is one. */
  async find(planned: PlannedBatch, request: ChatRequest): Promise<BatchState | undefined> {
    const found = await this.#search(planned, request);
    if (found) return found;
    await this.wait(Math.min(LISTING_LAG_MS, this.settings.poll_seconds * 1000));
    return this.#search(planned, request);
  }

  async retrieve(id: string, request: ChatRequest): Promise<BatchState> {
    const retrieve: Operation = (openai, options) => openai.batches.retrieve(id, options);
    return { ...readBatchState(await this.#fetchWithRetries('read', retrieve, request)), id };
  }

  /** A download that breaks starts again, so lines may repeat. */
  async *results(file: string, request: ChatRequest): AsyncGenerator<ResultLine> {
    const content: Operation = (openai, options) => openai.files.content(file, options);
    const retry = this.#retrier('read', request);
    for (;;) {
      try {
        const chunks = this.#transport.download(content, this.signal);
        for await (const line of splitLines(chunks, MAX_RESPONSE_BYTES)) yield readResultLine(line);
        return;
      } catch (error) {
        this.signal.throwIfAborted();
        if (error instanceof StoppedError) throw error;
        await retry(networkFault(error));
      }
    }
  }

  /** Tries once to delete a file, and ignores a failure. */
  async deleteFile(id: string): Promise<void> {
    const remove: Operation = (openai, options) => openai.files.delete(id, options);
    await this.#transport.send(remove, [this.signal], DELETE_TIMEOUT_MS).catch(() => {});
  }

  /** Classifies a result line in the same way as the response to a live call. */
  read({ status, body, error }: Omit<ResultLine, 'id'>, request: ChatRequest): Attempt {
    if (status !== undefined)
      return this.#classify(
        { kind: 'response', status, headers: {}, text: JSON.stringify(body ?? { error }) },
        request,
      );
    const { code, message } = fieldsOf(error);
    const reason = this.redactor.line([code, message].map(textOf).filter(Boolean).join(': '));
    const attempt = this.read({ status: 400, body: { error }, error }, request);
    // With no status to go by, a fault that names no known cause is taken to be transient.
    if (attempt.kind !== 'reply' && !(attempt.kind === 'row' && attempt.outcome === 'rejected'))
      return { ...attempt, reason };
    return {
      kind: 'passing',
      reason: reason || 'the batch gave no result',
      retryAfterMs: null,
      usage: NO_USAGE,
    };
  }

  stop(cause: StopCause, reason: string, request: ChatRequest): StoppedError {
    const { name, config } = this;
    return stopError(cause, reason, { name, config, request, proxyVariable: this.#proxyVariable });
  }

  wait(ms: number): Promise<void> {
    return sleep(systemClock, ms, [this.signal]);
  }

  close(): Promise<void> {
    return this.#transport.close();
  }

  /** Pages through the endpoint's batches, which are listed newest first. */
  async #search(
    { tag, file_id, created_at }: PlannedBatch,
    request: ChatRequest,
  ): Promise<BatchState | undefined> {
    const seen = new Set<string | undefined>();
    for (let after: string | undefined; !seen.has(after);) {
      seen.add(after);
      const list: Operation = (openai, options) => openai.batches.list({ limit: 100, after }, options);
      const page = await this.#fetchWithRetries('list', list, request);
      const batches = listOf(page.data).map(fieldsOf);
      const ours = batches.find(
        (batch) => fieldsOf(batch.metadata).sumdrift === tag || batch.input_file_id === file_id,
      );
      if (ours) return readBatchState(ours);
      const isOld = (batch: Fields): boolean => Number(batch.created_at) < created_at - CLOCK_SKEW_SECONDS;
      if (!page.has_more || batches.every(isOld)) break;
      after = textOf(batches.at(-1)!.id);
    }
    return undefined;
  }

  /** Repeats a request until its response has the field that the step must give. */
  async #fetchWithRetries(
    step: Exclude<Step, 'create'>,
    operation: Operation,
    request: ChatRequest,
  ): Promise<Fields> {
    const field = { upload: 'id', read: 'status', list: 'data' }[step];
    const retry = this.#retrier(step, request);
    for (;;) {
      const exchange = await this.#transport.send(operation, [this.signal]);
      const answer = bodyOf(exchange);
      if (succeeded(exchange) && answer[field]) return answer;
      await retry(exchange);
    }
  }

  #classify(exchange: Exchange, request?: ChatRequest): Attempt {
    return readAttempt(exchange, {
      format: request?.output?.format,
      extra_body: request?.extra_body,
      embedded: request?.embed ? request.messages.length : undefined,
      now: Date.now(),
      redactor: this.redactor,
      timeoutSeconds: this.config.timeout_seconds,
    });
  }

  /** Uploading and creating get `max_attempts`. Listing, reading and any rate limit get `max_wait_seconds` too. */
  #retrier(step: Step, request: ChatRequest): Retry {
    const { name, config } = this;
    const deadline = Date.now() + config.max_wait_seconds * 1000;
    let failures = 0;
    return async (exchange) => {
      const attempt = this.#classify(exchange);
      const status = exchange.kind === 'response' ? exchange.status : 0;
      const reason =
        succeeded(exchange) || attempt.kind === 'reply'
          ? 'the answer is not that of a Batch API'
          : attempt.reason;
      if (step === 'read' && (status === 404 || status === 410))
        throw new GoneError(
          `endpoint ${name} no longer has a batch or its results (${reason})`,
          `Check that endpoints.${name} has the address and key that the run was started with.`,
        );
      if ([404, 405, 501].includes(status) || (step === 'upload' && succeeded(exchange)))
        throw new StoppedError(
          `endpoint ${name} has no Batch API (${reason})`,
          `Check endpoints.${name}.base_url, or start a new run without --batch.`,
        );
      if (attempt.kind === 'fatal') throw this.stop(attempt.cause, reason, request);
      if (!('retryAfterMs' in attempt))
        throw new StoppedError(
          `endpoint ${name} refuses to ${step} a batch (${reason})`,
          `Check endpoints.${name}.batch, or start a new run without --batch.`,
        );
      const backoff = Math.max(config.backoff_ms, MIN_WAIT_MS) * 2 ** failures++;
      const delay = Math.max(attempt.retryAfterMs ?? 0, Math.min(backoff, this.settings.poll_seconds * 1000));
      const patient = step === 'list' || step === 'read' || attempt.kind === 'rate_limit';
      const late = Date.now() + delay > deadline;
      if (
        (failures >= config.max_attempts && (late || !patient)) ||
        (late && delay === attempt.retryAfterMs)
      ) {
        if (attempt.kind === 'unreachable') throw this.stop('unreachable', reason, request);
        throw new StoppedError(
          `endpoint ${name} keeps failing to ${step} a batch (${reason})`,
          'Try again later.',
        );
      }
      await this.wait(delay);
    };
  }
}

type Step = 'upload' | 'create' | 'list' | 'read';

/** Waits before the next attempt, or throws if no attempt is left. */
type Retry = (exchange: Exchange) => Promise<void>;

function succeeded(exchange: Exchange): boolean {
  return exchange.kind === 'response' && exchange.status < 300;
}

function bodyOf(exchange: Exchange): Fields {
  return fieldsOf(exchange.kind === 'response' ? parseJson(exchange.text) : undefined);
}
