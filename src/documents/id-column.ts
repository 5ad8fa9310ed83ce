// Finds the column that evidently identifies a table's rows. A wrong id pairs rows that have nothing to do with each
// other, so unique values are never enough: the name or the look of the values must say "id" too.
import { clip } from '../base/format.js';
import type { ColumnType, Field } from '../table/column.js';
import type { TableSource } from '../table/options.js';
import { textsOf } from '../table/table.js';
import { nameWords } from './column-name.js';

export interface IdColumn {
  name: string;
  /** Why it is taken for an id. */
  reason: string;
  values: ReadonlySet<string>;
}

export interface IdSearch {
  /** The best first. */
  found: IdColumn[];
  /** For each column that is named like an id and cannot be one, a sentence that says why. */
  rejected: string[];
}

const ID_TYPES: readonly ColumnType[] = ['string', 'int', 'long'];
const MAX_ID_LENGTH = 200;
/** In a shorter table, the values of a category or a measurement can all differ by chance. */
const MIN_ROWS_FOR_VALUES = 10;

const ROW = 'doc|document|row|record|item|example|sample|question|query|q';
const THING = `${ROW}|ticket|case|issue|incident|article|post|message|review|order|task|file`;
const NUMBER = 'no|nr|num|number|nummer|numero';
/** The id of the row itself. Any other `*_id` may be that of a customer or an author, and repeat in a later row. */
const OWN_ID = new RegExp(`^(?:raw )?(?:${ROW})? ?(?:id|uid|uuid|guid)$`);
const ANY_ID = new RegExp(
  `(?:^| )(?:id|uid|uuid|guid|identifier)$|^id |^(?:${THING}) ?(?:id|key|ref|${NUMBER})$|^(?:pmid|doi|isbn|sku|slug)$`,
);
/** These name an id only where the values are single words: `Issue` can also hold a sentence. */
const THING_NAME = new RegExp(`^(?:${THING}|${NUMBER}|key|ref|reference|file ?name|path|url)$`);
const MEASUREMENT =
  /(?:^| )(?:priority|severity|rank|level|tier|grade|score|rating|status|type|category|class|label|version|model|date|time|timestamp|year|month|week|quarter|count|length|size|words|tokens|latency|ms|amount|price|cost|total)(?: |$)/;

/** As `T-1042`, `#1042`, a UUID or a hash. */
const CODE = /^(?:[\p{L}#][\p{L}\d_./:#-]*\d|(?=.*[a-f])[\da-f]{8,}(?:-[\da-f]{4,})*)$/iu;

/** One column, for as long as its values are unique, complete and short. */
interface Candidate extends Field {
  words: string;
  isFirst: boolean;
  /** The row of each value. */
  rows: Map<string, number>;
  fault?: string;
}

interface Hints {
  /** Columns that are known to be something else. */
  except?: readonly string[];
  /** Columns that are the id of a like table, and so need no further sign. */
  trusted?: readonly string[];
}

export async function findIdColumns(
  source: TableSource,
  { except = [], trusted = [] }: Hints,
): Promise<IdSearch> {
  const candidates = source.fields
    .map((field, at): Candidate => ({
      ...field,
      words: nameWords(field.name),
      isFirst: at === 0,
      rows: new Map(),
    }))
    .filter((candidate) => !except.includes(candidate.name) && ID_TYPES.includes(candidate.type));
  if (candidates.length > 0) await readValues(source, candidates);
  const found: IdColumn[] = [];
  const rejected: string[] = [];
  const rank = ({ words }: Candidate): number => (OWN_ID.test(words) ? 0 : 1);
  for (const candidate of candidates.toSorted((a, b) => rank(a) - rank(b))) {
    const { name, words, rows, fault } = candidate;
    if (fault === undefined) {
      if (rows.size === 0) continue;
      const sign = signOfId(candidate) ?? (trusted.includes(name) && 'it is the id of an imported run');
      if (sign)
        found.push({ name, reason: `${sign}, and each row has its own`, values: new Set(rows.keys()) });
    } else if (isNamedId(words) || (THING_NAME.test(words) && areSingleWords([...rows.keys()])))
      rejected.push(`"${name}" cannot be the id: ${fault}.`);
  }
  return { found, rejected };
}

const isNamedId = (words: string): boolean => OWN_ID.test(words) || ANY_ID.test(words);
const areSingleWords = (values: readonly string[]): boolean =>
  values.length > 0 && values.every((value) => !/\s/.test(value.trim()));

async function readValues(source: TableSource, candidates: readonly Candidate[]): Promise<void> {
  for await (const batch of source.batches(candidates.map(({ name }) => name))) {
    const left = candidates.filter(({ fault }) => fault === undefined);
    if (left.length === 0) return;
    for (const candidate of left)
      candidate.fault = addValues(candidate.rows, textsOf(batch, candidate.name), source);
  }
}

/** Stops at the first value that no id can have, and says what is wrong with it. */
function addValues(
  rows: Map<string, number>,
  values: readonly (string | null)[],
  source: TableSource,
): string | undefined {
  for (const value of values) {
    const row = rows.size;
    if (!value?.trim()) return `it is empty at ${source.placeOf(row)}`;
    if (value.length > MAX_ID_LENGTH)
      return `it is over ${MAX_ID_LENGTH} characters at ${source.placeOf(row)}`;
    const first = rows.get(value);
    if (first !== undefined)
      return `"${clip(value, 40)}" is at both ${source.placeOf(first)} and ${source.placeOf(row)}`;
    rows.set(value, row);
  }
  return undefined;
}

function signOfId({ words, type, isFirst, rows }: Candidate): string | undefined {
  if (isNamedId(words)) return 'it is named like an id';
  const values = [...rows.keys()];
  // Row numbers change when rows are sorted or inserted, and would then pair the wrong ones.
  const countsRows = [0, 1].some((start) => values.every((value, row) => value === String(start + row)));
  if (countsRows && new RegExp(`^(?:row|${NUMBER})$`).test(words)) return undefined;
  if (THING_NAME.test(words) && areSingleWords(values)) return 'it is named like an id';
  if (MEASUREMENT.test(words)) return undefined;
  const isLong = values.length >= MIN_ROWS_FOR_VALUES;
  if (type === 'string')
    return (isFirst || isLong) && values.every((value) => CODE.test(value.trim()))
      ? `its values are codes such as "${clip(values[0]!, 40)}"`
      : undefined;
  const isSerial = (value: string, row: number): boolean =>
    value.length >= 4 && value.length === values[0]!.length && (row === 0 || value > values[row - 1]!);
  return isFirst && isLong && values.every(isSerial) ? 'it comes first and holds serial numbers' : undefined;
}
