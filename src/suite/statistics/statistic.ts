import * as z from 'zod';
import type { KeyPath } from '../../config/json-file.js';
import type { RunConfig } from '../../config/run-config.js';
import type { Comparison, Frame, Shape } from '../../query/frame.js';
import type { Sample } from '../../stats/sample.js';
import type { TestResult } from '../../store/verdict.js';
import type { Check, Value } from '../assertions.js';
import type { QualityColumn } from '../quality.js';

export const NO_PARAMS = z.strictObject({});

/** A statistic of the values of one or two expressions. */
export interface SampleStatistic<Params = unknown> {
  name: string;
  /** In plain words, to be followed by "of X": "the mean". */
  describe(params: Params): string;
  /** For the reference and for editors, where `describe` needs params or says too little. */
  help?: string;
  inputs: 1 | 2;
  /** Booleans count as numbers. */
  takes: 'number' | 'string' | 'any';
  params: z.ZodType<Params>;
  /** Set where the result is one of the values, and so can be text. */
  givesInputType?: boolean;
  /** Set where nulls alone, or a filter that rejects every row, still give an answer. */
  answersWithout?: 'values' | 'rows' | 'both';
  /** The largest value that it can have, where there is one. */
  most?: number;
  /** The smallest p-value that it gives, where smaller p-values are reported as this one. */
  floor?: number;
  /** Set where it resamples by itself, and so is too slow to be resampled. */
  slow?: boolean;
  /** Checks the params against the type of the input. */
  mismatch?(params: Params, type: 'number' | 'string'): string | undefined;
  /** Throws CannotTell where the data cannot give a value. */
  compute(samples: readonly Sample[], params: Params): Value;
  /** A bound on how far rounding can have moved the result, for a statistic in which values can cancel. */
  roundingError?(samples: readonly Sample[], params: Params): number;
}

export interface PlanContext extends Comparison<Shape> {
  runConfig: RunConfig | undefined;
  check: Check;
  /** An error at a key of the test's `statistic_params`. */
  fault: (path: KeyPath, problem: string, remedy: string) => Error;
}

/** What the gate tests besides all documents against the baseline. */
export interface GateExtras {
  /** Columns of the experiment, each of whose values is tested by itself. */
  segments?: readonly string[];
  anchor?: Frame;
  /** Present where a recheck has a share of the threshold. It has `fresh` scores once it has been made. */
  recheck?: { fresh?: Frame };
}

export type GateComparison = Comparison & GateExtras;

export type Measurement = Pick<TestResult, 'distribution' | 'columns' | 'parts'> & {
  value: Value;
  notes?: string[];
};

/** The settings of the regression gate, with its columns chosen. */
export interface Gate {
  columns: readonly QualityColumn[];
  /** The p at or below which it fails. */
  alpha: number;
  permutations: number;
  seed: number;
  minEffect(column: string): number;
}

export interface RunPlan {
  /** The columns to read, from each run that has them. */
  columns: readonly string[];
  needsBaseline: boolean;
  measure(comparison: GateComparison): Measurement;
  /** Set only by the regression gate, for code that needs its settings. */
  gate?: Gate;
}

/** A statistic of whole runs. It takes no inputs, and chooses its columns by its params. */
export interface RunStatistic<Params = unknown> {
  name: string;
  describe(params: Params): string;
  help?: string;
  inputs: 0;
  params: z.ZodType<Params>;
  plan(params: Params, context: PlanContext): RunPlan;
}

export type Statistic = SampleStatistic | RunStatistic;

/** Infers a statistic's params from its schema, then forgets their type so that it fits the table. */
export function sampleStatistic<Params>(statistic: SampleStatistic<Params>): SampleStatistic {
  return statistic;
}

export function runStatistic<Params>(statistic: RunStatistic<Params>): RunStatistic {
  return statistic;
}
