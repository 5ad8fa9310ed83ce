import {
  DOCUMENT_COLUMN,
  ID_COLUMN,
  STATUS_COLUMN,
  STATUS_REASON_COLUMN,
  SUMMARY_COLUMN,
  TOTAL_COLUMN,
} from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import { digest } from '../base/fingerprint.js';
import { clip } from '../base/format.js';
import { suggest } from '../base/suggest.js';
import type { Field } from '../table/column.js';
import type { ReadOptions, TableSource } from '../table/options.js';
import { openTable } from '../table/read.js';
import { APP_PREFIX, type Document, freeName, type Summary, toPlain } from './document.js';
import {
  type DocumentOptions,
  type DocumentSet,
  IdCheck,
  readDocuments,
  type RowReader,
  rowsOf,
} from './read.js';

const NO_SUMMARY: Summary = {
  text: null,
  status: 'missing',
  reason: 'the given summaries have none for this document',
  truncated: null,
  promptTokens: null,
  completionTokens: null,
  latencyMs: null,
};

const SUMMARY_FAILURES = [
  'refused',
  'content_filter',
  'context_overflow',
  'unknown_ending',
  'rejected',
  'error',
  NO_SUMMARY.status,
];

interface SummariesOptions extends DocumentOptions {
  reading: ReadOptions;
  /** Opens the project's documents. */
  openProjectDocuments(options: DocumentOptions): Promise<DocumentSet>;
  /** True passes over the project's documents that have no summary. Otherwise each is a row with the status `missing`. */
  onlyGiven: boolean;
}

/** Summaries made elsewhere, with their documents: from the same table if it has them, else the project's. */
export async function openSummaries(path: string, options: SummariesOptions): Promise<DocumentSet> {
  const file = shownPath(path);
  const fixed = [ID_COLUMN, DOCUMENT_COLUMN, SUMMARY_COLUMN];
  const source = await openTable(path, {
    ...options.reading,
    textColumns: [...fixed, ...(options.textColumns ?? [])],
    knownColumns: [...fixed, ...(options.knownColumns ?? [])],
    notice: options.notice,
  });
  const names = source.fields.map(({ name }) => name);
  for (const name of names.includes(DOCUMENT_COLUMN) ? [SUMMARY_COLUMN] : [SUMMARY_COLUMN, ID_COLUMN]) {
    if (!names.includes(name))
      throw new InputError({
        file,
        place: 'columns',
        problem: `there is no column "${name}"`,
        remedy: suggest(name, names, 'columns'),
      });
  }
  const isRun = names.includes('judge_raw_reply');
  // What an earlier judge said is left behind: the new run is today's judgement alone.
  const judged = (name: string): boolean => {
    const metric = /^(.+)_(?:score|label|reason|samples|checked)$/.exec(name)?.[1];
    const has = (part: string): boolean => names.includes(`${metric}_${part}`);
    return isRun && (name === TOTAL_COLUMN || (has('reason') && (has('score') || has('label'))));
  };
  const extraFields = source.fields.filter(({ name }) => !options.reserved.includes(name) && !judged(name));
  if (!names.includes(DOCUMENT_COLUMN))
    return joined(source, file, extraFields, await options.openProjectDocuments(options), options);
  const columns = { id: names.includes(ID_COLUMN) ? ID_COLUMN : undefined, text: DOCUMENT_COLUMN };
  const given: DocumentSet = {
    file,
    extraFields,
    read: () =>
      readDocuments(source, file, columns, (row) => ({
        extra: extraFields.map(({ name }) => toPlain(row(name))),
        summary: givenSummary(row),
      })),
  };
  // A run has a row for every document that it was asked for, so it cannot have died half way.
  if (options.onlyGiven || isRun) return given;
  const missing = await leftOut(given, options);
  return {
    ...given,
    async *read() {
      yield* given.read();
      yield* missing;
    },
  };
}

