import * as Plot from '@observablehq/plot';
import type { Chart, OverlayChart, TrendChart } from '../chart-data.js';

const CHARACTER_WIDTH = 6.2;
const MAX_BIN_WIDTH = 72;

const cut = (text: string, length: number): string =>
  [...text].length > length ? `${[...text].slice(0, Math.max(1, length - 1)).join('')}…` : text;

/** Draws a figure's chart at the width that the figure has now. */
export function draw(figure: HTMLElement): void {
  const width = figure.clientWidth;
  const drawn = figure.querySelector('svg');
  if (width === 0 || drawn?.getAttribute('width') === String(width)) return;
  const chart = JSON.parse(figure.dataset.chart!) as Chart;
  const svg = Plot.plot({
    width,
    ...(chart.kind === 'overlay' ? overlay(chart, width) : trend(chart, width)),
  });
  // The page's policy allows only its own style sheet, and a table beside the chart has the same numbers.
  svg.querySelector('style')?.remove();
  svg.setAttribute('aria-hidden', 'true');
  drawn?.remove();
  figure.append(svg);
}

function overlay({ labels, series }: OverlayChart, width: number): Plot.PlotOptions {
  const bins = labels.map((_, bin) => bin);
  const step = Math.min(MAX_BIN_WIDTH, (width - 36) / Math.max(1, bins.length));
  const longest = Math.max(...labels.map((label) => label.length)) * CHARACTER_WIDTH;
  const slanted = longest > step - 2;
  const bars = series
    .toSorted((a, b) => Number(b.reference) - Number(a.reference))
    .map(({ name, reference, counts }) => {
      const total = counts.reduce((sum, count) => sum + count, 0);
      const inset = reference ? 0 : step * 0.17;
      return Plot.barY(
        bins.filter((bin) => counts[bin]! > 0),
        {
          x: (bin: number) => bin,
          y: (bin: number) => counts[bin]! / total,
          fill: reference ? 'var(--reference-fill)' : 'var(--accent)',
          stroke: reference ? 'var(--reference)' : 'none',
          insetLeft: inset,
          insetRight: inset,
          title: (bin: number) => `${labels[bin]}: ${counts[bin]} of ${total} in ${name}`,
        },
      );
    });
  const marginBottom = slanted ? 16 + Math.min(longest, 12 * CHARACTER_WIDTH) * 0.7 : 20;
  return {
    height: 104 + marginBottom,
    marginTop: 8,
    marginRight: 0,
    marginLeft: 36,
    marginBottom,
    x: {
      type: 'band',
      domain: bins,
      label: null,
      tickSize: 0,
      tickRotate: slanted ? -40 : 0,
      tickFormat: (bin: number) => cut(labels[bin]!, slanted ? 12 : 60),
      padding: 0.14,
      inset: (width - 36 - step * bins.length) / 2,
    },
    y: { label: null, ticks: 2, nice: true, tickSize: 0, tickFormat: '.0%', grid: true },
    marks: [...bars, Plot.ruleY([0], { stroke: 'var(--reference)' })],
  };
}

function trend({ points }: TrendChart, width: number): Plot.PlotOptions {
  const data = points.map((point, at) => ({ ...point, at, value: point.value ?? NaN }));
  const values = data.map(({ value }) => value).filter(Number.isFinite);
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
  // The axis spans at least a fifth of the level, so that noise does not look like a cliff.
  const spare = Math.max(0, (Math.abs(high) / 5 || 1) - (high - low));
  const place = { x: 'at', y: 'value' };
  const title = ({ name, value }: (typeof data)[number]): string => `${name}: ${value}`;
  const end = (at: number, textAnchor: 'start' | 'end'): Plot.Markish =>
    Plot.text([data[at]], {
      x: 'at',
      text: ({ name }: { name: string }) => cut(name, Math.floor((width - 56) / 2 / CHARACTER_WIDTH)),
      frameAnchor: 'bottom',
      dy: 18,
      textAnchor,
    });
  return {
    height: 108,
    marginTop: 10,
    marginRight: 6,
    marginLeft: 36,
    marginBottom: 22,
    x: { axis: null, insetLeft: 4 },
    y: {
      domain: high > 0 ? [low - spare, high] : [low, high + spare],
      label: null,
      ticks: 3,
      nice: true,
      tickSize: 0,
      grid: true,
    },
    marks: [
      Plot.lineY(data, { ...place, stroke: 'var(--accent)', strokeWidth: 1.5 }),
      Plot.dot(
        data.filter(({ failed }) => !failed),
        { ...place, title, r: 2.2, fill: 'var(--accent)' },
      ),
      Plot.dot(
        data.filter(({ failed }) => failed),
        { ...place, title, r: 4.5, symbol: 'times', stroke: 'var(--bad)', strokeWidth: 2.2 },
      ),
      end(0, 'start'),
      end(data.length - 1, 'end'),
    ],
  };
}
