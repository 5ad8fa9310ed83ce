import {
  checkedColumn,
  DOCUMENT_COLUMN,
  FACTS_COLUMN,
  ID_COLUMN,
  STATUS_COLUMN,
  STATUS_REASON_COLUMN,
  SUMMARY_COLUMN,
  TOTAL_COLUMN,
} from '../base/columns.js';
import type { Fields } from '../base/json.js';
import { SUMMARY_METRICS } from '../base/metrics.js';
import { UNKNOWN_LABEL } from '../config/metrics.js';
import { type Document, fromPlain, type Summary } from '../documents/document.js';
import type { Judgement } from '../judge/judgement.js';
import { extractsFacts } from '../judge/metrics.js';
import type { Metric } from '../judge/rubrics.js';
import { embeddingColumn } from '../query/descriptors/derive.js';
import type { Cell, ColumnType, Field } from '../table/column.js';
import { answerCell } from './answer-types.js';
import type { Embedded } from './embeddings.js';
import type { PipelineConfig } from './pipeline.js';

/** All that is known of one document once its calls are done. */
export interface Outcome {
  document: Document;
  summary: Summary;
  /** The answer's further fields, by the name of their column. */
  fields: Fields;
  judgement: Judgement;
  embedded: Embedded;
}

/** A column of a run, with the way to its value. */
export interface RunColumn extends Field {
  of(outcome: Outcome): Cell;
}

const column = (name: string, type: ColumnType, of: RunColumn['of']): RunColumn => ({ name, type, of });

export function rowStatus({ summary, judgement, embedded }: Outcome): string {
  return [summary, judgement, embedded].find(({ status }) => status !== 'ok')?.status ?? 'ok';
}

export function runColumns(pipeline: PipelineConfig): RunColumn[] {
  const { metrics, judge, extraFields, answerFields, embeddings } = pipeline;
  const scoreType = judge.samples > 1 && judge.aggregate === 'mean' ? 'float' : 'int';
  const score =
    (name: string) =>
    ({ judgement }: Outcome) =>
      judgement.ratings.get(name)?.score ?? null;
  const hasTotal = SUMMARY_METRICS.every((name) => metrics.some((metric) => metric.name === name));
  return [
    column(ID_COLUMN, 'string', ({ document }) => document.id),
    column(STATUS_COLUMN, 'string', rowStatus),
    column(
      STATUS_REASON_COLUMN,
      'string',
      ({ summary, judgement, embedded }) => summary.reason ?? judgement.reason ?? embedded.reason,
    ),
    ...metrics.flatMap(({ name, labels, share }) =>
      labels
        ? labelColumns(name, labels)
        : [column(`${name}_score`, share ? 'float' : scoreType, score(name))],
    ),
    ...(hasTotal
      ? [
          column(TOTAL_COLUMN, scoreType, (outcome) =>
            total(SUMMARY_METRICS.map((name) => score(name)(outcome))),
          ),
        ]
      : []),
    column(DOCUMENT_COLUMN, 'string', ({ document }) => document.text),
    column(SUMMARY_COLUMN, 'string', ({ summary }) => summary.text),
    column('summary_truncated', 'boolean', ({ summary }) => summary.truncated),
    ...metrics.map(({ name }) =>
      column(`${name}_reason`, 'string', ({ judgement }) => judgement.ratings.get(name)?.reason ?? null),
    ),
    ...metrics
      .filter(({ share }) => share)
      .map(({ name }) =>
        column(
          checkedColumn(`${name}_score`),
          'int',
          ({ judgement }) => judgement.ratings.get(name)?.checked ?? null,
        ),
      ),
    ...(metrics.some(extractsFacts)
      ? [column(FACTS_COLUMN, 'string_list', ({ judgement }) => judgement.facts)]
      : []),
    ...(judge.samples > 1 ? metrics.filter(({ labels }) => !labels) : []).map(({ name }) =>
      column(
        `${name}_samples`,
        'number_list',
        ({ judgement }) => judgement.ratings.get(name)?.samples ?? null,
      ),
    ),
    column('judge_raw_reply', 'string', ({ judgement }) => judgement.rawReply),
    ...callColumns('summary', ({ summary }) => summary),
    ...callColumns('metrics', ({ judgement }) => judgement),
    ...(embeddings?.columns ?? []).map((name) =>
      column(embeddingColumn(name), 'number_list', ({ embedded }) => embedded.vectors.get(name) ?? null),
    ),
    ...extraFields.map(({ name, type }, i) =>
      column(name, type, ({ document }) => fromPlain(document.extra[i]!, type)),
    ),
    ...answerFields.map(({ name, type = 'string' }) =>
      column(name, type, ({ fields }) =>
        Object.hasOwn(fields, name) ? answerCell(fields[name], type) : null,
      ),
    ),
  ];
}

function labelColumns(name: string, { good }: NonNullable<Metric['labels']>): RunColumn[] {
  const label = ({ judgement }: Outcome): string | null => judgement.ratings.get(name)?.label ?? null;
  const score = (outcome: Outcome): number | null =>
    (label(outcome) ?? UNKNOWN_LABEL) === UNKNOWN_LABEL ? null : Number(label(outcome) === good);
  return [
    column(`${name}_label`, 'string', label),
    ...(good === undefined ? [] : [column(`${name}_score`, 'int', score)]),
  ];
}

/** With those that descriptors add. */
export function runFields(pipeline: PipelineConfig): Field[] {
  return [...runColumns(pipeline), ...pipeline.derived].map(({ name, type }) => ({ name, type }));
}

type Metered = Pick<Summary, 'promptTokens' | 'completionTokens' | 'latencyMs'>;

function callColumns(prefix: string, part: (outcome: Outcome) => Metered): RunColumn[] {
  return [
    column(`${prefix}_prompt_tokens`, 'int', (outcome) => part(outcome).promptTokens),
    column(`${prefix}_completion_tokens`, 'int', (outcome) => part(outcome).completionTokens),
    column(`${prefix}_total_tokens`, 'int', (outcome) =>
      total([part(outcome).promptTokens, part(outcome).completionTokens]),
    ),
    column(`${prefix}_latency_ms`, 'float', (outcome) => part(outcome).latencyMs),
  ];
}

/** Null if a part is null. */
function total(parts: (number | null)[]): number | null {
  return parts.reduce((sum, part) => (sum === null || part === null ? null : sum + part), 0);
}
