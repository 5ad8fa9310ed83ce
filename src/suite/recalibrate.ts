import type { TestSpec } from '../config/suite-file.js';
import type { TestResult, Verdict } from '../store/verdict.js';
import { ASSERTIONS } from './assertions.js';
import { dropOf } from './gate/changes.js';
import { roundUp } from './generate.js';
import { STATISTICS } from './statistics/table.js';

export type Outcome = 'pass' | 'fail';

/** New values at key paths of a test's spec; or why there can be none. */
export type Recalibration =
  { edits: [keys: string[], value: unknown][]; note?: string } | { refusal: string };

type Assertion = TestSpec['assertion'];

export function holds({ name, params }: Assertion, value: number | string): boolean {
  return ASSERTIONS.get(name)!.parse(params).holds(value);
}

/** Moves a test's threshold just past the value that it had, by `margin` of that value. */
export function recalibrate(
  spec: TestSpec,
  result: TestResult,
  should: Outcome,
  wanted: number,
): Recalibration {
  const { value, columns } = result;
  if (typeof value !== 'number')
    return {
      refusal:
        value === null ? `it has no value: ${result.reason}` : 'its value is text, which has no threshold',
    };
  const statistic = STATISTICS.find(({ name }) => name === spec.statistic_name);
  const most = (columns ? 1 : statistic?.inputs && statistic.most) || Infinity;
  // At most halfway to the statistic's largest value, so that the test can still go either way.
  const margin = value > 0 && value < most ? Math.min(wanted, (most - value) / value / 2) : wanted;
  if (columns && should === 'pass') {
    // A lower threshold on p would only make the gate unable to fail.
    const earlier = spec.statistic_params?.min_effect;
    const floor = (name: string): number =>
      Number(
        (typeof earlier === 'object' ? (earlier as Record<string, number> | null)?.[name] : earlier) ?? 0,
      );
    const changes = [
      ...columns,
      ...(result.parts ?? []).flatMap((part) => (part.failed && part.changes) || []),
    ];
    const kept = columns.flatMap(({ name }) => {
      const drop = Math.max(...changes.filter((change) => change.name === name).map(dropOf));
      const effect = Math.max(floor(name), drop > 0 ? roundUp(drop * (1 + margin) + 1e-9) : 0);
      return effect > 0 ? [[name, effect] as const] : [];
    });
    return {
      edits: [[['statistic_params', 'min_effect'], Object.fromEntries(kept)]],
      note: 'drops of this size are now accepted; the false-alarm rate is unchanged',
    };
  }
  const moved = move(spec.assertion, value, should, margin);
  if (!moved || holds(moved, value) !== (should === 'pass') || (columns && Number(moved.params.other) >= 1)) {
    return { refusal: `no threshold of this kind makes ${value} ${should} and leaves a test` };
  }
  const pointless = value >= most && should === 'pass' && moved.name.startsWith('less_than');
  const note = columns
    ? `up to ${Math.round(Number(moved.params.other) * 100)}% of quiet nights will now fail`
    : pointless
      ? 'it can no longer fail, so consider removing it'
      : undefined;
  if (moved.name !== spec.assertion.name) return { edits: [[['assertion'], moved]], note };
  const changed = Object.entries(moved.params).filter(([key, param]) => param !== spec.assertion.params[key]);
  return { edits: changed.map(([key, param]) => [['assertion', 'params', key], param]), note };
}

/** Has a test allow for noise: the gate by the `min_effect` that the verdict suggests, any other by `beyond_noise`. */
export function allowForNoise({ columns, spec }: TestResult, { night_noise }: Verdict): Recalibration {
  if (columns && night_noise)
    return {
      edits: [[['statistic_params', 'min_effect'], night_noise.min_effect]],
      note: 'smaller drops in a mean are now accepted',
    };
  if (columns) return { refusal: 'the verdict suggests no min_effect' };
  return spec.statistic_inputs?.length
    ? { edits: [[['beyond_noise'], true]] }
    : { refusal: 'it cannot be resampled' };
}

function move(
  { name, params }: Assertion,
  value: number,
  should: Outcome,
  margin: number,
): Assertion | undefined {
  const { other = 0, lower = 0, upper = 0 } = params as Record<string, number | undefined>;
  const passing = should === 'pass';
  /** A round number a little above (1) or below (-1) the value. */
  const past = (side: number, from = value): number => {
    const gap = Math.max(margin, 1e-6) * (Math.abs(from) || Math.abs(other) || Math.abs(upper - lower) || 1);
    const unit = 10 ** Math.floor(Math.log10(gap));
    return Number((side * Math.ceil((side * from + gap) / unit - 1e-9) * unit).toPrecision(12));
  };
  const withParams = (changes: Record<string, number>): Assertion => ({
    name,
    params: { ...params, ...changes },
  });
  const distance = Math.abs(value - other);
  if (name.startsWith('less_than')) return withParams({ other: past(passing ? 1 : -1) });
  if (name.startsWith('greater_than')) return withParams({ other: past(passing ? -1 : 1) });
  if (name === 'equal_to')
    return passing
      ? { name: 'close_to', params: { other: Number(other), tolerance: past(1, distance) } }
      : undefined;
  if (name === 'close_to')
    return passing || distance > 0
      ? withParams({ tolerance: Math.max(0, past(passing ? 1 : -1, distance)) })
      : undefined;
  if (name === 'not_equal_to') return undefined;
  const wantedInside = (name === 'between') === passing;
  const nearUpper = Math.abs(value - upper) < Math.abs(value - lower) || value > upper;
  const moved = nearUpper
    ? { lower, upper: past(wantedInside ? 1 : -1) }
    : { lower: past(wantedInside ? -1 : 1), upper };
  return moved.lower <= moved.upper ? withParams(moved) : undefined;
}
