/** Data quality: what is wrong with values and columns, whatever their distribution. */
import { clip } from '../base/format.js';
import type { Comparison, Shape } from '../query/frame.js';
import { valueType } from '../query/values.js';
import type { Level, Sample } from '../stats/sample.js';
import { type ColumnType, isNumeric } from '../table/column.js';
import type { ColumnKind } from './method.js';
import type { ColumnQuality, SchemaChanges } from './result.js';
import { columnNames, columnType, hasValue, type RunRows } from './run-rows.js';

const EXAMPLES = 5;
/** Of two samples of one size, the 8 highest values all come from a given one once in 256 times. */
const CHANCE_BEYOND = 8;

interface Bounds {
  lower?: number;
  upper?: number;
}

/** The runs that a sample was pooled from, or itself. */
export function runsOf(sample: Sample): readonly Sample[] {
  return sample.parts.length > 0 ? sample.parts : [sample];
}

/** Values that repeat an earlier one. */
export function duplicateCount(sample: Sample): number {
  return sample.size - (sample.numeric ? sample.distinct : new Set<Level>(sample.values).size);
}

export function isConstant({ values }: Sample): boolean {
  const [first] = values;
  const differs = (value: Level): boolean =>
    value !== first && (typeof value === 'number' || value.normalize() !== String(first).normalize());
  return values.length > 1 && !values.some(differs);
}

/** The levels that the baseline lacks, with their counts, the commonest first. */
export function newLevels(experiment: Sample, baseline: Sample): [Level, number][] {
  return [...experiment.counts].filter(([level]) => !baseline.counts.has(level)).sort((a, b) => b[1] - a[1]);
}

export function rangeOf({ sorted }: Sample): Required<Bounds> {
  return { lower: sorted[0]!, upper: sorted.at(-1)! };
}

export function countOutside({ sorted }: Sample, { lower = -Infinity, upper = Infinity }: Bounds): number {
  let [from, to] = [0, sorted.length];
  while (from < to && sorted[from]! < lower) from++;
  while (to > from && sorted[to - 1]! > upper) to--;
  return sorted.length - (to - from);
}

export function columnQuality(
  experiment: Sample,
  baseline: Sample,
  kind: ColumnKind,
  bounds: Bounds,
): ColumnQuality {
  const quality: ColumnQuality = {
    missing: { experiment: experiment.nulls, baseline: baseline.nulls },
    constant: { experiment: isConstant(experiment), baseline: isConstant(baseline) },
  };
  if (experiment.size === 0) return quality;
  const comparable = baseline.size > 0 && experiment.numeric === baseline.numeric;
  if (kind === 'text') {
    const inBaseline = runsOf(baseline).reduce((count, run) => count + duplicateCount(run), 0);
    quality.duplicates = { experiment: duplicateCount(experiment), baseline: inBaseline };
  }
  if (kind === 'categorical' && comparable) {
    const levels = newLevels(experiment, baseline);
    quality.new_categories = {
      count: levels.length,
      rows: levels.reduce((rows, [, count]) => rows + count, 0),
      examples: levels.slice(0, EXAMPLES).map(([level]) => clip(String(level), 60)),
    };
  }
  if (experiment.numeric && (bounds.lower ?? bounds.upper) !== undefined) {
    const count = countOutside(experiment, bounds);
    const [lower, upper] = [bounds.lower ?? null, bounds.upper ?? null];
    quality.out_of_range = { count, lower, upper, given: true, notable: count > 0 };
  } else if (kind === 'numerical' && comparable && experiment.numeric) {
    const range = rangeOf(baseline);
    const count = countOutside(experiment, range);
    const notable = count > 0 && beyondChance(experiment, baseline);
    quality.out_of_range = { count, ...range, given: false, notable };
  }
  return quality;
}

/** A new sample of a continuous column nearly always has a few values just past the old one's ends. */
function beyondChance(experiment: Sample, baseline: Sample): boolean {
  const { lower, upper } = rangeOf(baseline);
  const { sorted, size } = baseline;
  // An end that many values share is a real limit, such as 0 or the top of a scale.
  const allowed = (isLimit: boolean): number =>
    isLimit ? 0 : CHANCE_BEYOND * Math.max(1, experiment.size / size);
  return (
    countOutside(experiment, { lower }) > allowed(sorted[CHANCE_BEYOND] === lower) ||
    countOutside(experiment, { upper }) > allowed(sorted[size - 1 - CHANCE_BEYOND] === upper) ||
    countOutside(experiment, { lower: 2 * lower - upper, upper: 2 * upper - lower }) > 0
  );
}

/** Whole numbers and fractions are one type here: a CSV file has whichever its values happen to need. */
function sameType(a: ColumnType, b: ColumnType): boolean {
  return a === b || (isNumeric(a) && isNumeric(b));
}

export function addedColumns({ experiment, baselines }: Comparison<Shape>): string[] {
  const known = new Set(columnNames(baselines));
  return columnNames([experiment]).filter((name) => !known.has(name));
}

export function lostColumns({ experiment, baselines }: Comparison<Shape>): string[] {
  const known = new Set(columnNames([experiment]));
  return columnNames(baselines).filter((name) => !known.has(name));
}

/** The columns whose declared types differ. */
export function columnsWithOtherType({ experiment, baselines }: Comparison<Shape>): string[] {
  return experiment.fields
    .filter(({ name, type }) => baselines.some((run) => !sameType(type, columnType(run, name) ?? type)))
    .map(({ name }) => name);
}

/** A column with no value has no type to speak of. */
export function changedTypes(comparison: Comparison<RunRows>): SchemaChanges['changed_types'] {
  const { experiment, baselines } = comparison;
  return columnsWithOtherType(comparison).flatMap((name) => {
    const type = columnType(experiment, name)!;
    const other = baselines.find(
      (run) => !sameType(type, columnType(run, name) ?? type) && hasValue(run.column(name)),
    );
    return other && hasValue(experiment.column(name))
      ? [{ name, experiment: type, baseline: columnType(other, name)! }]
      : [];
  });
}

export function holdsNumbers(run: Shape, name: string): boolean {
  const type = columnType(run, name);
  return type !== undefined && valueType(type) !== 'string';
}
