import { formatInteger } from '../base/format.js';

/** Three significant digits, but every digit of a whole part. */
export function formatNumber(value: number | string | null | undefined): string {
  if (value === null || value === undefined) return '-';
  if (typeof value === 'string') return value;
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) return value.toExponential(1);
  return size >= 1000 ? formatInteger(value) : String(Number(value.toPrecision(3)));
}

/** As `short`, but with as many more digits as it takes not to look equal to one of `thresholds`. */
export function formatNearThreshold(value: number | string | null, thresholds: readonly unknown[]): string {
  if (typeof value !== 'number') return formatNumber(value);
  const clashes = (shown: number): boolean =>
    thresholds.some(
      (limit) => typeof limit === 'number' && Math.sign(shown - limit) !== Math.sign(value - limit),
    );
  if (!clashes(Number(formatNumber(value).replaceAll(',', '')))) return formatNumber(value);
  let digits = 4;
  while (digits < 12 && clashes(Number(value.toPrecision(digits)))) digits++;
  return String(Number(value.toPrecision(digits)));
}

/** With two decimals where it is of the size of a score, so that a column of them lines up. */
export function formatFixed(value: number | null | undefined): string {
  if (value === null || value === undefined) return '-';
  const size = Math.abs(value);
  return size >= 1000 || (size > 0 && size < 0.005)
    ? formatNumber(Number(value.toPrecision(size < 1 ? 1 : 12)))
    : value.toFixed(2);
}

export function formatSigned(value: number): string {
  return `${value > 0 ? '+' : ''}${formatFixed(value)}`;
}

export function formatInterval(bounds: readonly [number, number] | null): string {
  return bounds ? `${formatSigned(bounds[0])} to ${formatSigned(bounds[1])}` : '-';
}

export function percent(share: number): string {
  return `${share >= 0.1 ? Math.round(share * 100) : Number((share * 100).toPrecision(2))}%`;
}

/** Prices carry no currency. */
export function formatCost(cost: number | null | undefined): string {
  if (cost === null || cost === undefined) return '-';
  return cost >= 1 ? cost.toFixed(2) : String(Number(cost.toPrecision(3)));
}

/** Half the width of an interval: "±0.16". */
export function formatMargin(bounds: readonly [number, number] | null): string {
  return bounds ? `±${formatFixed((bounds[1] - bounds[0]) / 2)}` : '-';
}
