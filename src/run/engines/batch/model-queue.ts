import { StoppedError } from '../../../base/errors.js';
import { formatInteger } from '../../../base/format.js';
import { Fallbacks } from '../../../llm/errors/fallbacks.js';
import { Health } from '../../../llm/health.js';
import type { BatchApi } from './api.js';
import type { BatchRecord } from './records.js';

/** Our counts of tokens are rough, so a stated limit is not used to the full. */
const SHARE_OF_LIMIT = 0.8;
/** Where so little of a stated limit is refused, other jobs have the rest. */
const SMALL_SHARE = 0.25;

/** The prompt tokens that a run has waiting for one model of one endpoint, which limits them. */
export class TokenQueue {
  tokens = 0;
  #limit: number;
  #crowdedSince: number | undefined;

  constructor(
    private readonly api: BatchApi,
    private readonly model: string,
    private readonly notice: (message: string) => void,
  ) {
    this.#limit = api.settings.max_enqueued_tokens ?? Infinity;
  }

  fits(tokens: number): boolean {
    return this.tokens === 0 || this.tokens + tokens <= this.#limit;
  }

  accepted(): void {
    this.#crowdedSince = undefined;
  }

  /** The endpoint had no room for a batch. Gives the milliseconds to wait before the next one. */
  refused({ tokens, enqueued, calls }: BatchRecord, stated: number): number {
    const { name, config, settings } = this.api;
    const full = `the batch queue of ${this.model} at endpoint ${name} is full`;
    const smallest = calls.length === 1 && tokens === enqueued;
    if (!smallest && (stated === Infinity || enqueued > stated * SMALL_SHARE)) {
      this.#limit = Math.floor(Math.min(this.#limit, enqueued / 2, stated * SHARE_OF_LIMIT));
      this.notice(
        `As ${full}, at most ${formatInteger(this.#limit)} tokens are sent at a time (endpoints.${name}.batch.max_enqueued_tokens).`,
      );
      return 0;
    }
    if (this.#crowdedSince === undefined) this.notice(`Waiting for room: ${full}.`);
    this.#crowdedSince ??= Date.now();
    if (Date.now() - this.#crowdedSince < config.max_wait_seconds * 1000) return settings.poll_seconds * 1000;
    throw new StoppedError(
      `${full} (token_limit_exceeded)`,
      `Let the account's other batches end, or raise endpoints.${name}.max_wait_seconds.`,
    );
  }
}

/** The calls of the app, the judge or the embeddings. They share a model and a route, as those of a batch must. */
export class ModelChannel {
  readonly health = new Health();
  readonly fallbacks: Fallbacks;

  constructor(
    readonly api: BatchApi,
    readonly queue: TokenQueue,
    readonly fingerprint: string | undefined,
    /** The config key of its settings. */
    readonly origin: string,
    readonly model: string,
    notice: (message: string) => void,
  ) {
    this.fallbacks = new Fallbacks(api.name, notice);
  }
}
