import { plural } from '../../base/format.js';
import {
  type ColumnChange,
  failedOnAllDocuments,
  type TestResult,
  type TestStatus,
  type Verdict,
  type VerdictStatus,
} from '../../store/verdict.js';
import { formatMargin, formatNumber, formatSigned, percent } from '../numbers.js';
import {
  byUrgency,
  causeSentence,
  comparisonTitle,
  detectionLimit,
  gateOf,
  needsAttention,
  STATUS_MARKS,
  statusCounts,
  valueOf,
  verdictUsageLine,
} from '../phrases.js';
import { miniHistograms } from '../sparklines.js';
import { findingsOf, qualifierOf } from '../verdict-findings.js';
import { changeClause, differenceClause, whatChangedSentence } from '../what-changed.js';
import { hanging, paragraphs, table, type TableCell } from './layout.js';
import { safe, type Style } from './style.js';

/** This many tests and columns keep a verdict on a screen of 24 lines. Tests give way to the lines on what changed. */
const SHOWN_TESTS = { most: 5, least: 2 };
const SHOWN_COLUMNS = 3;

export function paintStatus(status: TestStatus | VerdictStatus, { colors }: Style): (text: string) => string {
  return status === 'passed'
    ? colors.green
    : status === 'failed'
      ? colors.red
      : status === 'skipped'
        ? colors.dim
        : colors.yellow;
}

/** Failures first, then what changed, then what to do. `verbose` shows every test and column. */
export function renderVerdict(verdict: Verdict, style: Style, verbose = false): string {
  const { colors } = style;
  const paint = (text: string): string => colors.bold(paintStatus(verdict.status, style)(text));
  const facts = [
    `${statusCounts(verdict.tests)}; ${plural(verdict.rows.total, 'row')}`,
    verdictUsageLine(verdict),
  ];
  const cause = causeSentence(verdict);
  const qualifier = qualifierOf(verdict);
  const lead = `${verdict.status.toUpperCase()}  `;
  const changed = whatChangedSentence(verdict);
  const changedLines = changed ? hanging(' '.repeat(lead.length), changed, style) : [];
  const room = Math.max(SHOWN_TESTS.least, SHOWN_TESTS.most - changedLines.length);
  return paragraphs(
    [
      ...hanging(
        lead,
        qualifier ? `${comparisonTitle(verdict)}: ${qualifier}` : comparisonTitle(verdict),
        style,
        paint,
      ),
      ...changedLines,
      ...hanging(' '.repeat(lead.length), facts.filter(Boolean).join('; '), style),
      ...findingsOf(verdict).flatMap((sentence) => hanging('', sentence, style)),
      ...(cause ? hanging('', cause, style) : []),
      ...verdict.doubts.flatMap((doubt) => hanging('? ', doubt, style, colors.yellow)),
    ],
    verbose ? changeDetails(verdict, style) : [],
    testLines(verdict.tests, style, verbose, room),
    columnLines(verdict, style, verbose),
    [
      ...(verdict.became_baseline ? hanging('', `${verdict.experiment} is now the baseline.`, style) : []),
      ...closingLines(verdict, style),
    ],
  );
}

export function closingLines({ notes, advice }: Pick<Verdict, 'notes' | 'advice'>, style: Style): string[] {
  return [
    ...notes.flatMap((note) => hanging('Note: ', note, style, style.colors.dim)),
    // Not wrapped, so that a command can be copied.
    ...advice.map((line, i) => `${i === 0 ? style.colors.bold('Next: ') : '      '}${safe(line)}`),
  ];
}

function changeDetails({ differences = [], summary_changes: changes = [] }: Verdict, style: Style): string[] {
  return [
    ...differences.flatMap((difference) => [
      ...hanging('· ', differenceClause(difference), style),
      ...(difference.diff?.split('\n') ?? []).flatMap((line) => hanging('    ', line, style)),
    ]),
    ...changes.flatMap((change) => [
      ...hanging('· ', changeClause(change), style),
      ...hanging('    ', `${change.example.id}: ${change.example.experiment ?? '(no summary)'}`, style),
    ]),
  ];
}

