import type { ColumnDrift, DriftReport } from '../../drift/result.js';
import { fit, hanging, pad, paragraphs, table, wrap } from '../terminal/layout.js';
import { safe, type Style } from '../terminal/style.js';
import {
  decidingCells,
  driftedNames,
  driftHeadline,
  driftNotes,
  inDisplayOrder,
  overallResult,
  qualityFindings,
  ruleSentences,
  sizeFacts,
} from './phrases.js';

const WORDS_SHOWN = 8;
const ROWS_SHOWN = 2;
/** More would push the table off the screen. The page and the JSON have all. */
const TEXT_COLUMNS_SHOWN = 3;

export function renderDrift(report: DriftReport, style: Style): string {
  const { colors, width } = style;
  const { word, tone } = overallResult(report);
  const paint = { failed: colors.red, passed: colors.green, inconclusive: colors.yellow }[tone];
  const columns = inDisplayOrder(report.columns);
  const explained = columns.filter(({ evidence }) => evidence);
  const unexplained = explained.length - TEXT_COLUMNS_SHOWN;
  const headline = [driftHeadline(report), driftedNames(report)].filter(Boolean).join(': ');
  const subject = `${report.experiment} against ${report.baseline.join(', ')}`;
  return paragraphs(
    [
      ...hanging(`${word.toUpperCase()}  `, subject, style, (text) => colors.bold(paint(text))),
      ...[`${headline}.`, ...ruleSentences(report)].flatMap((sentence) => wrap(sentence, width)),
      ...wrap(sizeFacts(report).join(', '), width).map(colors.dim),
    ],
    columns.length > 0 ? columnTable(columns, style) : [],
    columns.flatMap(({ name, reason }) =>
      reason ? hanging('? ', `${name}: ${reason}.`, style, colors.yellow) : [],
    ),
    ...explained.slice(0, TEXT_COLUMNS_SHOWN).map((column) => evidenceLines(column, style)),
    unexplained > 0 ? [colors.dim(`--html and --json have the words and rows for ${unexplained} more.`)] : [],
    columns.length > 0 ? qualityLines(report, style) : [],
    driftNotes(report).flatMap((note) => wrap(note, width).map(colors.dim)),
  );
}

function columnTable(columns: readonly ColumnDrift[], style: Style): string[] {
  const { red, yellow, dim } = style.colors;
  return table(
    [
      { title: 'drift' },
      { title: 'column', shrinksTo: 22 },
      { title: 'kind' },
      { title: 'method', shrinksTo: 10 },
      { title: 'score', right: true },
      { title: 'drifts at' },
    ],
    columns.map((column) => {
      const { method, score, rule } = decidingCells(column);
      return [
        column.drifted
          ? { text: 'yes', paint: red }
          : column.drifted === null
            ? { text: '?', paint: yellow }
            : { text: 'no', paint: dim },
        column.role && column.role !== column.name ? `${column.name} (${column.role})` : column.name,
        column.kind ? { numerical: 'num', categorical: 'cat', text: 'text' }[column.kind] : '-',
        method.replace(/_content_drift$/, ''),
        score,
        rule,
      ];
    }),
    style,
  );
}

function evidenceLines({ name, evidence }: ColumnDrift, style: Style): string[] {
  const { colors, width } = style;
  const lines = wrap(`How ${name} changed`, width).map(colors.bold);
  for (const side of ['experiment', 'baseline'] as const) {
    const lead = pad(`  ${side}`, 14);
    lines.push(...hanging(lead, evidence!.words[side].slice(0, WORDS_SHOWN).join(', ') || '-', style));
    for (const { row, text } of evidence!.rows[side].slice(0, ROWS_SHOWN))
      lines.push(
        ' '.repeat(lead.length) + colors.dim(fit(safe(`${fit(row, 24)}: ${text}`), width - lead.length)),
      );
  }
  return lines;
}

function qualityLines(report: DriftReport, style: Style): string[] {
  const findings = qualityFindings(report);
  if (findings.length === 0) return ['Data quality: nothing to report.'];
  return [
    style.colors.bold('Data quality'),
    ...findings.flatMap(({ check, text }, i) =>
      hanging(pad(check === findings[i - 1]?.check ? '' : `  ${check}`, 20), text, style),
    ),
  ];
}
