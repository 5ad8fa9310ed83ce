import { visit } from 'jsonc-parser';
import type { Piece } from './find-json.js';

/** One place where a reply gives a metric a score or a label. */
export interface StatedAnswer {
  metric: string;
  key: string;
  value: unknown;
}

/** In text that is no valid JSON: a key that opens an object, or a score or label with all up to the next field. */
const LOOSE =
  /(?<![\w-])([\w-]{1,80})["'”]?\s{0,9}:\s{0,99}\{|(?<=["'“]|[{,]\s{0,99})(score|label)["'”]?\s{0,9}:\s{0,99}("[^"\n]{0,200}"|[^,}\n]{1,200}(?:,\s?\d+)?)/g;

/**
 * Every answer that a reply states, read from its text: parsing keeps only the last of two equal keys, and a
 * repair may guess. It covers drafts and quotations, whole or broken, but not what is escaped within a valid string.
 */
export function statedAnswers(pieces: readonly Piece[]): StatedAnswer[] {
  const stated: StatedAnswer[] = [];
  let opened = '';
  for (const { source, value: parsed } of pieces) {
    if (parsed !== undefined) {
      visit(source, {
        onLiteralValue(value: unknown, _offset, _length, _line, _column, pathOf) {
          const path = pathOf();
          stated.push({ metric: String(path.at(-2) ?? opened), key: String(path.at(-1)), value });
        },
      });
      continue;
    }
    // The brace is that of the valid object that comes next.
    for (const [, name, key, written] of `${source}{`.matchAll(LOOSE)) {
      if (name) opened = name;
      else {
        const value = written!
          .replace(/\s\/[/*].*/, '')
          .trim()
          .replace(/^["'“](.*)["'”]$/, '$1');
        // The instructions' own placeholder, echoed, is no answer.
        if (!/^(<|\.\.\.)/.test(value)) stated.push({ metric: opened, key: key!, value });
      }
    }
  }
  return stated;
}
