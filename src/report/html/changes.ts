import { formatInteger } from '../../base/format.js';
import type { ColumnChange, JudgeCheck, TestResult, Verdict } from '../../store/verdict.js';
import { formatFixed, formatInterval, formatNumber, formatSigned, percent } from '../numbers.js';
import { detectionLimit, gateOf, needsAttention, valueOf } from '../phrases.js';
import { distributionFigure, distributionLegend } from './distribution.js';
import { type Content, type Html, html } from './markup.js';
import { disclosure, name } from './parts.js';
import type { Section } from './shell.js';

/** Half the width of the axis, as a share of the baseline's mean. A change beyond the last is drawn at the edge. */
const AXIS_LIMITS = [0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1];

interface Scale {
  reach: number;
  /** A column with this adjusted p or less is marked. */
  alpha: number;
}

/** The gate's columns. Where the judge moved, its changes and the app's are shown separately, on one scale. */
export function changesSection(verdict: Verdict): Section | undefined {
  const gate = gateOf(verdict);
  const check = verdict.judge_check?.judge_moved ? verdict.judge_check : undefined;
  const columns = gate?.columns ?? [];
  const all = [...columns, ...(check?.judge_columns ?? []), ...(check?.app_columns ?? [])];
  if (all.length === 0) return undefined;
  const scale = { reach: axisLimitOf(all), alpha: alphaOf(gate) * (gate?.parts?.[0]?.share ?? 1) };
  const shares = check && [
    changesByCause(check, scale),
    columns.length > 0 && disclosure('Both together, as the gate saw them', changeTable(columns, scale)),
  ];
  return {
    id: 'changes',
    title: 'How the scores moved',
    label: 'Changes',
    intro:
      gate && !check && !needsAttention(gate)
        ? `No column got worse beyond noise (p = ${valueOf(gate)}, must be ${gate.expected}). ${detectionLimit(gate) ?? ''}`
        : undefined,
    body: html`${shares ?? changeTable(columns, scale)}${caption(scale)}`,
  };
}

/** One table of changes, with its caption. */
export function changesFigure(columns: readonly ColumnChange[], alpha: number): Html {
  const scale = { reach: axisLimitOf(columns), alpha };
  return html`${changeTable(columns, scale)}${caption(scale)}`;
}

function caption({ alpha }: Scale): Html {
  return html`<p class="caption">
    Bars are 95% intervals, drawn as a share of the baseline's mean. A filled mark is beyond noise: its p,
    adjusted for the number of columns, is at most ${formatNumber(alpha)}.
  </p>`;
}

/** The app's changes come first if the app moved. */
function changesByCause(check: JudgeCheck, scale: Scale): Content {
  const app =
    check.app_columns &&
    html`<h3>The app's share</h3>
      <p class="intro">This run against the baseline's summaries, both as the judge scores today.</p>
      ${changeTable(check.app_columns, scale)}`;
  const judge = html`<h3>The judge's share</h3>
    <p class="intro">The baseline's own summaries: their old scores, and today's.</p>
    ${changeTable(check.judge_columns, scale, ['harsher', 'more lenient'])}`;
  return check.app_moved ? [app, judge] : [judge, app];
}

export function distributionsSection(verdict: Verdict): Section | undefined {
  const columns = gateOf(verdict)?.columns ?? [];
  const distributions =
    columns.length > 0
      ? columns.map(({ distribution }) => distribution)
      : [
          ...new Map(
            verdict.tests.flatMap(({ distribution: one }) =>
              one && matchesLegend(one.series, verdict) ? [[one.of, one] as const] : [],
            ),
          ).values(),
        ];
  if (distributions.length === 0) return undefined;
  const names = [
    html`baseline ${name(verdict.baseline.join(', '))}`,
    html`experiment ${name(verdict.experiment)}`,
  ] as const;
  return {
    id: 'distributions',
    title: 'Distributions',
    body: html`${distributionLegend(distributions[0]!, names)}
      <div class="figures">
        ${distributions.map((one, at) => distributionFigure(one, columns[at] && formatSigned(columns[at].change)))}
      </div>`,
  };
}

