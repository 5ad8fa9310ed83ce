import { StoppedError } from '../../base/errors.js';
import { clip } from '../../base/format.js';
import { listOf } from '../../base/json.js';
import type { Attempt } from '../attempt.js';
import type { ChatRequest } from '../chat.js';

/** Documents without one readable reply before the next format is tried, and before the run stops. */
const TO_CHANGE_FORMAT = 4;
const TO_STOP = 8;

/** Notices a model that answers requests for JSON, and has never once sent the JSON. One readable reply ends the watch. */
export class Readability {
  readonly #proven = new Set<string>();
  /** The documents with an unreadable reply, by model and by what was wrong. */
  readonly #unread = new Map<string, Set<string | undefined>>();

  /** Gives the attempt back, or one that asks for the next format. Throws a StoppedError where none can help. */
  check({ output, model, origin, document }: ChatRequest, attempt: Attempt): Attempt {
    if (!output || attempt.kind !== 'reply' || this.#proven.has(model)) return attempt;
    const { text, cutOff, unknownEnding } = attempt.reply;
    const hasFields =
      text.includes('{') && listOf(output.schema.required).every((name) => text.includes(String(name)));
    if (hasFields && !cutOff) {
      this.#proven.add(model);
      return attempt;
    }
    const key = `${cutOff ? 'cut' : output.format} ${model}`;
    const documents = (this.#unread.get(key) ?? new Set()).add(document);
    this.#unread.set(key, documents);
    const last = text ? `the last was ${JSON.stringify(clip(text, 80))}` : 'the last was empty';
    const reason = `no reply for ${documents.size} documents was whole and held the JSON that was asked for; ${last}`;
    if (!cutOff && output.format !== 'text')
      return documents.size < TO_CHANGE_FORMAT ? attempt : { kind: 'format', reason, usage: attempt.usage };
    if (documents.size < TO_STOP) return attempt;
    throw new StoppedError(
      `${origin} (${model}) is never readable: ${reason}`,
      unknownEnding
        ? `Its replies end with the unknown finish_reason "${unknownEnding}". See docs/reference/errors.md.`
        : cutOff
          ? `Its replies are cut off. Raise ${origin}.max_tokens.`
          : `Set ${origin}.model to a model that can write JSON.`,
    );
  }
}
