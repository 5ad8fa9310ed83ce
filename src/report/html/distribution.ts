import { formatInteger } from '../../base/format.js';
import type { Distribution } from '../../store/verdict.js';
import type { OverlayChart } from './chart-data.js';
import { type Content, type Html, html } from './markup.js';
import { name } from './parts.js';

function seriesOf({ series }: Distribution): OverlayChart['series'] {
  const baseline = series.findIndex((one) => one.name === 'baseline');
  const reference = baseline < 0 && series.length > 1 ? 0 : baseline;
  return series.map((one, at) => ({ ...one, reference: at === reference }));
}

/** Histograms overlaid, as shares. The table of counts serves screen readers, and browsers with no script. */
export function distributionFigure(distribution: Distribution, note?: Content): Html {
  const { of, labels, series } = distribution;
  const chart: OverlayChart = { kind: 'overlay', labels, series: seriesOf(distribution) };
  return html`<figure data-chart="${JSON.stringify(chart)}">
    <figcaption>${name(of)}${note && html`<span>${note}</span>`}</figcaption>
    <div class="fallback">
      <table>
        <tr>
          <th scope="col">Value</th>
          ${series.map((one) => html`<th scope="col">${one.name}</th>`)}
        </tr>
        ${labels.map(
          (label, at) =>
            html`<tr>
              <th scope="row">${label}</th>
              ${series.map(({ counts }) => html`<td>${formatInteger(counts[at] ?? 0)}</td>`)}
            </tr>`,
        )}
      </table>
    </div>
  </figure>`;
}

/** The key to figures like that of `distribution`. `names` stand for the reference and the other series. */
export function distributionLegend(distribution: Distribution, names?: readonly [Content, Content]): Html {
  return html`<p class="legend" aria-hidden="true">
    ${seriesOf(distribution).map((one) => html`<span class="${one.reference ? 'reference' : 'current'}">${names?.[one.reference ? 0 : 1] ?? one.name}</span>`)}
  </p>`;
}
