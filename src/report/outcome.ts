import { plural } from '../base/format.js';
import {
  type ColumnChange,
  failedOnAllDocuments,
  type NotableRow,
  type TestResult,
  type Verdict,
} from '../store/verdict.js';
import { formatInterval, formatNumber, formatSigned, percent } from './numbers.js';
import { gateOf, statusCounts, valueOf, verdictUsageLine } from './phrases.js';

/** Why a job has no verdict. */
export interface NoVerdict {
  status: 'stopped';
  problem: string;
  /** The problem without any text from a provider or a file, which could be private. */
  safeSummary: string;
  remedy: string;
}

/** How `run` or `test` ended. */
export type Outcome = Verdict | NoVerdict;

/** "2 failed, 19 passed; 400 rows; 800 calls". */
export function summaryLine(verdict: Verdict): string {
  return [statusCounts(verdict.tests), plural(verdict.rows.total, 'row'), verdictUsageLine(verdict)]
    .filter(Boolean)
    .join('; ');
}

/** "0.0005, must be > 0.01", or why there is no value. */
export function valueAndThreshold(test: TestResult): string {
  if (test.value === null) return test.reason ?? 'no value';
  const noise = test.noise ? `; noise alone fails it ${percent(test.noise.rate)} of the time` : '';
  return `${valueOf(test)}, must be ${test.expected}${noise}`;
}

/** The gate's columns, the smallest p first. If the judge moved too, only the app's part of each change. */
export function changesOf(verdict: Verdict): ColumnChange[] {
  return (verdict.cause === 'both' && verdict.judge_check?.app_columns) || gateOf(verdict)?.columns || [];
}

/** The first three changes, for short reports; none if the gate passed. */
export function topChanges(verdict: Verdict): ColumnChange[] {
  const gate = gateOf(verdict);
  return gate && failedOnAllDocuments(gate) ? changesOf(verdict).slice(0, 3) : [];
}

export function changeLine(column: Pick<ColumnChange, 'name' | 'change' | 'interval'>): string {
  return `${column.name} ${formatSigned(column.change)}${column.interval ? ` (95%: ${formatInterval(column.interval)})` : ''}`;
}

/** A row as labelled texts, each of them the user's. */
export function rowParts({ experiment, baseline, values }: NotableRow): [label: string, text: string][] {
  const moves = values.slice(0, 4).map((value) => {
    const from = value.baseline === null ? '' : `${formatNumber(value.baseline)} to `;
    return `${value.column} ${from}${formatNumber(value.experiment)}`;
  });
  const parts: [string, string | null | undefined][] = [
    ['values', moves.join(', ')],
    ['baseline', baseline?.summary],
    ['experiment', experiment.summary],
    ['judge', values.find((value) => value.experiment_reason)?.experiment_reason],
  ];
  return parts.filter((part): part is [string, string] => Boolean(part[1]));
}

/** Where the judge alone moved, a failed test says nothing about the app: it counts as one that could not tell. */
export function blamedOnJudge(test: TestResult, { cause }: Verdict): boolean {
  return test.status === 'failed' && cause === 'judge';
}

/** A test's place in the suite file, by its name. */
export type TestPlaces = ReadonlyMap<string, { file: string; line: number }>;
