import { Sample } from '../../src/stats/sample.js';
import type { DriftScore } from '../../src/drift/method.js';
import { DRIFT_METHODS, findDriftMethod } from '../../src/drift/method-table.js';

export type Values = readonly number[] | readonly string[];

export const times = <T>(length: number, make: (i: number) => T): T[] =>
  Array.from({ length }, (_, i) => make(i));

export function sampleOf(values: Values): Sample {
  return new Sample(
    typeof values[0] === 'string' ? (values as string[]) : Float64Array.from(values as number[]),
  );
}

/** A built-in drift method's result at its default threshold. */
export function drift(name: string, experiment: Values, baseline: Values, seed = 0): DriftScore {
  const method = findDriftMethod(name, DRIFT_METHODS)!;
  const result = method.compute(sampleOf(experiment), sampleOf(baseline), {
    seed,
    threshold: method.threshold,
  });
  return typeof result === 'number' ? { score: result } : result;
}
