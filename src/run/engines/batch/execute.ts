import { setImmediate as nextTurn } from 'node:timers/promises';
import { StoppedError } from '../../../base/errors.js';
import { shownPath } from '../../../base/files.js';
import { formatInteger, plural } from '../../../base/format.js';
import {
  type Call,
  isLocal,
  type JournalEntry,
  type ModelCall,
  promptTokens,
  type Role,
  roleOf,
} from '../../../llm/calls.js';
import type { ChatRequest } from '../../../llm/chat.js';
import { newId } from '../../../store/store.js';
import type { Budget } from '../../budget.js';
import type { RunJournal } from '../../journal.js';
import { nextCalls } from '../../next-calls.js';
import type { PipelineConfig } from '../../pipeline.js';
import { GoneError } from './api.js';
import { callId, Collector } from './collect.js';
import { inputLine } from './lines.js';
import type { ModelChannel } from './model-queue.js';
import { type BatchRecord, BatchRecords, type InputFile } from './records.js';
import { type BatchState, queueLimit } from './state.js';

/** OpenAI's limit for an input file. */
const MAX_FILE_BYTES = 200_000_000;
const FIRST_POLL_MS = 200;
const POLL_GROWTH = 1.5;
/** Twice the window that a batch is given. One that has not ended by then is stuck. */
const DEADLINE_HOURS = 48;
/** Documents between two turns of the event loop, in which a signal can be seen. */
const DOCUMENTS_PER_TURN = 64;

export interface BatchOptions {
  /** One for each role whose endpoint is not the builtin one. */
  channels: Partial<Record<Role, ModelChannel>>;
  budget: Budget | undefined;
  /** Ends the work at once. Open batches keep running at the endpoint. */
  signal: AbortSignal;
  notice: (message: string) => void;
}

/** A batch that is being filled. */
interface Draft {
  file: InputFile;
  request: ChatRequest;
  calls: BatchRecord['calls'];
  /** What counts against `max_requests`: requests, or texts to embed. */
  size: number;
  tokens: number;
  /** Each frees what the budget has set aside for one call. */
  releases: (() => void)[];
}

/** A batch that is not yet collected. */
interface Open {
  channel: ModelChannel;
  record: BatchRecord;
  /** It stands for the batch's requests in messages. */
  request: ChatRequest;
  releases: Draft['releases'];
  pauseMs: number;
  dueAt: number;
  /** What was last said of it. */
  told?: string;
  /** When its status or its count of answers last changed. */
  moved?: { to: string; at: number };
}

/** Makes every call that the journal lacks in batches, beginning with those that an earlier process left open. */
export class BatchExecution {
  readonly #records: BatchRecords;
  readonly #collector: Collector;
  readonly #drafts = new Map<ModelChannel, Draft>();
  readonly #open = new Set<Open>();
  /** The ids of the calls in drafts and open batches. */
  readonly #sent = new Set<string>();
  /** Documents that may have a call to send, each with the channel that had no room for it. */
  readonly #waiting = new Map<number, ModelChannel | undefined>();
  /** Nothing was sent in the last pass. With empty queues, only the budget can have held it back. */
  #idle = false;

  constructor(
    private readonly pipeline: PipelineConfig,
    private readonly journal: RunJournal,
    private readonly options: BatchOptions,
  ) {
    const append = (document: number, entry: JournalEntry, call: Call): void => {
      journal.append(document, entry);
      options.budget?.book(entry, () => call);
    };
    this.#records = new BatchRecords(journal.folder);
    this.#collector = new Collector(pipeline, journal, append);
  }

