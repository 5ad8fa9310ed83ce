/** Cuts a stream of JSON into its rows without parsing them, so that no file has to fit in memory. */
import { countLines } from '../../base/decode.js';
import { InputError } from '../../base/errors.js';
import { clip } from '../../base/format.js';
import { MAX_NESTING, rowTooLong } from '../limits.js';
import { closingQuote, commentEnd } from './json-value.js';

export interface JsonText {
  text: string;
  line: number;
}

const [LF, SPACE, QUOTE, SLASH] = [10, 32, 34, 47];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];

/** Each object or array at the top of the text, or inside an array at the top. One list a chunk. */
export function* splitJson(
  chunks: Iterable<string>,
  file: string,
  maxCharacters: number,
): Generator<JsonText[]> {
  let text = '';
  let line = 1;
  let inArray = false;
  const fail = (problem: string, remedy: string): never => {
    throw new InputError({ file, place: `line ${line}`, problem, remedy });
  };

  function takePieces(): JsonText[] {
    const pieces: JsonText[] = [];
    let at = 0;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === LF) line++;
      else if (code <= SPACE || text[at] === ',' || text[at] === '\uFEFF') continue;
      else if (code === (inArray ? CLOSE_ARRAY : OPEN_ARRAY)) inArray = !inArray;
      else if (code === OPEN_OBJECT || code === OPEN_ARRAY || code === SLASH) {
        const end = code === SLASH ? commentEnd(text, at) : valueEnd(text, at);
        if (end === TOO_DEEP)
          fail(
            `the JSON is nested more than ${MAX_NESTING} deep, which is the limit`,
            'Flatten it, or close the bracket that is left open.',
          );
        if (end < 0) break;
        const piece = text.slice(at, end + 1);
        if (code !== SLASH) pieces.push({ text: piece, line });
        line += countLines(piece);
        at = end;
      } else {
        const found = clip(text.slice(at, at + 40).split(/[\r\n]/)[0]!, 30);
        fail(
          `expected a JSON object, but found: ${found}`,
          'Write each row as {"column": value, ...}, or correct the ending.',
        );
      }
    }
    text = text.slice(at);
    return pieces;
  }

  let retryAt = 0;
  for (const chunk of chunks) {
    text += chunk;
    if (text.length < retryAt) continue;
    const pieces = takePieces();
    if (text.length > maxCharacters) throw rowTooLong(file, line, maxCharacters);
    // Waiting until an unfinished row has doubled keeps the time for a long one linear.
    retryAt = Math.min(2 * text.length, maxCharacters);
    yield pieces;
  }
  text += '\n';
  yield takePieces();
  if (text || inArray) {
    fail('a bracket or quote is never closed', 'Close it, or check whether the file is cut short.');
  }
}

const TOO_DEEP = -2;

/** Where the object or array that opens at `start` closes, or -1. */
function valueEnd(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE || code === SLASH) {
      at = code === QUOTE ? closingQuote(text, at) : commentEnd(text, at);
      if (at < 0) return -1;
    } else if (code === OPEN_OBJECT || code === OPEN_ARRAY) {
      if (++depth > MAX_NESTING) return TOO_DEEP;
    } else if ((code === CLOSE_OBJECT || code === CLOSE_ARRAY) && --depth === 0) return at;
  }
  return -1;
}
