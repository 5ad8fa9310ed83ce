import { eastAsianWidth } from 'get-east-asian-width';
import { safe, safeLines, type Style } from './style.js';

/** Every character here is one column wide, which spares the slow general measure. */
const NARROW = /^[\x20-\x7e\xa0-\xac\xae-\xff…·→−✓✗▁-█]*$/;

export function widthOf(text: string): number {
  if (NARROW.test(text)) return text.length;
  let width = 0;
  for (const character of text.replace(/[\p{Mn}\p{Me}\p{Cf}]/gu, ''))
    width += eastAsianWidth(character.codePointAt(0)!);
  return width;
}

/** The longest start of `text` that fits `width` columns; at least one character. */
function head(text: string, width: number): string {
  if (NARROW.test(text.slice(0, width + 1))) return text.slice(0, width);
  let taken = '';
  for (const character of text) {
    if (taken && (widthOf(taken + character) > width || taken.length > 8 * width)) break;
    taken += character;
  }
  return taken;
}

export function fit(text: string, width: number): string {
  return head(text, width) === text ? text : `${head(text, width - 1)}…`;
}

export function pad(text: string, width: number, right = false): string {
  const spaces = ' '.repeat(Math.max(0, width - widthOf(text)));
  return right ? spaces + text : text + spaces;
}

/** Users' text as safe lines of at most `width` columns. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const paragraph of safeLines(text).split('\n')) {
    let line = '';
    for (let word of paragraph.split(' ')) {
      if (line && word.length < 8 * width && widthOf(`${line} ${word}`) <= width) {
        line += ` ${word}`;
        continue;
      }
      if (line) lines.push(line);
      word = word.replace(/^::/, '\\::');
      for (let part = head(word, width); part !== word; part = head(word, width)) {
        lines.push(part);
        word = word.slice(part.length).replace(/^::/, '\\::');
      }
      line = word;
    }
    lines.push(line);
  }
  return lines;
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

export interface Painted {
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
    texts.reduce((widest, row) => Math.max(widest, widthOf(row[c] ?? '')), widthOf(safe(title))),
  );
  for (let excess = widths.reduce((sum, width) => sum + width + 2, -2) - style.width; excess > 0; excess--) {
    const spare = widths.map((width, c) => width - (columns[c]!.shrinksTo ?? width));
    const loosest = spare.indexOf(Math.max(...spare));
    if (spare[loosest]! <= 0) break;
    widths[loosest]!--;
  }
  const line = (cells: readonly string[], paint: (text: string, c: number) => string): string =>
    cells
      .map((text, c) => {
        const fitted = fit(text, widths[c]!);
        const spaces = ' '.repeat(Math.max(0, widths[c]! - widthOf(fitted)));
        return columns[c]!.right ? spaces + paint(fitted, c) : paint(fitted, c) + spaces;
      })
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
