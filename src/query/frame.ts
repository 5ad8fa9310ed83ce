import { InputError } from '../base/errors.js';
import { clip } from '../base/text.js';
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

/** A run's table, with the columns and row ids that were decoded so far. */
export class Frame implements Shape {
  readonly fields: Field[];
  readonly length: number;
  readonly #columns = new Map<string, Values>();
  #ids: string[] | undefined;
  #rows: Map<string, number> | undefined;

  constructor(
    readonly name: string,
    readonly table: Table,
    readonly rowId: readonly string[],
    private readonly placeOf: (row: number) => string = (row) => `row ${row + 1}`,
  ) {
    this.fields = fieldsOf(table);
    this.length = table.numRows;
  }

  has(name: string): boolean {
    return typeOf(this.table, name) !== undefined;
  }

  /** Shared between callers: do not change it. */
  column(name: string): Values {
    let values = this.#columns.get(name);
    if (!values) {
      const textual = valueType(typeOf(this.table, name)!) === 'string';
      values = textual ? textsOf(this.table, name) : numbersOf(this.table, name);
      this.#columns.set(name, values);
    }
    return values;
  }

  /** A column as numbers; all null where the run lacks it or it holds text. */
  numbers(name: string): Float64Array {
    const values = this.has(name) ? this.column(name) : undefined;
    return values instanceof Float64Array ? values : new Float64Array(this.length).fill(NaN);
  }

  /** Each row's id as text; an id of several columns is a JSON list. */
  get ids(): string[] {
    if (this.#ids) return this.#ids;
    const parts = this.rowId.map((name) => textsOf(this.table, name));
    parts.forEach((part, i) => {
      const row = part.findIndex((id) => !id);
      if (row >= 0) throw this.#error(row, `the row has no ${this.rowId[i]}`, 'Give every row an id.');
    });
    const [first = []] = parts as string[][];
    return (this.#ids =
      parts.length === 1 ? first : first.map((_, row) => JSON.stringify(parts.map((part) => part[row]))));
  }

  /** Each id's row. Throws where an id is missing or repeated. */
  index(): ReadonlyMap<string, number> {
    if (this.#rows) return this.#rows;
    const rows = new Map<string, number>();
    this.ids.forEach((id, row) => {
      const first = rows.get(id);
      if (first !== undefined) {
        const problem = `duplicate row id "${clip(id, 80)}", first at ${this.placeOf(first)}`;
        throw this.#error(
          row,
          problem,
          `Make ${this.rowId.join(', ')} unique, or name other columns with --row-id.`,
        );
      }
      rows.set(id, row);
    });
    return (this.#rows = rows);
  }

  #error(row: number, problem: string, remedy: string): InputError {
    return new InputError({ file: this.name, place: this.placeOf(row), problem, remedy });
  }
}

/** For each row of `from`, the row of `to` with the same id, or -1. */
export function matchRows(from: Frame, to: Frame): Int32Array {
  const rows = to.index();
  return Int32Array.from(from.index().keys(), (id) => rows.get(id) ?? -1);
}

export function requireRowId(shapes: readonly Shape[], purpose: string): void {
  const lacking = shapes.find((shape) => shape.rowId.length === 0);
  if (!lacking) return;
  throw new InputError({
    file: lacking.name,
    problem: `${purpose} pairs rows by id, and this table has no id column`,
    remedy: `Name it with --row-id. The columns are: ${clip(lacking.fields.map(({ name }) => name).join(', '), 400)}.`,
  });
}
