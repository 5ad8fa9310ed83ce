import {
  checkedColumn,
  DECLINED_COLUMN,
  DECLINED_STATUSES,
  reasonColumn,
  STATUS_COLUMN,
  STATUS_REASON_COLUMN,
} from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { clip } from '../base/format.js';
import type { RunConfig } from '../config/run-config.js';
import { type Comparison, type Frame, matchRows, type Shape } from '../query/frame.js';
import { pick, valueType } from '../query/values.js';

/** A column in which one direction is worse. */
export interface QualityColumn {
  name: string;
  greaterIsBetter: boolean;
  /** Set on a share of claims or facts, which runs from 0 to 1. */
  isShare?: boolean;
}

/** How many points of a score one unit of the column is worth: a share's 0 to 1 stands for a score's 1 to 5. */
export function pointsPerUnit({ isShare }: QualityColumn): number {
  return isShare ? 4 : 1;
}

/** Marks the column where one of the runs shows that it is the judge's share of claims or facts. */
export function withScale(column: QualityColumn, runs: readonly Shape[]): QualityColumn {
  const companions = [checkedColumn(column.name), reasonColumn(column.name)];
  const isShare = runs.some(
    (run) => hasRowStatus(run) && companions.every((name) => run.fields.some((field) => field.name === name)),
  );
  return isShare ? { ...column, isShare } : column;
}

/** Not stored, but derived from `status`: 1 where the summary was refused, filtered or empty. */
export const DECLINED: QualityColumn = { name: DECLINED_COLUMN, greaterIsBetter: false };

export function hasNumbers(shape: Shape, name: string): boolean {
  return shape.fields.some((field) => field.name === name && valueType(field.type) !== 'string');
}

/** Those that could be measurements. */
export function numericColumns(shape: Shape): string[] {
  return shape.fields
    .map(({ name }) => name)
    .filter((name) => hasNumbers(shape, name) && !shape.rowId.includes(name));
}

/** The fault is the table's and not the suite's, so it names no place in a suite. */
export class NoQualityColumn extends InputError {
  /** `example` is a command that names the directions. */
  constructor(run: Shape, example?: string) {
    const numeric = numericColumns(run);
    const advice = example
      ? `Say which way is better in those that matter, for example:\n  ${example}`
      : 'Import the table with --higher-is-better or --lower-is-better, or set "greater_is_better" in run_config.json.';
    super({
      file: run.name,
      problem: 'no quality column is known: none is named *_score or has a direction',
      remedy:
        numeric.length > 0
          ? `The numeric columns are: ${clip(numeric.join(', '), 400)}. ${advice}`
          : 'No column holds numbers. Add scores to the table, or have a judge score its summaries with "sumdrift run --summaries FILE".',
    });
  }
}

/** Whether its `status` is the pipeline's. Other tables may have a `status`, but rarely its reason column too. */
export function hasRowStatus(shape: Shape): boolean {
  return [STATUS_COLUMN, STATUS_REASON_COLUMN].every((name) =>
    shape.fields.some((field) => field.name === name),
  );
}

export function directionOf(name: string, runConfig: RunConfig | undefined): QualityColumn {
  const declared = runConfig?.columns.find((column) => column.name === name)?.greater_is_better;
  return { name, greaterIsBetter: declared ?? name !== DECLINED.name };
}

/** The columns with `greater_is_better` set; where there are none, those named `*_score`, which is `assumed`. */
export function qualityColumns(
  shape: Shape,
  runConfig: RunConfig | undefined,
): { columns: QualityColumn[]; assumed: boolean } {
  const declared = (runConfig?.columns ?? []).filter(
    (column) => typeof column.greater_is_better === 'boolean',
  );
  const assumed = declared.length === 0;
  const scores = shape.fields.map(({ name }) => name).filter((name) => /[_ ]score$/i.test(name));
  // A metric that was added to the judge counts without being declared too.
  const added = (name: string): boolean =>
    hasRowStatus(shape) &&
    shape.fields.some((field) => field.name === reasonColumn(name)) &&
    !runConfig!.columns.some((column) => column.name === name);
  const names = assumed ? scores : [...declared.map(({ name }) => name), ...scores.filter(added)];
  return {
    columns: names
      .filter((name) => hasNumbers(shape, name))
      .map((name) => withScale(directionOf(name, runConfig), [shape])),
    assumed,
  };
}

/** The stored column that a quality column is read from. */
export function sourceColumn({ name }: QualityColumn): string {
  return name === DECLINED.name ? STATUS_COLUMN : name;
}

export function qualityValues(frame: Frame, { name }: QualityColumn): Float64Array {
  if (name !== DECLINED.name || !frame.has(STATUS_COLUMN)) return frame.numbers(name);
  return Float64Array.from(frame.column(STATUS_COLUMN) as string[], (status) =>
    status === 'ok' ? 0 : DECLINED_STATUSES.includes(status) ? 1 : NaN,
  );
}

/** The experiment's documents, sorted by id so that row order changes nothing, with their rows in every run. */
export interface Alignment {
  /** The experiment first. */
  frames: Frame[];
  /** For each frame, each document's row, or -1. */
  rows: Int32Array[];
}

export function align({ experiment, baselines }: Comparison): Alignment {
  const { ids } = experiment;
  const order = Int32Array.from([...ids.keys()].sort((a, b) => (ids[a]! < ids[b]! ? -1 : 1)));
  const partners = baselines.map((baseline) => matchRows(experiment, baseline));
  return {
    frames: [experiment, ...baselines],
    rows: [order, ...partners.map((rows) => order.map((row) => rows[row]!))],
  };
}

/** One array a run, each with one value a document. */
export function alignedValues({ frames, rows }: Alignment, column: QualityColumn): Float64Array[] {
  return frames.map((frame, run) => pick(qualityValues(frame, column), rows[run]!));
}

/** Negates the values of a column in which lower is better. */
export function higherIsBetter(runs: Float64Array[], column: QualityColumn): Float64Array[] {
  return column.greaterIsBetter ? runs : runs.map((values) => values.map((value) => -value));
}
