import { DOCUMENT_COLUMN, SUMMARY_COLUMN } from '../../base/columns.js';
import { wordCount } from '../../base/text.js';
import type { Sample } from '../../stats/sample.js';
import type { ColumnType } from '../../table/column.js';
import type { ColumnKind } from '../drift-method.js';
import { spread } from './part.js';

const LOOKED_AT = 2000;
/** Fewer different values than this are categories, whatever the column is called. */
const MANY = 20;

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
  const seen = spread<number | string>(sample.values, LOOKED_AT);
  const distinct = new Set(seen).size;
  const varied = distinct > MANY || (distinct > 2 && distinct === seen.length);
  const namedId = hasIdEnding(name) && varied;
  if (sample.values instanceof Float64Array)
    return {
      kind: hasIdEnding(name) ? 'categorical' : 'numerical',
      idLike: namedId || isCounter(sample.values),
    };
  const texts = seen as string[];
  const mean = (of: (text: string) => number): number =>
    texts.reduce((sum, text) => sum + of(text.slice(0, 200)), 0) / texts.length;
  const words = mean(wordCount);
  // Chinese, Japanese and Thai put no spaces between words.
  const unspaced = mean((text) => text.match(/[\u0e00-\u0e7f\u3040-\u30ff\u4e00-\u9fff]/g)?.length ?? 0) >= 8;
  const unique = distinct > MANY && distinct > 0.9 * seen.length;
  const isCode = mean((text) => Number(/\d/.test(text))) > 0.5;
  const isText =
    name === SUMMARY_COLUMN ||
    name === DOCUMENT_COLUMN ||
    ((varied || name.endsWith('_reason')) && (words >= 4 || unspaced)) ||
    (unique && words >= (isCode ? 2.5 : 1.5));
  return { kind: isText ? 'text' : 'categorical', idLike: namedId || (unique && !isText && isCode) };
}

/** Row numbers: from 0 or 1, each is one more than the last. */
function isCounter(values: Float64Array): boolean {
  return (
    values.length > MANY &&
    (values[0] === 0 || values[0] === 1) &&
    values.every((value, i) => value === values[0]! + i)
  );
}
