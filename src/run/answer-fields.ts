// The further fields of an app's answers become columns. No answer exists when a run is planned, so the names that
// the project uses are taken on trust, and the types are settled when the run is closed.
import { distance } from 'fastest-levenshtein';
import { DECLINED_COLUMN } from '../base/columns.js';
import { clip } from '../base/format.js';
import type { Fields } from '../base/json.js';
import { type DeclaredColumn, type RunConfig, shippedRunConfig } from '../config/run-config.js';
import { APP_PREFIX, freeName } from '../documents/document.js';
import { SUMMARY_KEY } from '../llm/calls.js';
import type { ColumnType } from '../table/column.js';
import { ANSWER_TYPES, holds } from './answer-types.js';
import { runFields } from './columns.js';
import type { Job } from './job.js';
import type { RunJournal } from './journal.js';
import type { AnswerField, PipelineConfig } from './pipeline.js';

const MAX_COLUMNS = 200;

const DECLARED_TYPES: Record<DeclaredColumn['type'], ColumnType> = {
  int: 'int',
  long: 'long',
  float: 'float',
  double: 'float',
  boolean: 'boolean',
  string: 'string',
  category: 'string',
  list: 'string_list',
};

const ownNames = new WeakMap<PipelineConfig, Set<string>>();

/** The columns that the run has whatever the app answers. */
function ownColumns(pipeline: PipelineConfig): Set<string> {
  if (!ownNames.has(pipeline))
    ownNames.set(pipeline, new Set(runFields({ ...pipeline, answerFields: [] }).map(({ name }) => name)));
  return ownNames.get(pipeline)!;
}

/** An answer's fields, by the name of their column. */
export function byColumn(pipeline: PipelineConfig, fields: Fields): Fields {
  const own = ownColumns(pipeline);
  return Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [
      freeName(name, APP_PREFIX, (free) => own.has(free) || (free !== name && Object.hasOwn(fields, free))),
      value,
    ]),
  );
}

/** Whether only the app can bring this column. A metric that was dropped, or a likely typo, stays an error. */
function isLeftToApp(pipeline: PipelineConfig, name: string): boolean {
  const own = ownColumns(pipeline);
  if (own.has(name) || name === DECLINED_COLUMN || name.endsWith('_embedding')) return false;
  const edits = Math.min(2, Math.floor(name.length / 8));
  const isTypo = [...own].some((column) => distance(column, name) <= edits);
  return !isTypo && !isShipped(name);
}

const isShipped = (name: string): boolean =>
  shippedRunConfig().columns.some((column) => column.name === name);

/** The fields that the run config declares, and those that metrics, embeddings and descriptors read. */
export function namedAnswerFields(pipeline: PipelineConfig, runConfig: RunConfig | undefined): AnswerField[] {
  if (!pipeline.app?.givesFields) return [];
  const declared = (runConfig?.columns ?? [])
    .filter(({ name }) => !ownColumns(pipeline).has(name) && !isShipped(name))
    .map(({ name, type }) => ({ name, type: DECLARED_TYPES[type] }));
  const read = new Set([
    ...pipeline.forms.flatMap(({ inputs }) => inputs),
    ...(pipeline.embeddings?.columns ?? []),
    ...pipeline.derived.flatMap((column) => column.inputsIn(runFields(pipeline))),
  ]);
  for (const { name } of declared) read.delete(name);
  return [...declared, ...[...read].filter((name) => isLeftToApp(pipeline, name)).map((name) => ({ name }))];
}

/** Whether a test that names this column can be checked only once the app has answered. */
export function awaitsAnswers({ pipeline, runConfig }: Job, name: string): boolean {
  if (!pipeline.app?.givesFields || runConfig.scalars?.some((scalar) => scalar.name === name)) return false;
  const named = pipeline.answerFields.find((field) => field.name === name);
  return named ? named.type === undefined : isLeftToApp(pipeline, name);
}

/** The job, with a typed column for every field that is named or that an answer in the journal has. */
export function withAnswerFields(job: Job, journal: RunJournal, notice: (message: string) => void): Job {
  if (!job.pipeline.app?.givesFields) return job;
  const named = new Map(job.pipeline.answerFields.map(({ name, type }) => [name, type]));
  /** The types that can hold all of a field's values so far. */
  const seen = new Map<string, ColumnType[]>();
  for (const fields of answersIn(job.pipeline, journal)) {
    for (const [name, value] of Object.entries(fields)) {
      if (value === null) continue;
      if (seen.size >= MAX_COLUMNS && !seen.has(name) && !named.has(name)) {
        notice(
          `The app's answers have more than ${MAX_COLUMNS} different fields; the later ones are left out.`,
        );
        continue;
      }
      const types = seen.get(name) ?? [...ANSWER_TYPES, 'int', 'long'];
      seen.set(
        name,
        types.filter((type) => holds(type, value)),
      );
    }
  }
  const answerFields = [...new Set([...named.keys(), ...seen.keys()])].sort().map((name) => {
    const [declared, fitting] = [named.get(name), seen.get(name)];
    const type =
      declared === 'string_list' && fitting?.[0] === 'number_list'
        ? fitting[0]
        : (declared ?? fitting?.[0] ?? 'string');
    if (!fitting) notice(`No answer of the app has the field "${clip(name, 80)}", so that column is null.`);
    else if (!fitting.includes(type))
      notice(`Some values of the app's field "${clip(name, 80)}" are no ${type}, so they are null.`);
    return { name, type };
  });
  const pipeline = { ...job.pipeline, answerFields };
  return { ...job, pipeline, shape: { ...job.shape, fields: runFields(pipeline) } };
}

function* answersIn(pipeline: PipelineConfig, journal: RunJournal): Iterable<Fields> {
  for (let i = 0; i < journal.documentCount; i++) {
    const result = journal.entries(i).findLast(({ key }) => key === SUMMARY_KEY)?.result;
    if (result?.outcome === 'ok' && result.fields) yield byColumn(pipeline, result.fields);
  }
}
