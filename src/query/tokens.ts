import { ExpressionError } from './syntax.js';

export interface Token {
  kind: 'number' | 'string' | 'quoted' | 'run' | 'word' | 'symbol' | 'end';
  text: string;
  at: number;
}

const PATTERNS: [Token['kind'], RegExp][] = [
  ['number', /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y],
  ['string', /'(?:[^']|'')*'/y],
  ['quoted', /"(?:[^"]|"")*"/y],
  ['run', /\{\w*\}\./y],
  ['word', /[\p{L}_][\p{L}\p{N}_]*/uy],
  ['symbol', /<=|>=|!=|<>|==|[-+*/=<>(),]/y],
];

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < source.length;) {
    if (/\s/.test(source[at]!)) {
      at++;
      continue;
    }
    const token = tokenAt(source, at);
    tokens.push(token);
    at += token.text.length;
  }
  return [...tokens, { kind: 'end', text: '', at: source.length }];
}

function tokenAt(source: string, at: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = at;
    const text = pattern.exec(source)?.[0];
    if (text) return { kind, text, at };
  }
  const character = source[at]!;
  if (`'"`.includes(character))
    throw new ExpressionError(at, 'this quote is never closed', `Add a closing ${character}.`);
  const remedy = '{}.'.includes(character)
    ? 'Write a column as {EXPERIMENT}.name or {BASELINE}.name, with double quotes around an odd name.'
    : 'The operators are + - * / = != < <= > >= not, and, or.';
  throw new ExpressionError(at, `unexpected "${character}"`, remedy);
}

/** The content of a quoted token, in which a doubled quote stands for one. */
export function unquote(text: string): string {
  const quote = text[0]!;
  return text.slice(1, -1).replaceAll(quote + quote, quote);
}
