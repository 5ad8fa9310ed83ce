import { OUTPUT_FORMATS, type OutputFormat } from '../../config/endpoint.js';
import type { Attempt } from '../attempt.js';
import type { ChatRequest } from '../chat.js';
import { withoutSystemRole } from '../request.js';
import { NO_SYSTEM_ROLE } from './wordings.js';

/** A document that was rejected with no cause named, and is being tried in a later format. */
interface Trial {
  format: OutputFormat;
  /** The format that was rejected first, and what the server said to it. */
  from: OutputFormat;
  reason: string;
}

/**
 * Finds the form in which one model takes the judge's requests, for live calls and batches alike: the first format
 * that it does not reject, and with or without a system role. An app's request is what is under test, and never changes.
 */
export class Fallbacks {
  readonly #rejected = new Set<OutputFormat>();
  readonly #trials = new Map<string | undefined, Trial>();
  #answered = false;
  #repeated = false;
  #foldsSystem = false;

  constructor(
    private readonly endpoint: string,
    private readonly notice?: (message: string) => void,
  ) {}

  /** The request as it should be sent now. */
  apply(request: ChatRequest): ChatRequest {
    const { output, messages, document } = request;
    if (!output) return request;
    const format = this.#acceptedFrom(this.#trials.get(document)?.format ?? output.format);
    return {
      ...request,
      output: { ...output, format },
      messages: this.#foldsSystem ? withoutSystemRole(messages) : messages,
    };
  }

  /** Learns from how a request ended. The kind `format` in the result means: send it again, through `apply`. */
  review(sent: ChatRequest, attempt: Attempt): Attempt {
    const { output, messages, document } = sent;
    if (attempt.kind === 'fatal' && attempt.cause === 'parameter' && NO_SYSTEM_ROLE.test(attempt.reason)) {
      const { reason, usage } = attempt;
      if (!messages.some(({ role }) => role === 'system'))
        return this.review(sent, { kind: 'row', outcome: 'rejected', reason, usage });
      if (!output) return attempt;
      if (!this.#foldsSystem)
        this.#say(
          sent,
          `takes no system role, so ${sent.origin} has its instructions in the user's turn`,
          reason,
        );
      this.#foldsSystem = true;
      return { kind: 'format', reason, usage };
    }
    if (!output) return attempt;
    if (attempt.kind === 'reply') this.#accept(sent, output.format);
    if (attempt.kind === 'format') this.#reject(sent, output.format, attempt.reason);
    const unexplained =
      (attempt.kind === 'row' && attempt.outcome === 'rejected') ||
      (attempt.kind === 'fatal' && attempt.cause === 'parameter' && this.#trials.has(document));
    return unexplained && this.#tryNext(document, output.format, attempt.reason)
      ? { kind: 'format', reason: attempt.reason, usage: attempt.usage }
      : attempt;
  }

  /** Strikes off the formats before this one, to which an earlier process had come. */
  resumeAt(format: OutputFormat): void {
    for (const earlier of OUTPUT_FORMATS.slice(0, OUTPUT_FORMATS.indexOf(format)))
      this.#rejected.add(earlier);
  }

  /** Until the model has answered, the fault may be the format's or the document's. Only a reply tells which. */
  #tryNext(document: string | undefined, format: OutputFormat, reason: string): boolean {
    if (this.#rejected.has(format)) return true;
    const next = OUTPUT_FORMATS[OUTPUT_FORMATS.indexOf(format) + 1];
    if (this.#answered || !next) {
      this.#trials.delete(document);
      return false;
    }
    // One rejection may be chance, so the very first is repeated as it was.
    if (!this.#repeated) return (this.#repeated = true);
    this.#trials.set(document, { from: format, reason, ...this.#trials.get(document), format: next });
    return true;
  }

  #accept(sent: ChatRequest, format: OutputFormat): void {
    const trial = this.#trials.get(sent.document);
    this.#answered = true;
    this.#trials.clear();
    if (!trial || trial.from === format) return;
    this.resumeAt(format);
    this.#say(sent, `rejects the format ${trial.from}, so ${sent.origin} asks with ${format}`, trial.reason);
  }

  /** Only the format that was sent is struck off, so concurrent rejections cause one fallback. */
  #reject(sent: ChatRequest, format: OutputFormat, reason: string): void {
    if (this.#rejected.has(format)) return;
    this.#rejected.add(format);
    const next = this.#acceptedFrom(format);
    this.#say(sent, `rejects the format ${format}, so ${sent.origin} asks with ${next}`, reason);
  }

  #acceptedFrom(first: OutputFormat): OutputFormat {
    const formats = OUTPUT_FORMATS.slice(OUTPUT_FORMATS.indexOf(first));
    return formats.find((format) => !this.#rejected.has(format)) ?? 'text';
  }

  #say({ model }: ChatRequest, change: string, reason: string): void {
    this.notice?.(`${model} at endpoint ${this.endpoint} ${change} (${reason})`);
  }
}
