import { suggest } from '../base/suggest.js';
import { plural } from '../base/format.js';
import { FUNCTIONS } from './functions.js';
import { type Expression, ExpressionError } from './syntax.js';
import type { Evaluated, Values, ValueType } from './values.js';

export type Side = 'experiment' | 'baseline';

/** The rows that an expression is evaluated on, already lined up across the two sides. */
export interface Rows {
  length: number;
  column(side: Side, name: string): Values;
}

export interface Compiled {
  /** Undefined for the literal `null`, which fits any type. */
  type: ValueType | undefined;
  evaluate(rows: Rows): Evaluated;
}

/** Resolves a column to its side and type, or throws an ExpressionError. */
export type ColumnResolver = (column: Expression & { kind: 'column' }) => { side: Side; type: ValueType };

export const TYPE_WORDS: Record<ValueType, string> = {
  number: 'a number',
  boolean: 'true or false',
  string: 'text',
};

/** Type-checks an expression and turns it into a function of whole columns. */
export function compile(expression: Expression, resolve: ColumnResolver): Compiled {
  if (expression.kind === 'literal') return literal(expression.value);
  if (expression.kind === 'column') {
    const { side, type } = resolve(expression);
    return { type, evaluate: (rows) => ({ values: rows.column(side, expression.name) }) };
  }
  const { name, at } = expression;
  const definition = FUNCTIONS.get(name);
  if (!definition)
    throw new ExpressionError(
      at,
      `unknown function "${name}"`,
      suggest(name, [...FUNCTIONS.keys()], 'functions'),
    );
  const { takes, variadic, gives } = definition;
  const given = expression.args.length;
  if (given < takes.length || (given > takes.length && !variadic)) {
    const wanted = `${variadic ? 'at least ' : ''}${plural(takes.length, 'argument')}`;
    throw new ExpressionError(at, `${name} takes ${wanted}, not ${given}`, `Give it ${wanted}.`);
  }
  const compiled = expression.args.map((arg) => compile(arg, resolve));
  const same = compiled.find((arg) => arg.type)?.type ?? 'number';
  const args = compiled.map((arg, i) => {
    const declared = takes[Math.min(i, takes.length - 1)]!;
    const wanted = declared === 'same' ? same : declared;
    if (!arg.type) return literal(null, wanted);
    if (arg.type === wanted) return arg;
    throw new ExpressionError(
      expression.args[i]!.at,
      `${name} needs ${TYPE_WORDS[wanted]} here, but this is ${TYPE_WORDS[arg.type]}`,
      "Use a value of that type. Text goes in single quotes ('NY'), numbers in none.",
    );
  });
  return {
    type: gives === 'same' ? same : gives,
    evaluate: (rows) => definition.apply(args.map((arg) => arg.evaluate(rows))),
  };
}

function literal(value: number | string | boolean | null, nullType?: ValueType): Compiled {
  const type = value === null ? nullType : (typeof value as ValueType);
  return {
    type,
    evaluate: ({ length }) => ({
      values:
        type === 'string'
          ? new Array<string | null>(length).fill(value as string | null)
          : new Float64Array(length).fill(value === null ? NaN : Number(value)),
    }),
  };
}
