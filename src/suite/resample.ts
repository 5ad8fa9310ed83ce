import { type Random, shuffle } from '../base/random.js';
import { type Frame, matchRows } from '../query/frame.js';
import type { Values } from '../query/values.js';

/** Each row of a resampled run: which real run it comes from, and which row of that. */
export interface Picks {
  runs: Int32Array;
  rows: Int32Array;
}

/** A run made of rows of `sources`. Columns are gathered only when a test reads them. */
export function pickedFrame(
  like: Frame,
  sources: readonly Frame[],
  { runs, rows }: Picks,
  ids: string[],
): Frame {
  const read = (name: string): Values => {
    const kind = (like.has(name) ? like : sources.find((source) => source.has(name))!).column(name);
    if (!(kind instanceof Float64Array)) {
      const columns = sources.map((source) => (source.has(name) ? source.column(name) : []));
      return Array.from(rows, (row, i) => columns[runs[i]!]![row] ?? null) as (string | null)[];
    }
    const columns = sources.map((source) => source.numbers(name));
    const values = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) values[i] = columns[runs[i]!]![rows[i]!]!;
    return values;
  };
  return like.derive({ length: rows.length, read, ids: () => ids });
}

/** The documents that all runs have, sorted by id, with each one's row in each run. */
export function sharedDocuments(frames: readonly Frame[]): { ids: string[]; rows: Int32Array[] } {
  const [first] = frames as [Frame];
  const partners = frames.map((frame) => matchRows(first, frame));
  const shared = Int32Array.from(first.ids.keys())
    .filter((row) => partners.every((rows) => rows[row]! >= 0))
    .sort((a, b) => (first.ids[a]! < first.ids[b]! ? -1 : 1));
  return {
    ids: Array.from(shared, (row) => first.ids[row]!),
    rows: partners.map((rows) => shared.map((row) => rows[row]!)),
  };
}

/**
 * Draws runs as they might have been had nothing changed between them: each document's rows are shuffled among the
 * runs at random. Without ids, all rows are shuffled together, after a sort by `columns` so that file order has no effect.
 */
export function runPermuter(
  frames: readonly Frame[],
  columns: readonly string[],
): (random: Random) => Frame[] {
  if (frames.some((frame) => frame.rowId.length === 0)) return unpairedPermuter(frames, columns);
  const { ids, rows } = sharedDocuments(frames);
  return (random) => {
    const picks = frames.map(() => ({ runs: new Int32Array(ids.length), rows: new Int32Array(ids.length) }));
    const order = Int32Array.from(frames.keys());
    for (let d = 0; d < ids.length; d++) {
      shuffle(order, random);
      for (let slot = 0; slot < order.length; slot++) {
        picks[slot]!.runs[d] = order[slot]!;
        picks[slot]!.rows[d] = rows[order[slot]!]![d]!;
      }
    }
    return frames.map((frame, slot) => pickedFrame(frame, frames, picks[slot]!, ids));
  };
}

function unpairedPermuter(frames: readonly Frame[], columns: readonly string[]): (random: Random) => Frame[] {
  const allRows = frames.flatMap((frame, run) => {
    const read = columns.filter((name) => frame.has(name)).map((name) => frame.column(name));
    return Array.from({ length: frame.length }, (_, row) => ({
      run,
      row,
      key: read.map((values) => values[row]).join(),
    }));
  });
  allRows.sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0));
  return (random) => {
    const shuffled = shuffle(allRows.slice(), random);
    return frames.map((frame) => {
      const taken = shuffled.splice(0, frame.length);
      return pickedFrame(
        frame,
        frames,
        { runs: Int32Array.from(taken, ({ run }) => run), rows: Int32Array.from(taken, ({ row }) => row) },
        [],
      );
    });
  };
}
