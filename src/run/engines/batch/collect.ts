import { StoppedError } from '../../../base/errors.js';
import type { Attempt } from '../../../llm/attempt.js';
import { type Call, isLocal, type JournalEntry, type ModelCall, roleOf } from '../../../llm/calls.js';
import type { ChatRequest, ChatResult } from '../../../llm/chat.js';
import { inputWasCut } from '../../../llm/completion.js';
import { FAILED_BEFORE } from '../../../llm/health.js';
import { withoutSystemRole } from '../../../llm/request.js';
import type { RunJournal } from '../../journal.js';
import { nextCalls } from '../../next-calls.js';
import type { PipelineConfig } from '../../pipeline.js';
import type { ModelChannel } from './model-queue.js';
import type { BatchRecord } from './records.js';
import type { BatchState } from './state.js';

type Failure = Exclude<Attempt, { kind: 'reply' }>;

/** A call's `custom_id`. */
export function callId(document: number, key: string): string {
  return `${document}-${key.replaceAll('/', '-')}`;
}

/** The ids of the calls that an earlier process failed at, though it got other replies of the same role. */
function failedBefore(journal: RunJournal): Set<string> {
  const answered = new Set<string>();
  const failed = new Map<string, string>();
  for (let i = 0; i < journal.documentCount; i++) {
    for (const { key, result } of journal.entries(i)) {
      if (result.outcome === 'ok') answered.add(roleOf(key));
      if (result.outcome === 'error') failed.set(callId(i, key), roleOf(key));
    }
  }
  return new Set([...failed].filter(([, role]) => answered.has(role)).map(([id]) => id));
}

/** Brings the results of batches into the journal. */
export class Collector {
  /** Why the run must stop. The batches that are open are paid for, so they are collected first. */
  stop: StoppedError | undefined;
  /** The passing faults of each call. Like those of a live call, they are counted anew after `--resume`. */
  readonly #failures = new Map<string, number>();
  readonly #failedBefore: Set<string>;

  constructor(
    private readonly pipeline: PipelineConfig,
    private readonly journal: RunJournal,
    private readonly append: (document: number, entry: JournalEntry, call: Call) => void,
  ) {
    this.#failedBefore = failedBefore(journal);
  }

  outOfAttempts(id: string, { api }: ModelChannel): boolean {
    return (this.#failures.get(id) ?? 0) >= api.config.max_attempts;
  }

  /** A call of a batch, unless the journal has its result already. That makes collecting twice harmless. */
  awaited({ tag }: BatchRecord, [document, key]: BatchRecord['calls'][number]): ModelCall | undefined {
    const entries: JournalEntry[] = this.journal.entries(document);
    if (entries.some((entry) => entry.key === key && entry.batch === tag)) return undefined;
    return nextCalls(this.pipeline, this.journal.document(document), entries).find(
      (call): call is ModelCall => call.key === key && !isLocal(call),
    );
  }

  /** Gives the number of replies. `sample` stands for the batch's requests in messages. */
  async collect(
    channel: ModelChannel,
    record: BatchRecord,
    state: BatchState,
    sample: ChatRequest,
  ): Promise<number> {
    const { api } = channel;
    const batch = `batch ${api.redactor.line(state.id)} at endpoint ${api.name}`;
    const asSent = (request: ChatRequest): ChatRequest =>
      request.output && record.format
        ? {
            ...request,
            output: { ...request.output, format: record.format },
            messages: record.folded ? withoutSystemRole(request.messages) : request.messages,
          }
        : request;
    if (state.completed > 0 && state.files.length === 0)
      throw new StoppedError(`${batch} has results but names no file of them`, 'Try again later.');
    const unanswered = new Map(record.calls.map((call) => [callId(...call), call]));
    // Held back to the end, since a later line may have a reply for the same call.
    const failures = new Map<string, Failure>();
    for (const file of state.files) {
      for await (const line of api.results(file, sample)) {
        const place = unanswered.get(line.id);
        const call = place && this.awaited(record, place);
        if (!call) continue;
        const attempt = api.read(line, asSent(call.request));
        if (attempt.kind !== 'reply') {
          failures.set(line.id, attempt);
          continue;
        }
        channel.fallbacks.review(asSent(call.request), attempt);
        const { messages, embed } = call.request;
        const cut = !embed && inputWasCut(messages, attempt.usage.prompt_tokens) && { inputCut: true };
        const result = {
          ...attempt.reply,
          ...cut,
          latencyMs: null,
          attempts: (this.#failures.get(line.id) ?? 0) + 1,
        };
        this.append(place[0], { key: call.key, result, batch: record.tag }, call);
        unanswered.delete(line.id);
      }
    }

    const replies = record.calls.length - unanswered.size;
    channel.health.requestEnded(channel.health.requestSent());
    if (
      replies > 0 ||
      [...failures.values()].some((each) => each.kind === 'row' && each.outcome !== 'rejected')
    )
      channel.health.answered();
    const error = state.error ?? { message: `the batch is ${state.stage} and has no result for this call` };
    const missing = api.read({ status: undefined, body: undefined, error }, asSent(sample)) as Failure;
    if (state.stage === 'failed' && state.error && missing.kind !== 'format' && missing.kind !== 'fatal') {
      // The file was refused as a whole, which is no fault of any one row.
      this.stop ??= new StoppedError(
        `${batch} failed (${missing.reason})`,
        `Check the settings under ${channel.origin}, or try again later.`,
      );
      return replies;
    }
    for (const [id, place] of unanswered) {
      const call = this.awaited(record, place);
      const result = call && this.#failed(channel, id, asSent(call.request), failures.get(id) ?? missing);
      if (result) this.append(place[0], { key: call.key, result, batch: record.tag }, call);
    }
    if (state.stage === 'cancelled' && unanswered.size > 0)
      this.stop ??= new StoppedError(
        `${batch} was cancelled`,
        'Its other calls are sent again only when you resume.',
      );
    return replies;
  }

  /** What to journal for a failure, if it is the call's own. */
  #failed(channel: ModelChannel, id: string, request: ChatRequest, given: Failure): ChatResult | undefined {
    const { api, health, fallbacks } = channel;
    const failure = fallbacks.review(request, given) as Failure;
    const { reason, usage } = failure;
    const attempts = (this.#failures.get(id) ?? 0) + 1;
    // Counting from the first request, a model is down only if it has never answered.
    const identity = {
      firstRequest: 1,
      request: this.#failedBefore.has(id) ? { document: FAILED_BEFORE } : request,
    };
    switch (failure.kind) {
      case 'fatal':
        this.stop ??= api.stop(failure.cause, reason, request);
        return undefined;
      case 'format':
        return undefined;
      case 'row':
        if (failure.outcome === 'rejected' && health.rejected(identity))
          this.stop ??= api.stop('all_rejected', reason, request);
        return { outcome: failure.outcome, reason, usage, attempts };
      default: {
        this.#failures.set(id, attempts);
        const last = this.outOfAttempts(id, channel);
        if (last && health.failed(identity)) this.stop ??= api.stop('down', reason, request);
        // The entry that ends a call counts all its attempts, so that the ledger sees one call.
        return { outcome: 'error', reason, usage, attempts: last ? attempts : 0 };
      }
    }
  }
}
