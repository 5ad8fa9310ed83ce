import { roundWithin } from '../base/rounding.js';
import type { Comparison } from '../query/frame.js';
import { type Query, runQuery, type Selection } from '../query/query.js';
import { distributionOf } from '../stats/distribution.js';
import { CannotTell, Sample } from '../stats/sample.js';
import type { TestResult } from '../store/verdict.js';
import { type Value, withoutRoundingError } from './assertions.js';
import type { PlannedTest, SampleTest } from './plan.js';
import type { GateComparison, Measurement } from './statistics/statistic.js';

export interface Evaluation {
  tests: TestResult[];
  notes: string[];
}

export function evaluateSuite(tests: readonly PlannedTest[], comparison: GateComparison): Evaluation {
  const notes = new Set<string>();
  const results = tests.map((test): TestResult => {
    const { spec, check } = test;
    const critical = spec.critical ?? true;
    const result: TestResult = {
      name: spec.name,
      status: 'skipped',
      value: null,
      expected: check.symbols,
      critical,
      tags: spec.tag_names ?? [],
      spec,
      inputs: [],
    };
    if (test.skipped) return { ...result, reason: test.skipped };
    if (test.needsBaseline && comparison.baselines.length === 0)
      return { ...result, reason: 'there is no baseline' };
    try {
      const { notes: added, ...measured } =
        'plan' in test ? test.plan.measure(comparison) : measureSamples(test, comparison, result.inputs);
      added?.forEach((note) => notes.add(note));
      return {
        ...result,
        ...measured,
        status: check.holds(measured.value) ? 'passed' : critical ? 'failed' : 'warned',
      };
    } catch (error) {
      if (error instanceof CannotTell) return { ...result, status: 'errored', reason: error.message };
      throw error;
    }
  });
  return { tests: results, notes: [...notes] };
}

/** One selection for each baseline run that the query reads; they are pooled. */
function select(query: Query, { experiment, baselines }: Comparison): Selection[] {
  if (query.reads === 'experiment') return [runQuery(query, experiment)];
  return baselines.map((baseline) => runQuery(query, experiment, baseline));
}

/** The test's value alone. Throws CannotTell. */
export function valueOn(test: PlannedTest, comparison: GateComparison): Value {
  if ('plan' in test) return test.plan.measure(comparison).value;
  const selections = test.queries.map((query) => select(query, comparison));
  return computeStatistic(test, selections.map(pooled), selections);
}

/** Whether the test fails on this data. A test that cannot be evaluated does not fail. */
export function failsOn(test: PlannedTest, comparison: GateComparison): boolean {
  try {
    return !test.check.holds(valueOn(test, comparison));
  } catch (error) {
    if (error instanceof CannotTell) return false;
    throw error;
  }
}

/** The values that a query selects, pooled over the baseline runs. */
export function sampleOf(query: Query, comparison: Comparison): Sample {
  return pooled(select(query, comparison));
}

function pooled(parts: readonly Selection[]): Sample {
  if (!parts[0]?.errors) return Sample.pool(parts.map(({ values }) => values));
  // 0.3 - 0.2 and 0.2 - 0.1 must be one value to the statistics that count or rank values.
  const rounded = parts.map(({ values, errors }) =>
    (values as Float64Array).map((value, i) => roundWithin(value, errors![i]!)),
  );
  return Sample.pool(
    rounded,
    parts.map(({ errors }) => errors!),
  );
}

function measureSamples(test: SampleTest, comparison: Comparison, inputs: TestResult['inputs']): Measurement {
  const selections = test.queries.map((query) => select(query, comparison));
  const samples = selections.map(pooled);
  samples.forEach(({ size, nulls }, i) => {
    const most = (side: 'experiment' | 'baseline'): number =>
      Math.max(...selections[i]!.map(({ unmatched }) => unmatched![side]));
    const unmatched =
      test.queries[i]!.reads === 'both'
        ? { experiment: most('experiment'), baseline: most('baseline') }
        : undefined;
    inputs.push({ values: size, nulls, unmatched });
  });
  const value = computeStatistic(test, samples, selections);
  const { check, statistic } = test;
  if (value === statistic.floor && check.holds(value) && check.holds(1) && !check.holds(Number.MIN_VALUE))
    throw new CannotTell(
      `p is ${value} or less, and ${statistic.name} cannot say how much less; use a threshold above that`,
    );
  const names = seriesNames(test.queries);
  const series = samples
    .map((sample, i) => ({ name: names[i]!, sample }))
    .sort((a, b) => Number(b.name === 'baseline') - Number(a.name === 'baseline'));
  const of = [
    ...new Set(
      test.queries.map((query) =>
        query.reads === 'both' ? query.select : query.select.replace(/\{\w+\}\./g, ''),
      ),
    ),
  ];
  return { value, distribution: distributionOf(of.join(' and '), series) };
}

/** Throws CannotTell; never gives NaN. */
function computeStatistic(
  { statistic, params, check }: SampleTest,
  samples: readonly Sample[],
  selections: readonly Selection[][],
): Value {
  samples.forEach((sample, i) => {
    const filtered = selections[i]!.some(({ filteredOut }) => filteredOut > 0);
    const lacks = sample.nulls > 0 ? 'values' : filtered ? 'rows' : undefined;
    if (!lacks || (statistic.answersWithout !== lacks && statistic.answersWithout !== 'both'))
      sample.require(1);
  });
  const value = statistic.compute(samples, params);
  if (typeof value === 'string') return value;
  if (!Number.isFinite(value)) throw new CannotTell(`${statistic.name} has no finite value on this data`);
  return withoutRoundingError(value, statistic.roundingError?.(samples, params) ?? 0, check);
}

function seriesNames(queries: readonly Query[]): string[] {
  const names = queries.map(({ reads }) => (reads === 'both' ? 'paired rows' : reads));
  return names[0] === names[1] ? ['first input', 'second input'] : names;
}
