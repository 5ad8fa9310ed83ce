import { plural } from '../base/format.js';
import { findIdColumns, type IdColumn } from '../documents/id-column.js';
import type { OpenRun } from './open-run.js';

/** Of the smaller table's ids. Ids that are new in every run, such as a request's, pair nothing. */
const LEAST_SHARED = 0.5;

export interface EvidentId {
  /** Undefined where the runs agree on none. */
  rowId?: readonly string[];
  /** Which column was taken, or why the likely ones were not. */
  notes: string[];
}

/**
 * For runs of which some have no known id: the id of the others, or else a column that is evidently one in all of them,
 * and whose values they share. `except` are columns that are known to be measurements.
 */
export async function evidentId(
  runs: readonly OpenRun[],
  except: readonly string[] = [],
): Promise<EvidentId> {
  const known = runs.find(({ rowId }) => rowId.length > 0);
  if (known) {
    const { rowId, name } = known;
    const fits = runs.every(({ fields }) => rowId.every((id) => fields.some((field) => field.name === id)));
    return fits
      ? { rowId, notes: [`Rows are paired by "${rowId.join('", "')}", the id of ${name}.`] }
      : { notes: [] };
  }
  const notes: string[] = [];
  const search = async (run: OpenRun, trusted: readonly string[]): Promise<IdColumn[]> => {
    const { found, rejected } = await findIdColumns(run.source, { except, trusted });
    notes.push(...rejected.map((reason) => `${run.name}: ${reason}`));
    return found;
  };
  const [first, ...others] = runs as [OpenRun, ...OpenRun[]];
  let candidates = await search(
    first,
    runs.flatMap(({ meta }) => meta?.row_id ?? []),
  );
  for (const other of candidates.length > 0 ? others : []) {
    const theirs = await search(
      other,
      candidates.map(({ name }) => name),
    );
    candidates = candidates.filter(({ name, values }) => {
      const match = theirs.find((column) => column.name === name)?.values;
      if (!match) return false;
      const shared = [...values].filter((value) => match.has(value)).length;
      if (shared >= LEAST_SHARED * Math.min(values.size, match.size)) return true;
      notes.push(
        `"${name}" is not used as the id: ${first.name} and ${other.name} share ${plural(shared, 'value')} of it.`,
      );
      return false;
    });
  }
  const [id] = candidates;
  if (!id) return { notes };
  return {
    rowId: [id.name],
    notes: [`The id column is "${id.name}": ${id.reason}. Name another with --row-id.`],
  };
}