/** The project's documents that a table lacks, if all of its own are the project's. Any other table stands alone. */
async function leftOut(given: DocumentSet, options: SummariesOptions): Promise<Document[]> {
  const keyOf = ({ text }: Document): string => digest(text.replace(/\s+/g, ' ').trim());
  const [ids, texts] = [new Set<string>(), new Set<string>()];
  for await (const document of given.read()) {
    ids.add(document.id);
    texts.add(keyOf(document));
  }
  const foreign = new Set(texts);
  const missing: Document[] = [];
  try {
    const documents = await options.openProjectDocuments({ ...options, notice: () => {} });
    const places = given.extraFields.map(({ name, type }) =>
      documents.extraFields.findIndex((field) => field.name === name && field.type === type),
    );
    for await (const document of documents.read()) {
      const key = keyOf(document);
      foreign.delete(key);
      if (texts.has(key) || ids.has(document.id)) continue;
      missing.push({
        ...document,
        extra: places.map((at) => document.extra[at] ?? null),
        summary: NO_SUMMARY,
      });
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    options.notice(`The project's documents cannot be read, so ${given.file} is taken to be complete.`);
    return [];
  }
  return foreign.size === 0 ? missing : [];
}

function joined(
  source: TableSource,
  file: string,
  further: readonly Field[],
  documents: DocumentSet,
  { onlyGiven, notice }: SummariesOptions,
): DocumentSet {
  const taken = new Set(documents.extraFields.map(({ name }) => name));
  const renamed = further.map(({ name, type }) => {
    const free = freeName(name, APP_PREFIX, (candidate) => taken.has(candidate));
    if (free !== name)
      notice(`${file}: the documents have a column "${name}", so this one becomes "${free}".`);
    taken.add(free);
    return { name: free, type };
  });
  const absent = { summary: NO_SUMMARY, extra: further.map(() => null) };
  return {
    ...documents,
    extraFields: [...documents.extraFields, ...renamed],
    async *read() {
      const ids = new IdCheck(source, file);
      const summaries = new Map<string, Pick<Document, 'summary' | 'extra'>>();
      for await (const row of rowsOf(source)) {
        const id = String(row(ID_COLUMN) ?? '');
        ids.add(id);
        summaries.set(id, {
          summary: givenSummary(row),
          extra: further.map(({ name }) => toPlain(row(name))),
        });
      }
      if (summaries.size === 0)
        throw new InputError({ file, problem: 'there are no summaries in it', remedy: 'Add rows.' });
      for await (const document of documents.read()) {
        const { summary, extra } = summaries.get(document.id) ?? absent;
        if (summaries.delete(document.id) || !onlyGiven)
          yield { ...document, summary, extra: [...document.extra, ...extra] };
      }
      const [stray] = summaries.keys();
      if (stray === undefined) return;
      const remedy = `Correct the id, or add a ${DOCUMENT_COLUMN} column with the text.`;
      throw new InputError({
        file,
        problem: `${documents.file} has no document "${clip(stray, 80)}"`,
        remedy,
      });
    },
  };
}

function givenSummary(row: RowReader): Summary {
  const number = (name: string): number | null => {
    const cell = row(name);
    return typeof cell === 'number' ? cell : null;
  };
  const made = {
    truncated: typeof row('summary_truncated') === 'boolean' ? row('summary_truncated') === true : null,
    promptTokens: number('summary_prompt_tokens'),
    completionTokens: number('summary_completion_tokens'),
    latencyMs: number('summary_latency_ms'),
  };
  const text = String(row(SUMMARY_COLUMN) ?? '');
  if (text.trim()) return { ...made, text, status: 'ok', reason: null };
  const status = SUMMARY_FAILURES.find((known) => known === row(STATUS_COLUMN)) ?? 'empty';
  return {
    ...made,
    text: null,
    status,
    reason: String(row(STATUS_REASON_COLUMN) ?? 'the given summary is empty'),
  };
}
