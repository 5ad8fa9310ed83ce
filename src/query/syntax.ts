import { clip } from '../base/format.js';

export type RunName = 'EXPERIMENT' | 'BASELINE' | 'RUN';

/** Operators are calls too: `a + b` is `add(a, b)`. `at` is an offset into the source text. */
export type Expression =
  | { kind: 'literal'; at: number; value: number | string | boolean | null }
  | { kind: 'column'; at: number; run: RunName; name: string }
  | { kind: 'call'; at: number; name: string; args: Expression[] };

/** A mistake in an expression. The caller knows the file that it came from. */
export class ExpressionError extends Error {
  override readonly name = 'ExpressionError';

  constructor(
    readonly at: number,
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }

  /** The message, the part of `source` around the fault, and a caret under it. */
  pointAt(source: string): string {
    const start = Math.max(0, this.at - 50);
    const excerpt = clip(source.slice(start), 74).replace(/\s/g, ' ');
    return `${this.message}\n  ${excerpt}\n  ${' '.repeat(this.at - start)}^`;
  }
}

/** A column's name as it must be written in an expression. */
export function quoteColumn(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`;
}
