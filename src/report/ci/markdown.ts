import { formatInteger } from '../../base/format.js';
import type { ColumnChange, NotableRow, TestResult, Verdict } from '../../store/verdict.js';
import { formatFixed, formatInterval, formatNumber, formatSigned, percent } from '../numbers.js';
import { changesOf, type Outcome, rowParts, summaryLine, topChanges } from '../outcome.js';
import {
  byUrgency,
  causeSentence,
  detectionLimit,
  gateOf,
  needsAttention,
  STATUS_MARKS,
  valueOf,
} from '../phrases.js';
import { findingsOf, qualifierOf } from '../verdict-findings.js';
import { changeClause, differenceClause, whatChangedSentence } from '../what-changed.js';
import { cell, code, prose } from './markdown-text.js';

/** Lets a script find the comment that it posted before. */
const MARKER = '<!-- sumdrift -->';
const MARKS = { passed: '✅', failed: '❌', inconclusive: '⚠️', stopped: '⚠️' } as const;
const SHOWN_TESTS = 5;

/** The bytes that each list may take. With the fixed parts they stay under 62,000; GitHub takes 65,536. */
const MAX_BYTES = {
  findings: 5000,
  differences: 5000,
  doubts: 3000,
  notPassed: 4000,
  advice: 2000,
  tests: 16_000,
  columns: 3500,
  rows: 8000,
  notes: 3000,
};

/** For a pull-request comment: the verdict and what did not pass, with the rest in collapsed sections. */
export function renderMarkdown(outcome: Outcome): string {
  const blocks =
    outcome.status === 'stopped'
      ? [
          `### ${MARKS.stopped} sumdrift: no verdict`,
          `Why: ${prose(outcome.problem, 600)}`,
          linesThatFit(
            outcome.remedy.split('\n').map((line) => `- ${adviceLine(line)}`),
            MAX_BYTES.advice,
          ),
        ]
      : [...summarySection(outcome), ...collapsedSections(outcome)];
  return `${[MARKER, ...blocks].filter(Boolean).join('\n\n')}\n`;
}

function summarySection(verdict: Verdict): string[] {
  const { status, experiment, baseline, doubts, advice } = verdict;
  const notPassed = byUrgency(verdict.tests).filter(needsAttention);
  const gate = gateOf(verdict);
  const qualifier = qualifierOf(verdict);
  const against = baseline.length > 0 ? ` against ${code(baseline.join(', '), 200)}` : ', with no baseline';
  return [
    `### ${MARKS[status]} sumdrift: ${status}${qualifier ? `, ${qualifier}` : ''}`,
    whatChangedSentence(verdict, { quote: (text) => code(text, 100) }) ?? '',
    `Run ${code(experiment)}${against}: ${summaryLine(verdict)}.${verdict.became_baseline ? ' It is now the baseline.' : ''}`,
    linesThatFit(
      findingsOf(verdict, { quote: (text) => code(text, 80) }).map((sentence) => `- ${sentence}`),
      MAX_BYTES.findings,
    ),
    prose(causeSentence(verdict) ?? ''),
    linesThatFit(
      doubts.map((doubt) => `- ${prose(doubt)}`),
      MAX_BYTES.doubts,
    ),
    testTable(notPassed, MAX_BYTES.notPassed, SHOWN_TESTS),
    columnTable(topChanges(verdict)),
    gate?.status === 'passed' ? `No column got worse beyond noise. ${detectionLimit(gate) ?? ''}`.trim() : '',
    advice.length > 0
      ? `Next:\n\n${linesThatFit(
          advice.map((line) => `- ${adviceLine(line)}`),
          MAX_BYTES.advice,
        )}`
      : '',
  ];
}

