import { suggest } from '../base/suggest.js';
import { type ColumnResolver, compile, type Compiled, type Rows, type Side, TYPE_WORDS } from './compile.js';
import { type Frame, matchRows, type Shape } from './frame.js';
import { parseExpression } from './parse.js';
import { type Expression, ExpressionError } from './syntax.js';
import { type Evaluated, pick, type ValueType, valueType } from './values.js';

export interface QueryText {
  select: string;
  filter?: string | null;
}

/** Builds the caller's error, which knows the file and the place, for a mistake in one part of a query. */
type QueryErrorFactory = (part: keyof QueryText, problem: string, remedy: string) => Error;

/** A checked `select` with its `filter`. */
export interface Query extends QueryText {
  type: ValueType;
  /** The columns that it reads on each side. With both sides it is evaluated on rows that share an id. */
  columns: Record<Side, string[]>;
  reads: Side | 'both';
  compiled: { select: Compiled; filter?: Compiled };
}

/** The values of the rows that pass the filter. */
export interface Selection extends Evaluated {
  /** Each value's row: in the baseline if the query reads only that, else in the experiment. */
  rows: Int32Array;
  /** The number of rows for which the filter is false, not counting those where it is null. */
  filteredOut: number;
  /** For a query over both runs, the rows of each that have no partner. */
  unmatched?: Record<Side, number>;
}

/** Parses and type-checks a query. With no baseline yet, the baseline is assumed to have the experiment's columns. */
export function checkQuery(
  text: QueryText,
  experiment: Shape,
  baselines: readonly Shape[],
  makeError: QueryErrorFactory,
): Query {
  const columns = { experiment: new Set<string>(), baseline: new Set<string>() };
  const shapes = { experiment: [experiment], baseline: baselines.length > 0 ? baselines : [experiment] };
  const check = (part: keyof QueryText, source: string, run: Side): Compiled => {
    const resolve: ColumnResolver = (column) => {
      const side = column.run === 'RUN' ? run : column.run === 'BASELINE' ? 'baseline' : 'experiment';
      columns[side].add(column.name);
      return { side, type: columnType(column, shapes[side]) };
    };
    try {
      const compiled = compile(parseExpression(source), resolve);
      if (part === 'select' || compiled.type === 'boolean') return compiled;
      const problem = `a filter must be true or false, but this is ${compiled.type ? TYPE_WORDS[compiled.type] : 'null'}`;
      throw new ExpressionError(0, problem, 'Compare it with something, as in "score < 3".');
    } catch (error) {
      throw error instanceof ExpressionError ? makeError(part, error.pointAt(source), error.remedy) : error;
    }
  };
  const select = check('select', text.select, 'experiment');
  // In a filter, {RUN} is the run that is being selected from.
  const selected = columns.baseline.size > 0 && columns.experiment.size === 0 ? 'baseline' : 'experiment';
  const filter = text.filter?.trim() ? check('filter', text.filter, selected) : undefined;
  return {
    ...text,
    type: select.type ?? 'number',
    columns: { experiment: [...columns.experiment], baseline: [...columns.baseline] },
    reads: columns.baseline.size === 0 ? 'experiment' : columns.experiment.size === 0 ? 'baseline' : 'both',
    compiled: { select, filter },
  };
}

function columnType({ name, at }: Expression & { kind: 'column' }, shapes: readonly Shape[]): ValueType {
  const types = shapes.map((shape) => {
    const field = shape.fields.find((candidate) => candidate.name === name);
    if (field) return valueType(field.type);
    const known = shape.fields.map((candidate) => candidate.name);
    throw new ExpressionError(
      at,
      `unknown column "${name}" in ${shape.name}`,
      suggest(name, known, 'columns'),
    );
  });
  if (types.every((type) => type === types[0])) return types[0]!;
  throw new ExpressionError(
    at,
    `"${name}" has different types in the baseline runs`,
    'Use runs of one kind.',
  );
}

/** `baseline` is needed unless the query reads only the experiment. */
export function runQuery(query: Query, experiment: Frame, baseline?: Frame): Selection {
  const { rows, input, unmatched } =
    query.reads === 'both'
      ? joinedRows(experiment, baseline!)
      : rowsOf(query.reads === 'baseline' ? baseline! : experiment);
  const { values, errors } = query.compiled.select.evaluate(input);
  const keep = query.compiled.filter?.evaluate(input).values as Float64Array | undefined;
  if (!keep) return { values, errors, rows, filteredOut: 0, unmatched };
  const kept = rows.map((_, i) => i).filter((i) => keep[i] === 1);
  return {
    values: pick(values, kept),
    errors: errors && pick(errors, kept),
    rows: kept.map((i) => rows[i]!),
    filteredOut: keep.filter((flag) => flag === 0).length,
    unmatched,
  };
}

type QueryRows = Pick<Selection, 'rows' | 'unmatched'> & { input: Rows };

function rowsOf(frame: Frame): QueryRows {
  const { length } = frame;
  return {
    rows: new Int32Array(length).map((_, i) => i),
    input: { length, column: (_, name) => frame.column(name) },
  };
}

function joinedRows(experiment: Frame, baseline: Frame): QueryRows {
  const partners = matchRows(experiment, baseline);
  const rows = partners.map((_, i) => i).filter((i) => partners[i]! >= 0);
  const baselineRows = rows.map((row) => partners[row]!);
  const column: Rows['column'] = (side, name) =>
    side === 'experiment' ? pick(experiment.column(name), rows) : pick(baseline.column(name), baselineRows);
  return {
    rows,
    input: { length: rows.length, column },
    unmatched: { experiment: experiment.length - rows.length, baseline: baseline.length - rows.length },
  };
}
