import { formatInteger, formatMinute, plural } from '../../base/format.js';
import type { History, Night } from '../../workspace/history.js';
import { formatFixed } from '../numbers.js';
import { needsAttention, STATUS_ORDER } from '../phrases.js';
import type { TrendChart } from './chart-data.js';
import { type Content, type Html, html } from './markup.js';
import { badge, disclosure, markOf, name, scrolling, type Status } from './parts.js';
import type { Section } from './shell.js';

const MAX_METRICS = 24;

/** The history section, shown only when there are at least two runs. */
export function historySection(history: History | undefined): Section | undefined {
  if (!history || history.nights.length < 2) return undefined;
  const { nights, total, tests } = history;
  const metrics = history.metrics.slice(0, MAX_METRICS);
  const troubled = (test: string): boolean =>
    nights.some((night) => needsAttention({ status: ownProperty(night.tests, test) ?? 'skipped' }));
  const calm = tests.filter((test) => !troubled(test));
  const testLine = (test: string): Html =>
    line(
      name(test),
      nights.map((night) => cell(ownProperty(night.tests, test))),
    );
  const verdicts = line(
    html`<b>Verdict</b>`,
    nights.map((night) => cell(night.verdict?.status)),
  );
  const means = metrics.map((metric) =>
    line(
      name(metric),
      nights.map((night) => html`<td>${formatFixed(ownProperty(night.means, metric))}</td>`),
    ),
  );
  const extent =
    total > nights.length
      ? `The last ${nights.length} of ${formatInteger(total)} runs`
      : plural(total, 'run');
  return {
    id: 'history',
    title: 'History',
    intro: `${extent}, from ${formatMinute(nights[0]!.closed_at)} to ${formatMinute(nights.at(-1)!.closed_at)} UTC.`,
    body: html`${
        metrics.length > 0 &&
        html`<div class="figures trends">${metrics.map((metric) => trend(metric, nights))}</div>
          <p class="caption">
            The mean of each run; a cross marks one that failed.
            ${history.metrics.length > metrics.length && `The first ${metrics.length} of ${history.metrics.length} columns are shown.`}
          </p>
          ${disclosure('The means as a table', grid('Means by run', nights, means))}`
      }
      <h3>Tests by run</h3>
      ${grid('Tests by run', nights, [verdicts, tests.filter(troubled).map(testLine)])}
      <p class="caption key">
        ${STATUS_ORDER.map((status) => badge(status, status === 'errored' ? 'errored or inconclusive' : status))}
      </p>
      ${calm.length > 0 && disclosure(`${plural(calm.length, 'test')} with no trouble in these runs`, grid('Tests with no trouble', nights, calm.map(testLine)))}`,
  };
}

/** A test or column can be named "constructor". */
function ownProperty<T>(record: Record<string, T>, key: string): T | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}

function trend(metric: string, nights: readonly Night[]): Html {
  const points = nights.map((night) => {
    const mean = ownProperty(night.means, metric) ?? null;
    return {
      name: night.name,
      value: mean && Number(mean.toPrecision(5)),
      failed: night.verdict?.status === 'failed',
    };
  });
  return html`<figure data-chart="${JSON.stringify({ kind: 'trend', points } satisfies TrendChart)}">
    <figcaption>${name(metric)}<span>${formatFixed(points.at(-1)!.value)}</span></figcaption>
  </figure>`;
}

function grid(label: string, nights: readonly Night[], lines: Content): Html {
  return scrolling(
    label,
    html`<table class="nights">
      <thead>
        <tr>
          <td></td>
          ${nights.map((night) => html`<th scope="col"><span title="${night.name}">${night.name}</span></th>`)}
        </tr>
      </thead>
      <tbody>
        ${lines}
      </tbody>
    </table>`,
  );
}

function line(title: Html, cells: readonly Html[]): Html {
  return html`<tr>
    <th scope="row">${title}</th>
    ${cells}
  </tr>`;
}

function cell(status: Status | undefined): Html {
  return status ? html`<td class="${status}" aria-label="${status}">${markOf(status)}</td>` : html`<td></td>`;
}
