import { formatInteger } from '../../base/format.js';
import type { ColumnChange, NotableRow, TestResult, Verdict } from '../../store/verdict.js';
import { fixed, interval, percent, short, signed } from '../numbers.js';
import { changesOf, facts, leadingChanges, type Outcome, rowParts } from '../outcome.js';
import { blindSpot, byUrgency, causeSentence, gateOf, isTrouble, STATUS_MARKS, valueOf } from '../phrases.js';
import { cell, code, prose } from './markdown-text.js';

/** Lets a script find the comment that it posted before. */
const MARKER = '<!-- sumdrift -->';
const MARKS = { passed: '✅', failed: '❌', inconclusive: '⚠️', stopped: '⚠️' } as const;
const SHOWN_TESTS = 5;

/** The bytes that each list may take. With the fixed parts they stay under 50,000; GitHub takes 65,536. */
const ROOM = {
  doubts: 3000,
  trouble: 4000,
  advice: 2000,
  tests: 16_000,
  columns: 3500,
  rows: 8000,
  notes: 3000,
};

/** For a pull-request comment: the verdict and what did not pass at first sight, all else folded. */
export function renderMarkdown(outcome: Outcome): string {
  const blocks =
    outcome.status === 'stopped'
      ? [
          `### ${MARKS.stopped} sumdrift: no verdict`,
          `Why: ${prose(outcome.problem, 600)}`,
          fit(
            outcome.remedy.split('\n').map((line) => `- ${adviceLine(line)}`),
            ROOM.advice,
          ),
        ]
      : [...firstSight(outcome), ...folds(outcome)];
  return `${[MARKER, ...blocks].filter(Boolean).join('\n\n')}\n`;
}

function firstSight(verdict: Verdict): string[] {
  const { status, experiment, baseline, doubts, advice } = verdict;
  const trouble = byUrgency(verdict.tests).filter(isTrouble);
  const gate = gateOf(verdict);
  const against = baseline.length > 0 ? ` against ${code(baseline.join(', '), 200)}` : ', with no baseline';
  return [
    `### ${MARKS[status]} sumdrift: ${status}`,
    `Run ${code(experiment)}${against}: ${facts(verdict)}.${verdict.became_baseline ? ' It is now the baseline.' : ''}`,
    prose(causeSentence(verdict) ?? ''),
    fit(
      doubts.map((doubt) => `- ${prose(doubt)}`),
      ROOM.doubts,
    ),
    testTable(trouble, ROOM.trouble, SHOWN_TESTS),
    columnTable(leadingChanges(verdict)),
    gate?.status === 'passed' ? `No column got worse beyond noise. ${blindSpot(gate) ?? ''}`.trim() : '',
    advice.length > 0
      ? `Next:\n\n${fit(
          advice.map((line) => `- ${adviceLine(line)}`),
          ROOM.advice,
        )}`
      : '',
  ];
}

function folds(verdict: Verdict): string[] {
  const tests = byUrgency(verdict.tests);
  const rows = new Map<string, NotableRow>();
  for (const row of tests.flatMap((test) => test.notable_rows ?? []))
    if (!rows.has(row.id)) rows.set(row.id, row);
  return [
    fold('Notable rows', fit([...rows.values()].map(rowItem), ROOM.rows, 5)),
    fold('All tests', testTable(tests, ROOM.tests)),
    fold('All columns of the gate', columnTable(changesOf(verdict))),
    fold(
      'Notes',
      fit(
        verdict.notes.map((note) => `- ${prose(note)}`),
        ROOM.notes,
      ),
    ),
  ];
}

function fold(title: string, body: string): string {
  return body && `<details>\n<summary>${title}</summary>\n\n${body}\n\n</details>`;
}

/** As many lines as there is room for, and how many were left out. */
function fit(lines: readonly string[], bytes: number, most = Infinity): string {
  let used = 0;
  const kept = lines.filter((line, i) => i < most && (used += Buffer.byteLength(line) + 1) <= bytes);
  const left = lines.length - kept.length;
  return `${kept.join('\n')}${left > 0 ? `\n\nAnd ${formatInteger(left)} more.` : ''}`;
}

function table(header: string, alignment: string, rows: string[][], bytes: number, most?: number): string {
  if (rows.length === 0) return '';
  return `| ${header} |\n| ${alignment} |\n${fit(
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
    fixed(column.baseline_mean),
    fixed(column.experiment_mean),
    signed(column.change),
    interval(column.interval),
    short(column.adjusted_p),
  ]);
  const header = 'column | baseline | experiment | change | 95% | p';
  return table(header, '--- | --: | --: | --: | --: | --:', rows, ROOM.columns);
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
