// What a figure's `data-chart` attribute tells the page's script.

export interface OverlayChart {
  kind: 'overlay';
  labels: string[];
  /** The reference is drawn wide and hollow, behind the other. */
  series: { name: string; reference: boolean; counts: number[] }[];
}

export interface TrendChart {
  kind: 'trend';
  points: { name: string; value: number | null; failed: boolean }[];
}

export type Chart = OverlayChart | TrendChart;
