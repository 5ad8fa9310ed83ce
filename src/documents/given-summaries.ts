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
import { suggest } from '../base/suggest.js';
import { clip } from '../base/format.js';
import type { DocumentsConfig } from '../config/schema.js';
import type { ReadOptions, TableSource } from '../table/options.js';
import { openTable } from '../table/read.js';
import { type Summary, toPlain } from './document.js';
import {
  type DocumentOptions,
  type DocumentSet,
  IdCheck,
  openDocuments,
  readDocuments,
  type RowReader,
  rowsOf,
} from './read.js';

const SUMMARY_FAILURES = ['refused', 'content_filter', 'context_overflow', 'rejected', 'error'];

/** Summaries made elsewhere, with their documents: from the same table if it has them, else the project's. */
export async function openSummaries(
  path: string,
  reading: ReadOptions,
  project: DocumentsConfig,
  options: DocumentOptions,
): Promise<DocumentSet> {
  const file = shownPath(path);
  const fixed = [ID_COLUMN, DOCUMENT_COLUMN, SUMMARY_COLUMN];
  const source = await openTable(path, {
    ...reading,
    textColumns: fixed,
    knownColumns: fixed,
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
  if (!names.includes(DOCUMENT_COLUMN)) return joined(source, file, await openDocuments(project, options));
  // What an earlier judge said is left behind: the new run is today's judgement alone.
  const judged = (name: string): boolean => {
    const metric = /^(.+)_(?:score|label|reason|samples)$/.exec(name)?.[1];
    const has = (part: string): boolean => names.includes(`${metric}_${part}`);
    return (
      names.includes('judge_raw_reply') &&
      (name === TOTAL_COLUMN || (has('reason') && (has('score') || has('label'))))
    );
  };
  const extraFields = source.fields.filter(({ name }) => !options.reserved.includes(name) && !judged(name));
  const columns = { id: names.includes(ID_COLUMN) ? ID_COLUMN : undefined, text: DOCUMENT_COLUMN };
  return {
    file,
    extraFields,
    read: () =>
      readDocuments(source, file, columns, (row) => ({
        extra: extraFields.map(({ name }) => toPlain(row(name))),
        summary: givenSummary(row),
      })),
  };
}

function joined(source: TableSource, file: string, documents: DocumentSet): DocumentSet {
  return {
    ...documents,
    async *read() {
      const ids = new IdCheck(source, file);
      const summaries = new Map<string, Summary>();
      for await (const row of rowsOf(source)) {
        const id = String(row(ID_COLUMN) ?? '');
        ids.add(id);
        summaries.set(id, givenSummary(row));
      }
      if (summaries.size === 0)
        throw new InputError({ file, problem: 'there are no summaries in it', remedy: 'Add rows.' });
      for await (const document of documents.read()) {
        const summary = summaries.get(document.id);
        if (summaries.delete(document.id)) yield { ...document, summary };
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