/** Whether the section's one legend describes these series. */
function matchesLegend(series: readonly { name: string }[], { baseline }: Verdict): boolean {
  return (
    series
      .map((one) => one.name)
      .sort()
      .join() === (baseline.length > 0 ? 'baseline,experiment' : 'experiment')
  );
}

function alphaOf(gate: TestResult | undefined): number {
  return Object.values(gate?.spec.assertion.params ?? {}).find((value) => typeof value === 'number') ?? 0.01;
}

/** Columns have different units, so each is drawn relative to its baseline. Worse is negative. */
function relative(column: ColumnChange, change: number): number {
  return change === 0 ? 0 : (column.greater_is_better ? change : -change) / Math.abs(column.baseline_mean);
}

function axisLimitOf(columns: readonly ColumnChange[]): number {
  const widest = columns
    .flatMap((column) => (column.interval ?? [column.change]).map((end) => Math.abs(relative(column, end))))
    .reduce((most, size) => (size <= 1 ? Math.max(most, size) : most), 0);
  return AXIS_LIMITS.find((reach) => reach >= widest)!;
}

function changeTable(columns: readonly ColumnChange[], scale: Scale, [down, up] = ['worse', 'better']): Html {
  const reach = percent(scale.reach);
  // A judge that grew lenient is no good news.
  const isGain = (column: ColumnChange): boolean => up === 'better' && relative(column, column.change) > 0;
  return html`<table class="changes">
    <thead>
      <tr>
        <th scope="col">Column</th>
        <th scope="col">Mean</th>
        <th scope="col">Change</th>
        <th scope="col" class="bar">
          <span class="axis"><span>← ${reach} ${down}</span> <span>${up} →</span></span>
        </th>
        <th scope="col">95% interval</th>
        <th scope="col">Rows worse / better</th>
        <th scope="col">p</th>
      </tr>
    </thead>
    <tbody>
      ${columns.map(
        (column) =>
          html`<tr class="${column.adjusted_p <= scale.alpha && (isGain(column) ? 'moved gain' : 'moved')}">
            <th scope="row">
              ${name(column.name)}${!column.greater_is_better && html` <small>lower is better</small>`}
            </th>
            <td class="means">
              ${formatFixed(column.baseline_mean)} → ${formatFixed(column.experiment_mean)}
            </td>
            <td class="change">${formatSigned(column.change)}</td>
            <td class="bar">${intervalBar(column, scale)}</td>
            <td data-label="95%">${formatInterval(column.interval)}</td>
            <td data-label="worse / better">
              ${formatInteger(column.worse)} / ${formatInteger(column.better)}
            </td>
            <td data-label="p">${formatNumber(column.adjusted_p)}</td>
          </tr>`,
      )}
    </tbody>
  </table>`;
}

/** Plain SVG in percentages, so that it fits any width and needs no script. */
function intervalBar(column: ColumnChange, { reach }: Scale): Html {
  const x = (change: number): string =>
    `${(50 + 48 * Math.max(-1, Math.min(1, relative(column, change) / reach))).toFixed(1)}%`;
  const [low, high] = column.interval ?? [column.change, column.change];
  const place = relative(column, column.change);
  const mark =
    Math.abs(place) > reach
      ? html`<text x="${x(column.change)}" y="50%">${place < 0 ? '«' : '»'}</text>`
      : html`<circle cx="${x(column.change)}" cy="50%" r="4" />`;
  return html`<svg aria-hidden="true">
    <line class="zero" x1="50%" x2="50%" y1="0" y2="100%" />
    <line class="stem" x1="50%" x2="${x(column.change)}" y1="50%" y2="50%" />
    <line class="span" x1="${x(low)}" x2="${x(high)}" y1="50%" y2="50%" />
    ${mark}
  </svg>`;
}
