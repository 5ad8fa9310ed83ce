import { appFacts, describeModel } from '../../apps/describe.js';
import { clip, formatInteger, formatMinute, plural } from '../../base/format.js';
import type { RunMeta } from '../../store/run-meta.js';
import type { Cell } from '../../table/column.js';
import { isSignificant } from '../findings.js';
import { formatFixed, formatNumber, formatSigned, percent } from '../numbers.js';
import { usageLine } from '../phrases.js';
import { miniHistograms } from '../sparklines.js';
import type { ColumnProfile, RowDetail, RowList, RunComparison, RunProfile } from '../views.js';
import { hanging, pad, paragraphs, rightAligned, table, wrap } from './layout.js';
import type { Style } from './style.js';
import { closingLines } from './verdict.js';

const SHOWN_FINDINGS = 5;

export function renderProfile({ name, rows, metadata, columns }: RunProfile, style: Style): string {
  const facts: [string, string | undefined][] = [
    ['run', `${name}, ${plural(rows, 'row')}`],
    ...(metadata ? metadataFacts(metadata) : []),
  ];
  const spark = ({ histogram }: ColumnProfile): string =>
    histogram ? miniHistograms([histogram.counts])[0]! : '';
  const measured = (title: string, list: ColumnProfile[]): string[] => {
    const cells = list.map((column) => [
      column.name,
      ...(['mean', 'std'] as const).map((key) => formatNumber(column.statistics![key])),
      `${formatNumber(column.statistics!.min)}..${formatNumber(column.statistics!.max)}`,
      spark(column),
    ]);
    return list.length > 0
      ? table(
          [{ title, shrinksTo: 24 }, ...['mean', 'std', 'range'].map(rightAligned), { title: 'histogram' }],
          cells,
          style,
        )
      : [];
  };
  // The lengths of ids and reasons say little; they are in the JSON.
  const telling = ({ name: column }: ColumnProfile): boolean =>
    columns.length < 10 || !/_(id|reason)$/.test(column);
  const numeric = columns.filter((column) => column.statistics && column.type !== 'string');
  const others = columns.filter((column) => !column.statistics && column.count > 0);
  const gaps = columns
    .filter(({ nulls }) => nulls > 0)
    .map((column) => `${column.name} ${column.count === 0 ? 'all' : formatInteger(column.nulls)}`);
  const levels = (column: ColumnProfile): string =>
    column.levels?.map(({ value, count }) => `${value} ${formatInteger(count)}`).join(', ') ??
    column.type.replace('_', ' ');
  return paragraphs(
    facts.flatMap(([label, text]) => (text ? hanging(pad(label, 11), text, style, style.colors.dim) : [])),
    measured('numbers', numeric),
    measured(
      'text, in words',
      columns.filter((column) => column.statistics && column.type === 'string' && telling(column)),
    ),
    others.flatMap((column) => hanging('', `${column.name}: ${levels(column)}`, style)),
    gaps.length > 0 ? hanging('Nulls: ', gaps.join(', '), style, style.colors.dim) : [],
  );
}

function metadataFacts(meta: RunMeta): [string, string | undefined][] {
  return [
    [
      'id',
      `${meta.id}, closed ${formatMinute(meta.closed_at)} UTC${meta.origin === 'import' ? ', imported' : ''}`,
    ],
    ['cut short', meta.cut_short && `by --fail-fast, of ${plural(meta.cut_short.documents, 'document')}`],
    ...(meta.app ? appFacts(meta.app) : []),
    ['judge', meta.judge && `${describeModel(meta.judge)} (${meta.judge.fingerprint.slice(0, 8)})`],
    ['documents', meta.documents && `${meta.documents.source} (${meta.documents.fingerprint.slice(0, 8)})`],
    ['spent', usageLine(meta.usage)],
    ['commit', meta.git_commit],
    [
      'meta',
      Object.entries(meta.meta)
        .map((pair) => pair.join('='))
        .join(', '),
    ],
  ];
}

