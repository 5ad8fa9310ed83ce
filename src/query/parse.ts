import { suggest } from '../base/suggest.js';
import { type Expression, ExpressionError, type RunName } from './syntax.js';
import { type Token, tokenize, unquote } from './tokens.js';

const MAX_LENGTH = 20_000;
const MAX_DEPTH = 500;
const RUNS: readonly string[] = ['EXPERIMENT', 'BASELINE', 'RUN'] satisfies RunName[];
const CONSTANTS = new Map<string, boolean | null>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

// SQL's precedence: the higher binds tighter.
const NOT = 3;
const NEGATE = 7;
const INFIX = new Map<string, [precedence: number, name: string]>([
  ['or', [1, 'or']],
  ['and', [2, 'and']],
  ['=', [4, 'equal_to']],
  ['==', [4, 'equal_to']],
  ['!=', [4, 'not_equal_to']],
  ['<>', [4, 'not_equal_to']],
  ['<', [4, 'less_than']],
  ['<=', [4, 'less_than_or_equal_to']],
  ['>', [4, 'greater_than']],
  ['>=', [4, 'greater_than_or_equal_to']],
  ['+', [5, 'add']],
  ['-', [5, 'subtract']],
  ['*', [6, 'multiply']],
  ['/', [6, 'divide']],
]);

/** A bare column name means `{RUN}.name`. */
export function parseExpression(source: string): Expression {
  if (source.length > MAX_LENGTH) {
    throw new ExpressionError(0, `the expression is longer than ${MAX_LENGTH} characters`, 'Shorten it.');
  }
  const parser = new Parser(tokenize(source));
  const expression = parser.expression(0, 0);
  parser.expect('', 'an operator or the end');
  return expression;
}

/** Precedence climbing. `depth` counts chained operators too, since the tree is walked by recursion. */
class Parser {
  #next = 0;

  constructor(private readonly tokens: Token[]) {}

  expression(least: number, depth: number): Expression {
    let left = this.#operand(depth);
    for (;;) {
      const token = this.#peek();
      const [precedence, name] = INFIX.get(token.text.toLowerCase()) ?? [];
      if (!name || precedence! < least) return left;
      this.#next++;
      left = { kind: 'call', at: token.at, name, args: [left, this.expression(precedence! + 1, ++depth)] };
    }
  }

  expect(text: string, wanted: string): void {
    if (!this.#accept(text)) throw unexpected(this.#peek(), wanted);
  }

  #operand(depth: number): Expression {
    const token = this.#take();
    const { at, text } = token;
    if (depth > MAX_DEPTH)
      throw new ExpressionError(at, `nested deeper than ${MAX_DEPTH} levels`, 'Simplify it.');
    if (token.kind === 'number') return { kind: 'literal', at, value: Number(text) };
    if (token.kind === 'string') return { kind: 'literal', at, value: unquote(text) };
    if (token.kind === 'quoted') return { kind: 'column', at, run: 'RUN', name: unquote(text) };
    if (token.kind === 'run') return this.#column(token);
    if (token.kind === 'word') return this.#word(token, depth);
    if (text === '-') return { kind: 'call', at, name: 'negate', args: [this.expression(NEGATE, depth + 1)] };
    if (text !== '(') throw unexpected(token, 'a column, a value or a function');
    const inner = this.expression(0, depth + 1);
    this.expect(')', 'a closing )');
    return inner;
  }

  #column(token: Token): Expression {
    const run = token.text.slice(1, -2);
    if (!RUNS.includes(run))
      throw new ExpressionError(token.at, `unknown run {${run}}`, suggest(run, RUNS, 'runs'));
    const name = this.#take();
    if (name.kind !== 'word' && name.kind !== 'quoted')
      throw unexpected(name, 'a column name (in double quotes if it is odd)');
    return {
      kind: 'column',
      at: name.at,
      run: run as RunName,
      name: name.kind === 'word' ? name.text : unquote(name.text),
    };
  }

  #word({ text, at }: Token, depth: number): Expression {
    const name = text.toLowerCase();
    // `not(x)` is read as the operator, as in SQL, so that `not (a) = b` means `not (a = b)`.
    if (name === 'not') return { kind: 'call', at, name, args: [this.expression(NOT, depth + 1)] };
    const constant = CONSTANTS.get(name);
    if (constant !== undefined) return { kind: 'literal', at, value: constant };
    if (!this.#accept('(')) return { kind: 'column', at, run: 'RUN', name: text };
    const args: Expression[] = [];
    if (this.#accept(')')) return { kind: 'call', at, name, args };
    do args.push(this.expression(0, depth + 1));
    while (this.#accept(','));
    this.expect(')', 'a comma or a closing )');
    return { kind: 'call', at, name, args };
  }

  #peek(): Token {
    return this.tokens[Math.min(this.#next, this.tokens.length - 1)]!;
  }

  #take(): Token {
    const token = this.#peek();
    this.#next++;
    return token;
  }

  #accept(text: string): boolean {
    const found = this.#peek().text === text;
    if (found) this.#next++;
    return found;
  }
}

function unexpected(token: Token, wanted: string): ExpressionError {
  const problem = token.kind === 'end' ? 'the expression ends too soon' : `unexpected ${token.text}`;
  return new ExpressionError(token.at, problem, `Write ${wanted} here.`);
}

/** The columns that an expression names; none where it does not parse. */
export function columnsNamed(source: string): string[] {
  const walk = (part: Expression): string[] =>
    part.kind === 'column' ? [part.name] : part.kind === 'call' ? part.args.flatMap(walk) : [];
  try {
    return walk(parseExpression(source));
  } catch {
    return [];
  }
}
