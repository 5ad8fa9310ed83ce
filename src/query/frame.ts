import { InputError } from '../base/errors.js';
import { clip } from '../base/format.js';
import type { Field } from '../table/column.js';
import { fieldsOf, numbersOf, type Table, textsOf, typeOf } from '../table/table.js';
import { type Values, valueType } from './values.js';

/** What is known of a run before its rows are read, or made. */
export interface Shape {
  name: string;
  fields: readonly Field[];
  /** The columns that identify a row; empty where the table has none. */
  rowId: readonly string[];
}

/** Where a frame's values come from. */
export interface FrameData {
  fields: readonly Field[];
  length: number;
  read(name: string): Values;
  /** Each row's id as text; an id of several columns is a JSON list. */
  ids(): string[];
  placeOf(row: number): string;
}

/** A run's rows, with the columns and row ids that were decoded so far. */
export class Frame implements Shape {
  readonly fields: readonly Field[];
  readonly length: number;
  readonly #columns = new Map<string, Values>();
  #ids: string[] | undefined;
  #rows: Map<string, number> | undefined;

  static of(
    name: string,
    table: Table,
    rowId: readonly string[],
    placeOf = (row: number): string => `row ${row + 1}`,
  ): Frame {
    const read = (column: string): Values =>
      valueType(typeOf(table, column)!) === 'string' ? textsOf(table, column) : numbersOf(table, column);
    const ids = (): string[] => {
      const parts = rowId.map((column) => {
        const texts = textsOf(table, column);
        const row = texts.findIndex((id) => !id);
        if (row < 0) return texts as string[];
        throw new InputError({
          file: name,
          place: placeOf(row),
          problem: `the row has no ${column}`,
          remedy: 'Give every row an id.',
        });
      });
      const [first = []] = parts;
      return parts.length === 1
        ? first
        : first.map((_, row) => JSON.stringify(parts.map((part) => part[row])));
    };
    return new Frame(name, rowId, { fields: fieldsOf(table), length: table.numRows, read, ids, placeOf });
  }

  constructor(
    readonly name: string,
    readonly rowId: readonly string[],
    private readonly data: FrameData,
  ) {
    this.fields = data.fields;
    this.length = data.length;
  }

  /** A frame like this one, with parts of its data replaced. */
  derive(changes: Partial<FrameData>): Frame {
    return new Frame(this.name, this.rowId, {
      ...this.data,
      read: (name) => this.column(name),
      ids: () => this.ids,
      ...changes,
    });
  }

  has(name: string): boolean {
    return this.fields.some((field) => field.name === name);
  }

  /** Shared between callers: do not change it. */
  column(name: string): Values {
    let values = this.#columns.get(name);
    if (!values) this.#columns.set(name, (values = this.data.read(name)));
    return values;
  }

  /** A column as numbers; all null where the run lacks it or it holds text. */
  numbers(name: string): Float64Array {
    const values = this.has(name) ? this.column(name) : undefined;
    return values instanceof Float64Array ? values : new Float64Array(this.length).fill(NaN);
  }

  get ids(): string[] {
    return (this.#ids ??= this.data.ids());
  }

  /** Each id's row. Throws where an id is missing or repeated. */
  index(): ReadonlyMap<string, number> {
    if (this.#rows) return this.#rows;
    const rows = new Map<string, number>();
    this.ids.forEach((id, row) => {
      const first = rows.get(id);
      if (first !== undefined) {
        const problem = `duplicate row id "${clip(id, 80)}", first at ${this.data.placeOf(first)}`;
        const remedy = `Make ${this.rowId.join(', ')} unique, or name other columns with --row-id.`;
        throw new InputError({ file: this.name, place: this.data.placeOf(row), problem, remedy });
      }
      rows.set(id, row);
    });
    return (this.#rows = rows);
  }
}

/** For each row of `from`, the row of `to` with the same id, or -1. */
export function matchRows(from: Frame, to: Frame): Int32Array {
  if (from.ids === to.ids) return new Int32Array(from.length).map((_, row) => row);
  const rows = to.index();
  return new Int32Array(from.length).map((_, row) => rows.get(from.ids[row]!) ?? -1);
}

/** Rows must be paired, and a table has no id that is known. */
export class NoRowId extends InputError {}

export function requireRowId(shapes: readonly Shape[], purpose: string): void {
  const lacking = shapes.find((shape) => shape.rowId.length === 0);
  if (!lacking) return;
  throw new NoRowId({
    file: lacking.name,
    problem: `${purpose} pairs rows by id, and this table has no id column`,
    remedy: `Name it with --row-id. The columns are: ${clip(lacking.fields.map(({ name }) => name).join(', '), 400)}.`,
  });
}

/** The experiment and the runs that it is compared with. */
export interface Comparison<Run extends Shape = Frame> {
  experiment: Run;
  baselines: readonly Run[];
}