  async run(): Promise<void> {
    for (let i = 0; i < this.journal.documentCount; i++) this.#waiting.set(i, undefined);
    for (const record of this.#records.list()) await this.#adopt(record);
    for (;;) {
      const { stop } = this.#collector;
      if (!stop) await this.#sendWaiting();
      else if (this.#open.size > 0)
        this.options.notice(
          `Stopping once ${plural(this.#open.size, 'open batch is', 'open batches are')} collected: ${stop.problem}.`,
        );
      if (this.#open.size > 0) await this.#collectNext();
      else if (stop) throw stop;
      else if (this.#waiting.size === 0) return;
      else if (this.#idle) throw this.options.budget!.exhausted();
    }
  }

  async #adopt(record: BatchRecord): Promise<void> {
    const { channels, budget } = this.options;
    const channel = channels[roleOf(record.calls[0]![1])];
    if (!channel || channel.fingerprint !== record.fingerprint)
      throw new StoppedError(
        'a batch is under way with settings that have since changed',
        `Undo the change. ${this.#howToDrop(record)}`,
      );
    const request: ChatRequest = { model: channel.model, origin: channel.origin, messages: [] };
    record.id ??= (await channel.api.find(record, request))?.id;
    if (record.id === undefined) return this.#forget(channel, record);
    this.#records.save(record);
    if (record.format) channel.fallbacks.resumeAt(record.format);
    const releases: Draft['releases'] = [];
    for (const place of record.calls) {
      this.#sent.add(callId(...place));
      const call = budget && this.#collector.awaited(record, place);
      if (call) releases.push(budget.reserve(call, budget.costsOf(call, true).share));
    }
    channel.queue.tokens += record.tokens;
    this.#open.add({ channel, record, request, releases, pauseMs: FIRST_POLL_MS, dueAt: 0 });
  }

  /** Sends all that the queues and the budget have room for. */
  async #sendWaiting(): Promise<void> {
    const full = new Set<ModelChannel>();
    let visited = 0;
    this.#idle = true;
    for (const [index, heldBy] of [...this.#waiting]) {
      if (heldBy && full.has(heldBy)) continue;
      if (visited++ % DOCUMENTS_PER_TURN === 0) await nextTurn();
      this.options.signal.throwIfAborted();
      this.#waiting.delete(index);
      for (const call of await this.#modelCalls(index)) {
        const channel = this.options.channels[roleOf(call.key)]!;
        const id = callId(index, call.key);
        if (this.#sent.has(id) || this.#collector.outOfAttempts(id, channel)) continue;
        if (!full.has(channel) && (await this.#add(channel, index, call))) continue;
        full.add(channel);
        this.#waiting.set(index, channel);
      }
    }
    for (const channel of this.#drafts.keys()) await this.#submit(channel);
  }

  /** A document's next calls to a model, after its local calls have been made on the spot. */
  async #modelCalls(index: number): Promise<ModelCall[]> {
    const document = this.journal.document(index);
    for (;;) {
      const calls = nextCalls(this.pipeline, document, this.journal.entries(index));
      if (!calls.some(isLocal)) return calls as ModelCall[];
      for (const call of calls.filter(isLocal))
        this.journal.append(index, {
          key: call.key,
          result: await call.perform({ drain: this.options.signal }),
        });
    }
  }

  /** False if there is no room for the call. */
  async #add(channel: ModelChannel, index: number, call: ModelCall): Promise<boolean> {
    const { budget } = this.options;
    const request = channel.fallbacks.apply(call.request);
    const tokens = promptTokens(request);
    const share = budget ? budget.room(call, true) : 0;
    if (share === undefined)
      this.options.notice(
        `To stay within --max-cost, the calls for ${channel.origin} are sent a part at a time. A lower max_tokens or a higher limit makes fewer batches.`,
      );
    if (!channel.queue.fits(tokens) || share === undefined) return false;
    const id = callId(index, call.key);
    const line = inputLine(id, request, channel.api.config);
    const size = request.embed ? request.messages.length : 1;
    const last = this.#drafts.get(channel);
    if (
      last &&
      (last.size + size > channel.api.settings.max_requests ||
        last.file.bytes + line.length > MAX_FILE_BYTES ||
        last.request.output?.format !== request.output?.format)
    )
      await this.#submit(channel);
    const draft = this.#drafts.get(channel) ?? {
      file: this.#records.input(roleOf(call.key)),
      request,
      calls: [],
      size: 0,
      tokens: 0,
      releases: [],
    };
    this.#drafts.set(channel, draft);
    draft.file.append(line);
    draft.calls.push([index, call.key]);
    draft.size += size;
    draft.tokens += tokens;
    channel.queue.tokens += tokens;
    if (budget) draft.releases.push(budget.reserve(call, share));
    this.#sent.add(id);
    return true;
  }

  async #submit(channel: ModelChannel): Promise<void> {
    const { api } = channel;
    const { file, request, calls, tokens, releases } = this.#drafts.get(channel)!;
    this.#drafts.delete(channel);
    this.#idle = false;
    const tag = newId();
    const record: BatchRecord = {
      tag,
      file_id: await api.upload(file.path, tag, request).finally(() => file.remove()),
      created_at: Math.floor(Date.now() / 1000),
      fingerprint: channel.fingerprint,
      format: request.output?.format,
      folded: request.output && request.messages[0]?.role !== 'system',
      tokens,
      enqueued: channel.queue.tokens,
      calls,
    };
    // From here on, whatever happens to this process, the next one looks for the batch before it sends these calls.
    this.#records.save(record);
    const state = await api.create(record, request);
    const open = {
      channel,
      record,
      request,
      releases,
      pauseMs: FIRST_POLL_MS,
      dueAt: Date.now() + FIRST_POLL_MS,
    };
    if (!state.id) return this.#finish(open, state);
    record.id = state.id;
    this.#records.save(record);
    this.#open.add(open);
    this.#tell(open, state);
  }

  /** Polls until a batch has ended, and collects it. */
  async #collectNext(): Promise<void> {
    for (;;) {
      const open = [...this.#open].reduce((a, b) => (b.dueAt < a.dueAt ? b : a));
      const { api } = open.channel;
      await api.wait(Math.max(0, open.dueAt - Date.now()));
      try {
        const state = await api.retrieve(open.record.id!, open.request);
        if (state.ended) return await this.#finish(open, state);
        this.#tell(open, state);
        this.#checkDeadline(open, state);
      } catch (error) {
        if (!(error instanceof GoneError)) throw error;
        throw new StoppedError(error.problem, `${error.remedy} ${this.#howToDrop(open.record)}`);
      }
      open.pauseMs = Math.min(open.pauseMs * POLL_GROWTH, api.settings.poll_seconds * 1000);
      open.dueAt = Date.now() + open.pauseMs;
    }
  }

  /** A status that is not known may mean that the batch has ended, so it is waited on only while the batch moves. */
  #checkDeadline(open: Open, { id, status, stage, completed }: BatchState): void {
    const { name, config, redactor } = open.channel.api;
    const now = Date.now();
    const to = `${status} ${completed}`;
    if (open.moved?.to !== to) open.moved = { to, at: now };
    const stuck = (problem: string, remedy: string): StoppedError =>
      new StoppedError(
        `batch ${redactor.line(id)} at endpoint ${name} ${problem} (${redactor.line(status)})`,
        `${remedy} ${this.#howToDrop(open.record)}`,
      );
    if (stage === 'unknown' && now - open.moved.at >= config.max_wait_seconds * 1000)
      throw stuck(
        `has stood still for ${config.max_wait_seconds} s in an unknown status`,
        `Resume later, or raise endpoints.${name}.max_wait_seconds.`,
      );
    if (now / 1000 - open.record.created_at > DEADLINE_HOURS * 3600)
      throw stuck(`has not ended after ${DEADLINE_HOURS} hours`, 'Cancel it at the endpoint, and resume.');
  }

  async #finish(open: Open, state: BatchState): Promise<void> {
    const { channel, record, request } = open;
    const limit = state.files.length === 0 ? queueLimit(state.error) : undefined;
    if (limit === undefined) {
      const replies = await this.#collector.collect(channel, record, state, request);
      channel.queue.accepted();
      const name = channel.api.redactor.line(state.id);
      this.options.notice(
        `Collected batch ${name} (${state.status}): ${formatInteger(replies)} of ${plural(record.calls.length, 'call')} answered.`,
      );
    }
    await this.#forget(channel, record);
    this.#open.delete(open);
    channel.queue.tokens -= record.tokens;
    for (const release of open.releases) release();
    for (const place of record.calls) {
      this.#sent.delete(callId(...place));
      this.#waiting.set(place[0], undefined);
    }
    if (limit !== undefined) await channel.api.wait(channel.queue.refused(record, limit));
  }

  async #forget({ api }: ModelChannel, record: BatchRecord): Promise<void> {
    // The results reach the disk first, or a power cut could lose both them and the way to fetch them again.
    this.journal.sync();
    this.#records.remove(record);
    await api.deleteFile(record.file_id);
  }

  /** Says what is being waited for, when the status changes or another tenth is done. */
  #tell(open: Open, { id, status, stage, completed }: BatchState): void {
    const { channel, record } = open;
    const news = `${status} ${Math.floor((10 * completed) / record.calls.length)}`;
    if (news === open.told) return;
    open.told = news;
    const batch = channel.api.redactor.line(
      `${id} (${status}${stage === 'unknown' ? ', an unknown status' : ''})`,
    );
    this.options.notice(
      `Waiting for batch ${batch}: ${formatInteger(completed)} of ${plural(record.calls.length, 'call')} for ${channel.origin} done.`,
    );
  }

  #howToDrop(record: BatchRecord): string {
    return `To send its calls again, delete ${shownPath(this.#records.fileOf(record))}.`;
  }
}
