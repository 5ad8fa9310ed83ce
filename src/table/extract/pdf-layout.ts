/**
 * From a page's pieces of text to lines, table cells and paragraphs. The pieces keep the order of the file: word
 * processors and browsers write in reading order, and sorting by position would interleave columns.
 */
import { superscript } from './typography.js';

/** A text item of PDF.js. */
export interface Piece {
  str: string;
  /** The matrix [a, b, c, d, x, y]: (a, b) points along the line, and (c, d) is the font's height. */
  transform: number[];
  width: number;
  hasEOL: boolean;
}

/** Measured along and across the text's own direction, so that a rotated page reads as any other. */
interface Box {
  text: string;
  start: number;
  end: number;
  baseline: number;
  size: number;
}

// Distances are in font sizes.
const CELL_GAP = 1.5;
const SAME_GAP = 0.15;
const SUPERSCRIPT_RISE = 0.2;
const MIN_PARAGRAPH_DROP = 1.5;
/** As a share of the line's font size. */
const MAX_SUPERSCRIPT_SIZE = 0.9;
/** A paragraph begins after this many times the page's usual drop from line to line. */
const PARAGRAPH_SPACING = 1.25;

export function pageText(pieces: readonly Piece[]): string {
  const lines = splitLines(pieces).map(inLogicalOrder).map(mergeLine);
  const drops = lines.map((line, at) => ((lines[at - 1] ?? line).baseline - line.baseline) / line.size);
  const downward = drops.filter((drop) => drop > 0.5).sort((a, b) => a - b);
  const usual = downward[downward.length >> 2] ?? 0;
  const paragraphDrop = Math.max(MIN_PARAGRAPH_DROP, PARAGRAPH_SPACING * usual);
  const separator = (at: number): string => {
    const [before, line, drop] = [lines[at - 1]!.text, lines[at]!.text, drops[at]!];
    if (before.includes('\t') && line.includes('\t')) return '\n';
    const nextColumn = drop < 0;
    return (nextColumn ? /[.!?。]$/.test(before) : drop > paragraphDrop) ? '\n\n' : '\n';
  };
  return lines.map(({ text }, at) => (at === 0 ? text : separator(at) + text)).join('');
}

/** Each line has a box that is not blank. */
function splitLines(pieces: readonly Piece[]): Box[][] {
  const lines: Box[][] = [[]];
  for (const { str, transform, width, hasEOL } of pieces) {
    const [a = 1, b = 0, c = 0, d = 1, x = 0, y = 0] = transform;
    const scale = Math.hypot(a, b) || 1;
    const start = (x * a + y * b) / scale;
    const baseline = (y * a - x * b) / scale;
    lines.at(-1)!.push({ text: str, start, end: start + width, baseline, size: Math.hypot(c, d) || 1 });
    if (hasEOL) lines.push([]);
  }
  return lines.filter((line) => line.some(({ text }) => text.trim()));
}

const RIGHT_TO_LEFT = /[\p{Script=Hebrew}\p{Script=Arabic}]/u;

/** A PDF holds Hebrew and Arabic from left to right, and PDF.js turns only the letters within one piece. */
function inLogicalOrder(boxes: readonly Box[]): readonly Box[] {
  const letters = boxes.flatMap(({ text }) => text.match(/\p{L}/gu) ?? []);
  if (2 * letters.filter((letter) => RIGHT_TO_LEFT.test(letter)).length <= letters.length) return boxes;
  // Figures and Latin words inside such a line still run from left to right.
  const runs: Box[][] = [];
  let open: number | undefined;
  for (const box of boxes.toSorted((a, b) => a.start - b.start)) {
    if (!/[\p{L}\p{N}]/u.test(box.text)) {
      runs.push([box]);
      continue;
    }
    const forward = !RIGHT_TO_LEFT.test(box.text.replace(/\p{N}/gu, ''));
    if (forward && open !== undefined) runs.push([...runs.splice(open).flat(), box]);
    else runs.push([box]);
    open = forward ? runs.length - 1 : undefined;
  }
  return runs.reverse().flat();
}

function mergeLine(boxes: readonly Box[]): Box {
  const main = boxes.filter(({ text }) => text.trim()).reduce((a, b) => (b.size > a.size ? b : a));
  let text = '';
  let last: Box | undefined;
  let spaced = false;
  const wideGaps: number[] = [];
  for (const box of boxes) {
    if (!box.text.trim()) {
      spaced ||= box.text !== '';
      continue;
    }
    if (last) {
      const gap = Math.max(box.start - last.end, last.start - box.end) / main.size;
      // PDF.js marks no line end where a figure or a form holds the next piece.
      if (Math.abs(box.baseline - last.baseline) > main.size) text += ' ';
      else if (gap > CELL_GAP) {
        text += '\t';
        wideGaps.push(gap);
      } else if (spaced) text += ' ';
    }
    const rise = (box.baseline - main.baseline) / main.size;
    const raised = box.size < MAX_SUPERSCRIPT_SIZE * main.size && rise > SUPERSCRIPT_RISE && rise < 1;
    text += raised ? superscript(box.text) : box.text;
    [last, spaced] = [box, false];
  }
  text = text.trim();
  return { ...main, text: isJustified(text, wideGaps) ? text.replaceAll('\t', ' ') : text };
}

/** A justified line in a narrow column has wide gaps too, but the same one between all of its words. */
function isJustified(line: string, wideGaps: readonly number[]): boolean {
  const even = wideGaps.every((gap) => Math.abs(gap - wideGaps[0]!) < SAME_GAP);
  return even && !line.includes(' ') && /(?:^|\t)\p{Ll}/u.test(line);
}