function testLines(tests: readonly TestResult[], style: Style, verbose: boolean, room: number): string[] {
  const wanted = byUrgency(tests).filter((test) => verbose || needsAttention(test));
  const shown = verbose || wanted.length <= room + 1 ? wanted : wanted.slice(0, room);
  if (shown.length === 0) return [];
  const measured = shown.filter((test) => test.value !== null);
  const hasBaseline = measured.some((test) => test.distribution?.series.length === 2);
  const hasNoise = measured.some((test) => test.noise);
  const columns = [
    { title: '  test', shrinksTo: 24 },
    { title: 'value', right: true, shrinksTo: 12 },
    { title: 'must be', shrinksTo: 16 },
    ...(hasBaseline ? [{ title: 'baseline' }] : []),
    { title: 'experiment' },
    ...(hasNoise ? [{ title: 'noise', right: true }] : []),
  ];
  const [header, ...rows] = table(
    columns,
    measured.map((test) => testRow(test, hasBaseline, style)),
    style,
  );
  const lines = shown.flatMap((test) =>
    test.value === null
      ? hanging(
          `${STATUS_MARKS[test.status]} `,
          `${test.name}: ${test.reason}`,
          style,
          paintStatus(test.status, style),
        )
      : [rows[measured.indexOf(test)]!],
  );
  const hidden = wanted.slice(shown.length);
  return [
    ...(measured.length > 0 ? [header!] : []),
    ...lines,
    ...(hidden.length > 0 ? [style.colors.dim(`  and ${statusCounts(hidden)}; --verbose shows all`)] : []),
  ];
}

function testRow(test: TestResult, hasBaseline: boolean, style: Style): TableCell[] {
  const series = test.distribution?.series ?? [];
  const sparks = miniHistograms(series.map(({ counts }) => counts));
  const pair =
    sparks.length === 2 ? sparks : series[0]?.name === 'baseline' ? [sparks[0]!, ''] : ['', sparks[0] ?? ''];
  const name = { text: `${STATUS_MARKS[test.status]} ${test.name}`, paint: paintStatus(test.status, style) };
  return [
    name,
    valueOf(test),
    test.reason ? `${test.expected} (${test.reason})` : test.expected,
    ...(hasBaseline ? pair : [pair[1] || pair[0]!]),
    ...(test.noise ? [percent(test.noise.rate)] : []),
  ];
}

function columnLines(verdict: Verdict, style: Style, verbose: boolean): string[] {
  const gate = gateOf(verdict);
  if (!gate?.columns) return [];
  // Where the judge moved too, the app's own share is what the new scores show.
  const changes = (verdict.cause === 'both' && verdict.judge_check?.app_columns) || gate.columns;
  if (needsAttention(gate) && !verbose && !failedOnAllDocuments(gate)) return [];
  if (needsAttention(gate)) return changeTable(verbose ? changes : changes.slice(0, SHOWN_COLUMNS), style);
  const clear = [
    `No column got worse beyond noise (p = ${valueOf(gate)}, must be ${gate.expected}).`,
    detectionLimit(gate),
  ];
  return [
    ...(verbose ? [...changeTable(changes, style), ''] : []),
    ...clear.flatMap((line) => (line ? hanging('', line, style) : [])),
  ];
}

export function changeTable(changes: readonly ColumnChange[], style: Style): string[] {
  const columns = [
    { title: '  column', shrinksTo: 20 },
    ...['change', '95%', 'worse', 'better', 'p'].map((title) => ({ title, right: true })),
  ];
  const rows = changes.map((column) => [
    `  ${column.name}`,
    formatSigned(column.change),
    formatMargin(column.interval),
    String(column.worse),
    String(column.better),
    formatNumber(column.adjusted_p),
  ]);
  return table(columns, rows, style);
}
