import { stripVTControlCharacters } from 'node:util';
import type { Redactor } from '../../llm/secrets.js';

const KEPT_BYTES = 16_384;
const SHOWN_CHARACTERS = 280;

/** The end of what a process printed, where the cause of a crash stands. */
export class OutputTail {
  bytes = 0;
  #kept = Buffer.alloc(0);

  add(chunk: Buffer): void {
    this.bytes += chunk.length;
    this.#kept = Buffer.concat([this.#kept, chunk]).subarray(-KEPT_BYTES);
  }

  /** `problem`, followed by the end of the output on one line. */
  explain(problem: string, redactor: Redactor): string {
    // Secrets are masked before the text is cut, since half a key would no longer match.
    const text = redactor.reply(stripVTControlCharacters(this.#kept.toString())).replace(/\s+/g, ' ').trim();
    const end =
      text.length > SHOWN_CHARACTERS
        ? `…${text.slice(-SHOWN_CHARACTERS).replace(/^[\uDC00-\uDFFF]/, '')}`
        : text;
    return end ? `${problem}: ${redactor.line(end)}` : problem;
  }
}

export function describeExit(code: number | null | undefined, signal: string | null | undefined): string {
  return signal ? `ended by ${signal}` : `exit code ${code}`;
}
