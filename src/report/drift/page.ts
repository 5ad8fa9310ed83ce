import { type ColumnDrift, type DriftReport, statusOf } from '../../drift/result.js';
import { distributionFigure, distributionLegend } from '../html/distribution.js';
import { type Html, html } from '../html/markup.js';
import { badge, lead, name, scrolling } from '../html/parts.js';
import { renderPage, type Section } from '../html/shell.js';
import {
  decidingCells,
  DRIFT_WORDS,
  driftedNames,
  driftHeadline,
  driftNotes,
  inDisplayOrder,
  overallResult,
  qualityFindings,
  ruleSentences,
  sizeFacts,
} from './phrases.js';

const MAX_FIGURES = 60;

export function renderDriftPage(report: DriftReport): string {
  const { experiment, baseline } = report;
  const { word, tone } = overallResult(report);
  const columns = inDisplayOrder(report.columns);
  const names = driftedNames(report);
  return renderPage({
    title: `${word.toUpperCase()} ${experiment} against ${baseline.join(', ')}`,
    lead: lead({
      status: tone,
      word,
      subject: html`<b>${name(experiment)}</b> against ${name(baseline.join(', '))}`,
      headline: driftHeadline(report),
      body: html`${names && html`<p class="cause"><b>${name(names)}</b></p>`}
        ${ruleSentences(report).map((sentence) => html`<p class="cause">${sentence}</p>`)}
        <p class="tally">${sizeFacts(report).map((fact) => html`<span>${fact}</span> `)}</p>
        ${driftNotes(report).map((note) => html`<p class="note">${note}</p>`)}`,
    }),
    sections:
      columns.length > 0
        ? [columnsSection(columns), figuresSection(columns), textSection(columns), qualitySection(report)]
        : [],
  });
}

function mark(column: ColumnDrift): Html {
  return badge(statusOf(column), DRIFT_WORDS[statusOf(column)]);
}

function columnsSection(columns: readonly ColumnDrift[]): Section {
  const row = (column: ColumnDrift): Html => {
    const { method, score, rule } = decidingCells(column);
    return html`<tr>
      <th scope="row">
        ${name(column.name)} ${column.role && html`<span class="tag">${column.role}</span>`}
        ${column.reason && html`<small dir="auto">${column.reason}</small>`}
      </th>
      <td>${mark(column)}</td>
      <td class="quiet">${column.kind ?? '-'}</td>
      <td class="quiet">${method}</td>
      <td>${score}</td>
      <td class="quiet">${rule}</td>
    </tr>`;
  };
  const titles = ['Column', 'Result', 'Kind', 'Method', 'Score', 'Drifts at'];
  return {
    id: 'columns',
    title: 'Columns',
    body: scrolling(
      'Drift by column',
      html`<table class="drift">
        <thead>
          <tr>
            ${titles.map((title) => html`<th scope="col">${title}</th>`)}
          </tr>
        </thead>
        <tbody>
          ${columns.map(row)}
        </tbody>
      </table>`,
    ),
  };
}

function figuresSection(columns: readonly ColumnDrift[]): Section | undefined {
  const drawn = columns.filter(({ distribution }) => distribution);
  if (drawn.length === 0) return undefined;
  return {
    id: 'distributions',
    title: 'Distributions',
    body: html`${distributionLegend(drawn[0]!.distribution!)}
      <div class="figures">
        ${drawn.slice(0, MAX_FIGURES).map((column) => distributionFigure(column.distribution!, column.drifted ? mark(column) : undefined))}
      </div>
      ${drawn.length > MAX_FIGURES && html`<p class="caption">The first ${MAX_FIGURES} columns. The JSON has all.</p>`}`,
  };
}

function textSection(columns: readonly ColumnDrift[]): Section | undefined {
  const explained = columns.filter(({ evidence }) => evidence);
  if (explained.length === 0) return undefined;
  const side = (
    { words, rows }: NonNullable<ColumnDrift['evidence']>,
    which: 'baseline' | 'experiment',
  ): Html =>
    html`<div>
      <h4>Typical of the ${which}</h4>
      <p>${words[which].map((word) => html`<bdi class="tag">${word}</bdi> `)}</p>
      ${rows[which].map(({ row, text }) => html`<blockquote dir="auto"><small>${name(row)}</small>${text}</blockquote>`)}
    </div>`;
  return {
    id: 'text',
    title: 'How the text changed',
    label: 'Text',
    intro:
      'A classifier learned to tell the two sides apart. These are its strongest words, and the rows that it was surest of.',
    body: explained.map(
      ({ name: column, evidence }) =>
        html`<h3>${name(column)}</h3>
          <div class="evidence">${side(evidence!, 'baseline')}${side(evidence!, 'experiment')}</div>`,
    ),
  };
}

function qualitySection(report: DriftReport): Section {
  const findings = qualityFindings(report);
  return {
    id: 'quality',
    title: 'Data quality',
    intro: findings.length === 0 && 'Nothing to report.',
    body: html`<dl class="facts quality">
      ${findings.map(
        ({ check, text }, i) =>
          html`${check !== findings[i - 1]?.check && html`<dt>${check}</dt>`}
            <dd dir="auto">${text}</dd>`,
      )}
    </dl>`,
  };
}
