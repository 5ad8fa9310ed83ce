import stringWidth from 'string-width';
import wrapAnsi from 'wrap-ansi';
import { safe, safeLines, type Style } from './style.js';

/** Node's `Intl.Segmenter`, which both packages use, takes quadratic time in a word's length. */
const OVERLONG_WORD = /(?<![^ \n])[^ \n]{2001,}/g;

/** `text`, cut to `width` columns with an ellipsis if it is wider. */
export function fit(text: string, width: number): string {
  // A character with its combining marks is rarely longer than 8 code units.
  const start = text.slice(0, 8 * width);
  if (start === text && stringWidth(text) <= width) return text;
  return `${wrapAnsi(start, width - 1, { hard: true, wordWrap: false, trim: false }).split('\n')[0]}…`;
}

export function pad(text: string, width: number, right = false): string {
  const spaces = ' '.repeat(Math.max(0, width - stringWidth(text)));
  return right ? spaces + text : text + spaces;
}

/** Users' text as safe lines of at most `width` columns. */
export function wrap(text: string, width: number): string[] {
  const plain = safeLines(text).replace(OVERLONG_WORD, (word) => word.match(/.{1,2000}/gu)!.join(' '));
  // Wrapping may bring "::", which CI runners obey, to the start of a line. Its escape takes one column.
  const columns = plain.includes('::') ? width - 1 : width;
  return wrapAnsi(plain, columns, { hard: true }).replace(/^::/gm, '\\::').split('\n');
}

/** Wrapped text whose first line starts with `lead` and whose others are indented to match. */
export function hanging(
  lead: string,
  text: string,
  { width }: Style,
  paint = (plain: string): string => plain,
): string[] {
  return wrap(text, width - lead.length).map(
    (line, i) => (i === 0 ? paint(lead) : ' '.repeat(lead.length)) + line,
  );
}

interface Painted {
  text: string;
  paint: (text: string) => string;
}
export type TableCell = string | Painted;

export interface TableColumn {
  title: string;
  right?: boolean;
  /** Set on the columns that give way, down to this width, when the table is too wide. */
  shrinksTo?: number;
}

export const rightAligned = (title: string): TableColumn => ({ title, right: true });

/** A header line and a line for each row. Cells are made safe here. */
export function table(
  columns: readonly TableColumn[],
  rows: readonly (readonly TableCell[])[],
  style: Style,
): string[] {
  const texts = rows.map((row) =>
    row.map((cell) => safe((typeof cell === 'string' ? cell : cell.text).slice(0, 4 * style.width))),
  );
  const widths = columns.map(({ title }, c) =>
    texts.reduce((widest, row) => Math.max(widest, stringWidth(row[c] ?? '')), stringWidth(safe(title))),
  );
  for (let excess = widths.reduce((sum, width) => sum + width + 2, -2) - style.width; excess > 0; excess--) {
    const spare = widths.map((width, c) => width - (columns[c]!.shrinksTo ?? width));
    const loosest = spare.indexOf(Math.max(...spare));
    if (spare[loosest]! <= 0) break;
    widths[loosest]!--;
  }
  const line = (cells: readonly string[], paint: (text: string, c: number) => string): string =>
    cells
      .map((text, c) => pad(paint(fit(text, widths[c]!), c), widths[c]!, columns[c]!.right))
      .join('  ')
      .trimEnd();
  return [
    line(
      columns.map(({ title }) => safe(title)),
      (text) => style.colors.dim(text),
    ),
    ...texts.map((row, r) =>
      line(row, (text, c) => {
        const cell = rows[r]![c]!;
        return typeof cell === 'string' ? text : cell.paint(text);
      }),
    ),
  ];
}

/** Blocks of lines, with a blank line between those that are not empty. */
export function paragraphs(...blocks: (readonly string[])[]): string {
  return `${blocks
    .filter((block) => block.length > 0)
    .map((block) => block.join('\n'))
    .join('\n\n')}\n`;
}
