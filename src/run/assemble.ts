import { clip, plural } from '../base/format.js';
import type { Document } from '../documents/document.js';
import { rowText } from '../documents/row-text.js';
import { judgementOf } from '../judge/judgement.js';
import type { JournalEntry } from '../llm/calls.js';
import { withDerived } from '../query/descriptors/derive.js';
import type { RunMeta } from '../store/run-meta.js';
import { saveRun } from '../store/runs.js';
import { buildTable, type Table } from '../table/table.js';
import type { Workspace } from '../workspace/workspace.js';
import { byColumn, withAnswerFields } from './answer-fields.js';
import { type Outcome, rowStatus, runColumns, runFields } from './columns.js';
import { embeddedOf, toEmbed } from './embeddings.js';
import type { Job } from './job.js';
import type { OpenJournal } from './journal.js';
import { Ledger } from './ledger.js';
import { callOf, nextCalls } from './next-calls.js';
import type { PipelineConfig } from './pipeline.js';
import { ReplyTally } from './reply-tally.js';
import { summaryOf } from './summary.js';

const SHOWN_FAILURES = 3;
const BATCH_ROWS = 500;
const BATCH_CHARACTERS = 4_000_000;

export function outcomeOf(
  pipeline: PipelineConfig,
  document: Document,
  entries: readonly JournalEntry[],
): Outcome {
  const summary = summaryOf(document, entries);
  const fields = summary.fields ? byColumn(pipeline, summary.fields) : {};
  const textOf = rowText(pipeline, document, summary.text ?? undefined, fields);
  const columns = summary.text === null ? [] : toEmbed(pipeline, textOf);
  return {
    document,
    summary,
    fields,
    judgement: judgementOf(pipeline, textOf, entries),
    embedded: embeddedOf(columns, entries),
  };
}

function tableOf(pipeline: PipelineConfig, outcomes: readonly Outcome[]): Table {
  const columns = runColumns(pipeline).map((column) => ({
    ...column,
    values: outcomes.map((outcome) => column.of(outcome)),
  }));
  return withDerived(buildTable(columns), pipeline.derived);
}

/** Turns a journal into a stored run, in the documents' order and a batch at a time. */
export async function closeRun(
  { store, notice }: Workspace,
  job: Job,
  { journal, header }: OpenJournal,
  cutShort?: RunMeta['cut_short'],
): Promise<RunMeta> {
  const { pipeline } = withAnswerFields(job, journal, notice);
  const ledger = new Ledger(job.prices, pipeline.app?.meta.code !== undefined);
  const statuses: Record<string, number> = {};
  const replies = new ReplyTally();
  let tooLong = 0;
  function* batches(): Iterable<Table> {
    let outcomes: Outcome[] = [];
    let characters = 0;
    for (let i = 0; i < journal.documentCount; i++) {
      const entries = journal.entries(i);
      const document = journal.document(i);
      for (const entry of entries) ledger.add(entry, () => callOf(pipeline, document, entries, entry.key));
      replies.add(entries);
      if (cutShort && nextCalls(pipeline, document, entries).length > 0) continue;
      const outcome = outcomeOf(pipeline, document, entries);
      statuses[rowStatus(outcome)] = (statuses[rowStatus(outcome)] ?? 0) + 1;
      if (pipeline.app?.meta.code && outcome.summary.status === 'error' && statuses.error! <= SHOWN_FAILURES)
        notice(`The app failed on document ${clip(document.id, 80)}: ${outcome.summary.reason}`);
      tooLong += outcome.embedded.tooLong.length;
      outcomes.push(outcome);
      characters += outcome.document.text.length;
      if (outcomes.length < BATCH_ROWS && characters < BATCH_CHARACTERS) continue;
      yield tableOf(pipeline, outcomes);
      [outcomes, characters] = [[], 0];
    }
    if (outcomes.length > 0) yield tableOf(pipeline, outcomes);
    for (const message of replies.notices) notice(message);
    if (tooLong > 0) notice(`No vector for ${plural(tooLong, 'text')}: too long for the embedding model.`);
  }
  return saveRun(store, runFields(pipeline), batches(), () => ({
    ...header,
    origin: 'pipeline',
    app: header.app && {
      ...header.app,
      reported_models:
        header.app.reported_models.length > 0 ? header.app.reported_models : [...ledger.models.app].sort(),
    },
    judge: { ...header.judge, reported_models: [...ledger.models.judge].sort() },
    statuses,
    usage: ledger.usage,
    reply_signs: replies.signs,
    cut_short: cutShort,
    answer_columns:
      pipeline.answerFields.length > 0 ? pipeline.answerFields.map(({ name }) => name) : undefined,
    descriptors: Object.fromEntries(pipeline.derived.map(({ name, fingerprint }) => [name, fingerprint])),
  }));
}

/** Of rows whose call failed for a passing reason. */
export const RETRYABLE_STATUSES = ['error', 'judge_error', 'embedding_error'];

/** How many rows failed for a passing reason or were never reached, so that `--resume` may yet score them. */
export function retryableRows({ statuses, app, cut_short, rows }: RunMeta): number {
  // A summary that failed elsewhere cannot be asked for again.
  const retryable = RETRYABLE_STATUSES.filter((status) => app || status !== 'error');
  const unreached = (cut_short?.documents ?? rows) - rows;
  return retryable.reduce((sum, status) => sum + (statuses?.[status] ?? 0), unreached);
}

/** With the rejected rows: a rejection in words that are not known may have been the account's, and not the document's. */
export function failedRows(run: RunMeta): number {
  const { rejected = 0, judge_rejected = 0 } = run.statuses ?? {};
  return retryableRows(run) + rejected + judge_rejected;
}