function collapsedSections(verdict: Verdict): string[] {
  const tests = byUrgency(verdict.tests);
  const rows = new Map<string, NotableRow>();
  for (const row of [...tests.flatMap((test) => test.notable_rows ?? []), ...(verdict.collapsed?.rows ?? [])])
    if (!rows.has(row.id)) rows.set(row.id, row);
  return [
    collapsed('What differs', linesThatFit(differenceItems(verdict), MAX_BYTES.differences)),
    collapsed('Notable rows', linesThatFit([...rows.values()].map(rowItem), MAX_BYTES.rows, 5)),
    collapsed('All tests', testTable(tests, MAX_BYTES.tests)),
    collapsed('All columns of the gate', columnTable(changesOf(verdict))),
    collapsed(
      'Notes',
      linesThatFit(
        verdict.notes.map((note) => `- ${prose(note)}`),
        MAX_BYTES.notes,
      ),
    ),
  ];
}

function collapsed(title: string, body: string): string {
  return body && `<details>\n<summary>${title}</summary>\n\n${body}\n\n</details>`;
}

/** As many lines as there is room for, and how many were left out. */
function linesThatFit(lines: readonly string[], bytes: number, most = Infinity): string {
  let used = 0;
  const kept = lines.filter((line, i) => i < most && (used += Buffer.byteLength(line) + 1) <= bytes);
  const left = lines.length - kept.length;
  return `${kept.join('\n')}${left > 0 ? `\n\nAnd ${formatInteger(left)} more.` : ''}`;
}

function table(header: string, alignment: string, rows: string[][], bytes: number, most?: number): string {
  if (rows.length === 0) return '';
  return `| ${header} |\n| ${alignment} |\n${linesThatFit(
    rows.map((row) => `| ${row.join(' | ')} |`),
    bytes,
    most,
  )}`;
}

function testTable(tests: readonly TestResult[], bytes: number, most?: number): string {
  const rows = tests.map((test) => [
    `${STATUS_MARKS[test.status]} ${test.status}`,
    cell(test.name),
    typeof test.value === 'number' ? valueOf(test) : cell(test.value ?? test.reason ?? '-', 200),
    cell(test.expected),
    test.noise ? percent(test.noise.rate) : '',
  ]);
  return table(
    'status | test | value | must be | fails by noise',
    '--- | --- | --: | --- | --:',
    rows,
    bytes,
    most,
  );
}

function columnTable(changes: readonly ColumnChange[]): string {
  const rows = changes.map((column) => [
    cell(column.name),
    formatFixed(column.baseline_mean),
    formatFixed(column.experiment_mean),
    formatSigned(column.change),
    formatInterval(column.interval),
    formatNumber(column.adjusted_p),
  ]);
  const header = 'column | baseline | experiment | change | 95% | p';
  return table(header, '--- | --: | --: | --: | --: | --:', rows, MAX_BYTES.columns);
}

function differenceItems({ differences = [], summary_changes: changes = [] }: Verdict): string[] {
  const quote = (text: string): string => code(text, 100);
  const item = (clause: string, details: readonly string[]): string =>
    [`- ${clause}`, ...details.slice(0, 10).map((line) => `  - ${code(line, 300)}`)].join('\n');
  return [
    ...differences.map((difference) =>
      item(differenceClause(difference, quote), difference.diff?.split('\n') ?? []),
    ),
    ...changes.map((change) =>
      item(changeClause(change, { quote }), [
        `${change.example.id}: ${change.example.experiment ?? '(no summary)'}`,
      ]),
    ),
  ];
}

function rowItem(row: NotableRow): string {
  const parts = rowParts(row).map(([label, text]) => `  - ${label}: ${code(text, 400)}`);
  return [`- Row ${code(row.id)}`, ...parts].join('\n');
}

/** A command is kept in one piece, so that it can be copied. */
function adviceLine(line: string): string {
  const at = line.indexOf(': sumdrift ');
  return at < 0 ? prose(line) : `${prose(line.slice(0, at))}: ${code(line.slice(at + 2), 400)}`;
}
