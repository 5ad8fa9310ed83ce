import { clip, formatInteger, plural } from '../../base/format.js';
import type { Cause, ColumnChange, TestResult, TestStatus, Verdict } from '../../store/verdict.js';
import {
  changeLine,
  type Outcome,
  rowParts,
  summaryLine,
  topChanges,
  valueAndThreshold,
} from '../outcome.js';
import { byUrgency, causeSentence, comparisonTitle, needsAttention } from '../phrases.js';
import { safe } from '../terminal/style.js';
import { findingsOf, qualifierOf } from '../verdict-findings.js';
import { whatChangedSentence } from '../what-changed.js';

/** What a webhook receives. Slack messages and mail are made from it, so this file alone decides what is sent. */
export interface Alert {
  format: 1;
  /** The same in each attempt, so that a receiver can drop a repeat. The verdict's id, where there is one. */
  id: string;
  status: Outcome['status'];
  previous_status: Outcome['status'] | null;
  cause?: Cause;
  experiment: string;
  baseline: string[];
  title: string;
  /** The message for people, in plain lines. */
  lines: string[];
  rows?: Verdict['rows'];
  /** The tests that failed, errored or warned. */
  tests: { name: string; status: TestStatus; value: number | string | null; expected: string | null }[];
  columns: Pick<ColumnChange, 'name' | 'change' | 'interval'>[];
  link?: string;
}

export interface AlertContext {
  id: string;
  experiment: string;
  previous: Outcome['status'] | undefined;
  includeText: boolean;
  link: string | undefined;
}

const LIMITS = { testLines: 8, tests: 100, rows: 3, lineLength: 400 };

export function composeAlert(outcome: Outcome, context: AlertContext): Alert {
  const { id, experiment, previous, includeText, link } = context;
  const { status } = outcome;
  const word = status === 'passed' && previous && previous !== 'passed' ? 'passed again' : status;
  const base = { format: 1, id, status, previous_status: previous ?? null, experiment, link } as const;
  const words = (subject: string, lines: string[]): Pick<Alert, 'title' | 'lines'> => ({
    title: clip(safe(`sumdrift ${word}: ${subject}`), 150),
    lines: lines.map((line) => clip(safe(line), LIMITS.lineLength)),
  });
  if (outcome.status === 'stopped') {
    const lines = [
      `No verdict: ${includeText ? outcome.problem : outcome.safeSummary}`,
      ...outcome.remedy.split('\n'),
    ];
    return { ...base, ...words(experiment, lines), baseline: [], tests: [], columns: [] };
  }
  const notPassed = byUrgency(outcome.tests).filter(needsAttention);
  const hidden = (test: TestResult): boolean => !includeText && typeof test.value !== 'number';
  const columns = topChanges(outcome).map(({ name, change, interval }) => ({ name, change, interval }));
  const more = notPassed.length - LIMITS.testLines;
  const lines = [
    whatChangedSentence(outcome, { documentText: includeText }) ?? [],
    summaryLine(outcome),
    findingsOf(outcome, { documentText: includeText }),
    causeSentence(outcome) ?? [],
    outcome.doubts.map((doubt) => (includeText ? doubt : withoutQuotes(doubt, outcome))),
    notPassed
      .slice(0, LIMITS.testLines)
      .map(
        (test) =>
          `${clip(test.name, 120)} ${test.status}${hidden(test) ? '' : `: ${valueAndThreshold(test)}`}`,
      ),
    more > 0 ? `And ${plural(more, 'more test')}.` : [],
    columns.map(changeLine),
    includeText ? rowLines(notPassed) : [],
  ].flat();
  return {
    ...base,
    ...words([comparisonTitle(outcome), qualifierOf(outcome) ?? []].flat().join(': '), lines),
    cause: outcome.cause,
    baseline: outcome.baseline,
    rows: outcome.rows,
    tests: notPassed.slice(0, LIMITS.tests).map((test) => ({
      name: test.name,
      status: test.status,
      value: hidden(test)
        ? null
        : typeof test.value === 'string'
          ? clip(test.value, LIMITS.lineLength)
          : test.value,
      expected: hidden(test) ? null : test.expected,
    })),
    columns,
  };
}

/** Doubts that are known to quote nothing. Any other is reworded, so that a new kind cannot leak. */
const DOUBTS_WITHOUT_USER_TEXT =
  /^(There is no baseline|No test was evaluated|The recheck left|[\d,]+ tests? could not be evaluated\.$)/;

function withoutQuotes(doubt: string, { rows, experiment }: Verdict): string {
  if (DOUBTS_WITHOUT_USER_TEXT.test(doubt) || doubt.startsWith(`${experiment} was cut short`)) return doubt;
  if (doubt.startsWith('The judge check')) return 'The judge check could not be made.';
  const unscored = `${formatInteger(rows.unscored)} of ${plural(rows.total, 'row')}`;
  return doubt.startsWith(unscored)
    ? `Too many are unscored: ${unscored}.`
    : 'The verdict names a further doubt.';
}

function rowLines(tests: readonly TestResult[]): string[] {
  const rows = tests.find((test) => test.notable_rows?.length)?.notable_rows ?? [];
  return rows
    .slice(0, LIMITS.rows)
    .flatMap((row) => [`Row ${row.id}`, ...rowParts(row).map(([label, text]) => `  ${label}: ${text}`)]);
}
