import { InputError } from '../base/errors.js';
import { formatMinute, plural } from '../base/format.js';
import type { Shape } from '../query/frame.js';
import { type Field, isNumeric } from '../table/column.js';
import type { TableSource } from '../table/options.js';
import { cellsOf, numbersOf, type Table, textsOf, typeOf } from '../table/table.js';
import { parseTime } from '../table/text/scalars.js';
import { holdsTimes } from './kinds.js';
import { type ErrorAtKey, requireKnown } from './plan.js';
import type { DriftWindow } from './result.js';

export interface WindowOptions {
  /** Only the newest rows. */
  last?: number;
  /** A span such as `24h`, counted back from `until`, or an ISO 8601 date or time. */
  since?: string;
  /** `now`, or an ISO 8601 date or time, which is no longer in the window. Default: up to the newest row. */
  until?: string;
}

export interface WindowRequest {
  now: number;
  last?: number;
  span?: number;
  from?: number;
  until?: number;
}

const UNITS: Record<string, number> = { s: 1e3, m: 6e4, h: 36e5, d: 864e5, w: 6048e5 };
/** As seconds this is the year 5138, and as milliseconds 1973. */
const EPOCH_SECONDS_BELOW = 1e11;
const LATEST_DATE = 8.64e15;

export function parseWindow({ last, since, until }: WindowOptions, now: number): WindowRequest | undefined {
  if ((last ?? since ?? until) === undefined) return undefined;
  if (last !== undefined && !(Number.isInteger(last) && last > 0))
    throw new InputError({
      place: '--last',
      problem: `${last} is no number of rows`,
      remedy: 'Write 1 or more.',
    });
  const timeOf = (text: string, place: string, other: string): number => {
    const time = parseTime(text);
    if (time !== undefined) return time;
    const remedy = `Write ${other}, or a time such as 2026-03-01 or 2026-03-01T08:00Z.`;
    throw new InputError({ place, problem: `"${text}" is no time`, remedy });
  };
  const request: WindowRequest = { now, last };
  const span = /^(\d{1,9}(?:\.\d{1,9})?)([smhdw])$/.exec(since ?? '');
  if (span) request.span = Number(span[1]) * UNITS[span[2]!]!;
  else if (since !== undefined) request.from = timeOf(since, '--since', 'a span such as 90m, 24h, 7d or 2w');
  if (until !== undefined) request.until = until === 'now' ? now : timeOf(until, '--until', '"now"');
  return request;
}

/** Undefined where `last` alone is asked of a log with no time: its order then stands for time. */
export async function timeColumnOf(
  run: Shape & { source: TableSource },
  request: WindowRequest,
  named: string | undefined,
  errorAt: ErrorAtKey,
): Promise<string | undefined> {
  if (named !== undefined) {
    requireKnown([run], [named], ['time_column'], errorAt);
    return named;
  }
  const typed = run.fields.filter(({ type }) => type === 'timestamp').map(({ name }) => name);
  const found = typed.length > 0 ? typed : await untypedTimeColumns(run.source);
  const needed = (request.span ?? request.from ?? request.until) !== undefined;
  if (found.length === 1 || (found.length === 0 && !needed)) return found[0];
  throw new InputError({
    file: run.name,
    problem:
      found.length > 0 ? `several columns hold times: ${found.join(', ')}` : 'no column holds timestamps',
    remedy:
      'Name the one to go by with --time-column. It may hold ISO 8601 text, or seconds or milliseconds since 1970.',
  });
}

/** By the first rows. One bad cell makes a column of times text, and some files hold them as text or numbers. */
async function untypedTimeColumns(source: TableSource): Promise<string[]> {
  for await (const batch of source.batches()) {
    const head = batch.slice(0, 200);
    const readable = ({ name, type }: Field): boolean => {
      if (type !== 'string' && !isNumeric(type)) return false;
      const cells = cellsOf(head, name).filter((cell) => cell !== null) as (string | number)[];
      return holdsTimes(name, cells) && timesOf(head, name).some(Number.isFinite);
    };
    return source.fields.filter(readable).map(({ name }) => name);
  }
  return [];
}

export interface WindowRows {
  window: DriftWindow;
  rows: Int32Array;
  /** The rows that are older than the window. */
  before: Int32Array;
  notes: string[];
}

export function selectWindow(
  file: string,
  table: Table,
  column: string | undefined,
  request: WindowRequest,
): WindowRows {
  const all = new Int32Array(table.numRows).map((_, row) => row);
  const { now, last = Infinity, span, until = Infinity } = request;
  if (column === undefined) {
    const start = Math.max(0, all.length - last);
    const notes = [`${file} has no timestamps that can be read, so its last rows were taken as the newest.`];
    return {
      window: { column: null, from: null, to: null },
      rows: all.subarray(start),
      before: all.subarray(0, start),
      notes,
    };
  }
  const times = timesOf(table, column);
  const untimed = times.reduce((count, time) => count + Number(Number.isNaN(time)), 0);
  if (untimed === times.length) {
    const remedy =
      'Name a column of ISO 8601 times, or of seconds or milliseconds since 1970, with --time-column.';
    throw new InputError({ file, problem: `${column} holds no time`, remedy });
  }
  const order = all.filter((row) => times[row]! < until).sort((a, b) => times[a]! - times[b]! || a - b);
  const iso = (row: number | undefined): string | null =>
    row === undefined ? null : new Date(times[row]!).toISOString();
  const newest = times[order.at(-1)!] ?? NaN;
  // The newest row is in the window, so the one a whole span before it is not: 24h of hourly rows are 24.
  const from = span === undefined ? (request.from ?? -Infinity) : (request.until ?? newest + 1) - span;
  const first = order.findIndex((row) => times[row]! >= from);
  const start = Math.max(first < 0 ? order.length : first, order.length - last);
  const rows = order.subarray(start);
  const window = { column, from: iso(rows[0]), to: iso(rows.at(-1)) };
  const notes = untimed > 0 ? [`Left out: ${plural(untimed, 'row')} with no time in ${column}.`] : [];
  if (span !== undefined && request.until === undefined && newest < now - span && window.to)
    notes.push(
      `The window counts back from the newest row, of ${formatMinute(window.to)} UTC. With --until now it would be empty.`,
    );
  return { window, rows: rows.sort(), before: order.subarray(0, start).sort(), notes };
}

function timesOf(table: Table, column: string): Float64Array {
  const type = typeOf(table, column);
  if (type === 'timestamp') return numbersOf(table, column);
  if (type === 'string')
    return Float64Array.from(textsOf(table, column), (text) => parseTime(text ?? '') ?? NaN);
  return numbersOf(table, column).map((time) =>
    Math.abs(time) < EPOCH_SECONDS_BELOW ? time * 1000 : Math.abs(time) <= LATEST_DATE ? time : NaN,
  );
}