export function renderComparison(
  { experiment, baseline, rows, columns, findings, notes }: RunComparison,
  style: Style,
): string {
  const size = rows.paired
    ? plural(rows.experiment, 'paired row')
    : `${formatInteger(rows.experiment)} and ${plural(rows.baseline, 'row')}, unpaired`;
  const moved = columns.filter(({ change, higher, lower }) => change !== 0 || higher || lower);
  const cells = moved.map((column) => {
    const show = column.level === undefined ? formatFixed : percent;
    const good = column.greater_is_better === column.change > 0;
    const paint = !isSignificant(column)
      ? style.colors.dim
      : column.greater_is_better === null
        ? style.colors.bold
        : good
          ? style.colors.green
          : style.colors.red;
    const shapes = miniHistograms(column.distribution.series.map(({ counts }) => mergeBins(counts))).join(
      ' ',
    );
    return [
      column.level === undefined ? column.name : `${column.name} = ${column.level}`,
      show(column.baseline_mean),
      show(column.experiment_mean),
      { text: `${formatSigned(column.change)}${isSignificant(column) ? '*' : ' '}`, paint },
      shapes,
    ];
  });
  const same = columns.filter((column) => !moved.includes(column)).map(({ name }) => name);
  return paragraphs(
    hanging('', `${experiment} against ${baseline}, ${size}`, style).map(style.colors.bold),
    findings.length > 0
      ? findings.slice(0, SHOWN_FINDINGS).flatMap((text) => hanging('- ', text, style))
      : ['No column changed beyond noise.'],
    moved.length > 0
      ? table(
          [
            { title: 'mean of', shrinksTo: 20 },
            ...['baseline', 'this run', 'change '].map(rightAligned),
            { title: 'then, now' },
          ],
          cells,
          style,
        )
      : [],
    [
      ...(findings.length > 0
        ? [style.colors.dim('* its 95% interval leaves out 0, as happens by chance in one column of twenty')]
        : []),
      ...(same.length > 0 ? hanging('Unchanged: ', same.join(', '), style, style.colors.dim) : []),
      ...closingLines({ notes, advice: [] }, style),
    ],
  );
}

/** Joins neighbouring bins of a wide histogram, so that two fit beside the numbers. */
function mergeBins(counts: readonly number[]): readonly number[] {
  return counts.length <= 6
    ? counts
    : counts.flatMap((count, i) => (i % 2 === 0 ? [count + (counts[i + 1] ?? 0)] : []));
}

function formatCell(cell: Cell | undefined): string {
  if (typeof cell === 'number') return Number.isInteger(cell) ? String(cell) : formatNumber(cell);
  return cell === null || cell === undefined
    ? '-'
    : Array.isArray(cell)
      ? JSON.stringify(cell)
      : String(cell);
}

export function renderRows({ run, total, columns, rows }: RowList, style: Style): string {
  if (total === 0) return paragraphs(hanging('', `No row of ${run} fits.`, style));
  const numeric = (name: string): boolean => rows.some((row) => typeof row[name] === 'number');
  const heads = columns.map((title, i) => ({
    title,
    right: numeric(title),
    shrinksTo: i === 0 ? 20 : numeric(title) ? 12 : 10,
  }));
  return paragraphs(
    table(
      heads,
      rows.map((row) => columns.map((name) => formatCell(row[name]))),
      style,
    ),
    hanging(
      '',
      `${formatInteger(rows.length)} of ${plural(total, 'row')} of ${run}. --id ID shows one in full.`,
      style,
    ).map(style.colors.dim),
  );
}

export function renderRow({ id, document, experiment, baseline, values }: RowDetail, style: Style): string {
  const { bold, dim, yellow } = style.colors;
  const half = Math.floor((style.width - 3) / 2);
  const beside = (then: string, now: string): string[] => {
    if (!baseline) return wrap(now, style.width);
    const [left, rest] = [wrap(then, half), wrap(now, half)];
    return Array.from({ length: Math.max(left.length, rest.length) }, (_, i) =>
      `${pad(left[i] ?? '', half)} ${dim('│')} ${rest[i] ?? ''}`.trimEnd(),
    );
  };
  const rating = (value: number | string | null, reason: string | null): string =>
    `${formatCell(value)}${reason ? `: ${reason}` : ''}`;
  const changed = (value: RowDetail['values'][number]): boolean =>
    baseline !== null && value.baseline !== value.experiment;
  const shown = values
    .filter((value) => value.column !== 'status' || changed(value) || value.experiment !== 'ok')
    .sort((a, b) => Number(changed(b)) - Number(changed(a)));
  return paragraphs(
    [
      ...hanging('', id, style).map(bold),
      ...(document ? wrap(clip(document, 1200), style.width).map(dim) : []),
    ],
    [
      ...beside(baseline?.run ?? '', experiment.run).map(bold),
      ...((experiment.summary ?? baseline?.summary)
        ? beside(baseline?.summary ?? '(no summary)', experiment.summary ?? '(no summary)')
        : []),
    ],
    shown.flatMap((value) => [
      ...hanging('', value.column, style).map(changed(value) ? yellow : dim),
      ...beside(
        rating(value.baseline, value.baseline_reason),
        rating(value.experiment, value.experiment_reason),
      ),
    ]),
  );
}
