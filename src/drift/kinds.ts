import { DOCUMENT_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import type { Sample } from '../stats/sample.js';
import type { ColumnType } from '../table/column.js';
import { spacedWordCount } from '../text/words.js';
import type { ColumnKind } from './method.js';
import { evenlySpaced } from './run-rows.js';

const SAMPLED_VALUES = 2000;
/** Fewer different values than this are categories, whatever the column is called. */
const MANY_VALUES = 20;

/** A name that can only be an id, so that the column need not be read. */
export function isIdName(name: string): boolean {
  return /^(?:id|uuid|guid|row_?id)$/i.test(name);
}

function hasIdEnding(name: string): boolean {
  return /[_ .-](?:id|uuid|guid)$/i.test(name) || /[a-z](?:Id|ID)$/.test(name);
}

/** The kinds that a column of this type can be taken as. */
export function kindsOf(type: ColumnType): ColumnKind[] {
  if (type === 'boolean') return ['categorical', 'numerical'];
  return type === 'string' ? ['categorical', 'text'] : ['numerical', 'categorical'];
}

/** What one run's values look like. The sample has at least one. */
export function inferKind(
  name: string,
  type: ColumnType,
  sample: Sample,
): { kind: ColumnKind; idLike: boolean } {
  if (type === 'boolean') return { kind: 'categorical', idLike: false };
  const seen = evenlySpaced<number | string>(sample.values, SAMPLED_VALUES);
  const distinct = new Set(seen).size;
  const varied = distinct > MANY_VALUES || (distinct > 2 && distinct === seen.length);
  const namedId = hasIdEnding(name) && varied;
  if (sample.values instanceof Float64Array)
    return {
      kind: hasIdEnding(name) ? 'categorical' : 'numerical',
      idLike: namedId || isCounter(sample.values),
    };
  const texts = seen as string[];
  const mean = (of: (text: string) => number): number =>
    texts.reduce((sum, text) => sum + of(text.slice(0, 200)), 0) / texts.length;
  const words = mean(spacedWordCount);
  // Chinese, Japanese and Thai put no spaces between words.
  const unspaced = mean((text) => text.match(/[\u0e00-\u0e7f\u3040-\u30ff\u4e00-\u9fff]/g)?.length ?? 0) >= 8;
  const unique = distinct > MANY_VALUES && distinct > 0.9 * seen.length;
  const isCode = mean((text) => Number(/\d/.test(text))) > 0.5;
  const isText =
    name === SUMMARY_COLUMN ||
    name === DOCUMENT_COLUMN ||
    ((varied || name.endsWith('_reason')) && (words >= 4 || unspaced)) ||
    (unique && words >= (isCode ? 2.5 : 1.5));
  return { kind: isText ? 'text' : 'categorical', idLike: namedId || (unique && !isText && isCode) };
}

const TIME_NAME =
  /(?:^|[_ .-])(?:ts|at|time|timestamp|date|datetime|epoch)(?:[_ .-](?:s|ms|utc))?$|[a-z](?:At|Time|Timestamp|Date)$/;
/** 2026-01-31, 31.01.2026, 01/31/26, "Sat, 31 Jan 2026" or "January 31, 2026", perhaps with a time of day. */
const DATE =
  /^(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?\/\d\d?\/\d\d|(?:[a-z]{3,9},? )?(?:\d\d? [a-z]{3,9}|[a-z]{3,9} \d\d?,) \d{4})(?:[T ,]{1,2}\d\d?:\d\d.{0,24})?$/i;

/** Dates in any common spelling; or, under a name that suggests it, seconds or milliseconds since 1970, from 2001 on. */
export function holdsTimes(name: string, values: ArrayLike<number | string>): boolean {
  const isEpoch = (time: number): boolean => (time >= 1e9 && time < 4e9) || (time >= 1e12 && time < 4e12);
  const named = TIME_NAME.test(name) || TIME_NAME.test(name.toLowerCase());
  return nearlyAll(values, (value) =>
    typeof value === 'string' ? DATE.test(value) : named && isEpoch(value),
  );
}

const AMOUNT = /^[-+]?[$€£¥]? ?-?\d[\d,]{0,20}(?:\.\d{1,20})?(?:e[-+]?\d{1,3})? ?(?:%|[$€£¥]|ms|s)?$/;

/**
 * Of a column that looks like ids, a value that keeps it from being numbers: a word among them, or a price. With
 * nothing but digits it is a column of ids after all.
 */
export function strayAmongNumbers(name: string, sides: readonly Sample[]): string | undefined {
  const texts = sides.flatMap(({ values }) => (values instanceof Float64Array ? [] : [values]));
  if (
    hasIdEnding(name) ||
    !texts.some((values) => nearlyAll(values, (text) => AMOUNT.test(text) && !/^0\d/.test(text)))
  )
    return undefined;
  const first = (odd: (text: string) => boolean): string | undefined =>
    texts.map((values) => values.find(odd)).find((text) => text !== undefined);
  return first((text) => !AMOUNT.test(text)) ?? first((text) => /\D/.test(text));
}

function nearlyAll<T>(values: ArrayLike<T>, holds: (value: T) => boolean): boolean {
  const seen = evenlySpaced(values, 200);
  return seen.length > 0 && seen.filter(holds).length >= 0.9 * seen.length;
}

/** Row numbers: from 0 or 1, each is one more than the last. */
function isCounter(values: Float64Array): boolean {
  return (
    values.length > MANY_VALUES &&
    (values[0] === 0 || values[0] === 1) &&
    values.every((value, i) => value === values[0]! + i)
  );
}
