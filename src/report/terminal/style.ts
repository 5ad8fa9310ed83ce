import picocolors from 'picocolors';

type Colors = ReturnType<typeof picocolors.createColors>;

/** How output is to look. */
export interface Style {
  colors: Colors;
  width: number;
}

export function makeStyle(color: boolean, width = 80): Style {
  return { colors: picocolors.createColors(color), width };
}

/** Control characters, and those that reorder text. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202A-\u202E\u2066-\u2069]/gu;

/** Users' text, with terminal control characters escaped. Line breaks stay. */
export function safeLines(text: string): string {
  return (
    text
      .replaceAll('\r\n', '\n')
      .replace(UNSAFE, (character) =>
        character === '\n' ? character : character === '\t' ? ' ' : escaped(character),
      )
      // CI runners read a line with this prefix as a command.
      .replace(/^( *):(?=:)/gm, '$1\\:')
      .replaceAll('##[', '#\\#[')
  );
}

/** As `safeLines`, but on one line. */
export function safe(text: string): string {
  return safeLines(text.replace(/[\r\n]+/g, ' '));
}

function escaped(character: string): string {
  const code = character.charCodeAt(0);
  return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
}

/** JSON that is safe on a terminal: the same value, with those characters as escapes. */
export function safeJson(value: unknown): string {
  return JSON.stringify(
    value,
    (_, part: unknown) => (typeof part === 'bigint' ? String(part) : part),
    2,
  ).replace(UNSAFE, (character) =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
