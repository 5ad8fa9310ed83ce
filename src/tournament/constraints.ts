import { InputError } from '../base/errors.js';
import { JsonFile } from '../config/json-file.js';
import { parseSuite, type TestSpec } from '../config/suite-file.js';
import { type Frame, matchRows, type Shape } from '../query/frame.js';
import { type Query, runQuery } from '../query/query.js';
import { pick } from '../query/values.js';
import { type PairedChange, pairedChange } from '../stats/paired.js';
import { Sample } from '../stats/sample.js';
import { type PlannedTest, planSuite } from '../suite/plan.js';

const OPERATORS: Record<string, string> = {
  '>': 'greater_than',
  '>=': 'greater_than_or_equal_to',
  '<': 'less_than',
  '<=': 'less_than_or_equal_to',
  '=': 'equal_to',
  '!=': 'not_equal_to',
};
const CONSTRAINT = /^(\w+)\((.+)\) ?([<>]=?|!?=) ?(-?[\d.]+(?:e-?\d+)?)$/;

/** A constraint such as `p10(text_toxicity_score) > 1`, as a test of one run. */
export function planConstraint(text: string, shape: Shape): PlannedTest {
  const place = `the constraint "${text}"`;
  const [, statistic, select, operator, other] = CONSTRAINT.exec(text.trim().replace(/\s+/g, ' ')) ?? [];
  if (!statistic || Number.isNaN(Number(other)) || select!.includes('{BASELINE}')) {
    throw new InputError({
      place,
      problem: 'this is no statistic of one run held against a number',
      remedy: 'Write it like "p10(text_toxicity_score) > 1" or "mean(summary_latency_ms) <= 2000".',
    });
  }
  const percentile = /^p(\d{1,2})$/.exec(statistic);
  const spec: TestSpec = {
    name: text,
    statistic_name: percentile ? 'percentile' : statistic,
    statistic_params: percentile ? { percentage: Number(percentile[1]) / 100 } : {},
    statistic_inputs: [{ select_query_template: { select: select! } }],
    assertion: { name: OPERATORS[operator!]!, params: { other: Number(other) } },
  };
  try {
    return planSuite(parseSuite(new JsonFile(place, JSON.stringify(spec))), {
      experiment: shape,
      baselines: [],
      runConfig: undefined,
    })[0]!;
  } catch (error) {
    throw error instanceof InputError ? new InputError({ ...error.detail, file: undefined, place }) : error;
  }
}

/** The objective's value in each row of a run. */
export interface Standing {
  frame: Frame;
  values: Float64Array;
  mean: number | null;
}

export function standingOf(frame: Frame, objective: Query): Standing {
  const values = runQuery(objective, frame).values as Float64Array;
  const sample = new Sample(values);
  return { frame, values, mean: sample.size > 0 ? sample.mean() : null };
}

/** The first minus the second, on the documents that both have scored. */
export function lead(first: Standing, second: Standing): PairedChange | undefined {
  if (first.frame.rowId.length === 0 || second.frame.rowId.length === 0) return undefined;
  return pairedChange(first.values, pick(second.values, matchRows(first.frame, second.frame)));
}

export function withinNoise(change: PairedChange | undefined): boolean {
  return !change?.interval || (change.interval[0] <= 0 && change.interval[1] >= 0);
}
