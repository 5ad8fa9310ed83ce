import { InputError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { suggest } from '../base/suggest.js';
import type { JsonFile, KeyPath } from '../config/json-file.js';
import type { RunConfig } from '../config/run-config.js';
import { gateSpec, type SuiteFile, suiteOf, type TestSpec } from '../config/suite-file.js';
import { type Comparison, requireRowId, type Shape } from '../query/frame.js';
import { checkQuery, type Query } from '../query/query.js';
import { ASSERTIONS, type Check } from './assertions.js';
import type { Gate, RunPlan, SampleStatistic, Statistic } from './statistics/statistic.js';
import { knownStatistics, STATISTICS } from './statistics/table.js';

/** Include means any of, exclude none of, require all of. */
export interface TagFilter {
  includeTags?: readonly string[];
  excludeTags?: readonly string[];
  requireTags?: readonly string[];
}

interface Planned {
  spec: TestSpec;
  check: Check;
  needsBaseline: boolean;
  /** Why it is skipped, where the project can never give it a value. */
  skipped?: string;
  /** The columns to read, from each run that has them. */
  columns: readonly string[];
}

export interface SampleTest extends Planned {
  statistic: SampleStatistic;
  params: unknown;
  queries: Query[];
}

export interface RunTest extends Planned {
  plan: RunPlan;
}

/** A test that is known to fit the runs. */
export type PlannedTest = SampleTest | RunTest;

export interface SuiteContext extends Comparison<Shape> {
  runConfig: RunConfig | undefined;
  statistics?: readonly Statistic[];
  /** True leaves a test out, because it names a column that only the app's answers will bring. */
  deferred?: (spec: TestSpec) => boolean;
}

/** Checks every chosen test against the runs' columns. It needs no rows, so it can come before any paid call. */
export function planSuite(suite: SuiteFile, context: SuiteContext, filter: TagFilter = {}): PlannedTest[] {
  const chosen = chooser(suite, filter);
  return suite.tests.flatMap(({ spec, path }) => {
    const parts = parseTest(spec, suite.file, path, context.statistics);
    return chosen(spec) && !context.deferred?.(spec)
      ? [planTest(spec, parts, suite.file, path, context)]
      : [];
  });
}

export function chooser(
  suite: SuiteFile,
  { includeTags = [], excludeTags = [], requireTags = [] }: TagFilter,
): (spec: TestSpec) => boolean {
  const known = [...new Set(suite.tests.flatMap(({ spec }) => spec.tag_names ?? []))];
  // A typo among several included tags would silently leave tests out. If no tag is known, no test runs at all.
  const unknown = includeTags.find((tag) => !known.includes(tag));
  if (unknown !== undefined && includeTags.some((tag) => known.includes(tag))) {
    throw new InputError({
      file: suite.file.name,
      place: '--include-tag',
      problem: `no test has the tag "${unknown}"`,
      remedy: suggest(unknown, known, 'tags'),
    });
  }
  return (spec) => {
    const has = (tag: string): boolean => spec.tag_names?.includes(tag) ?? false;
    return (
      (includeTags.length === 0 || includeTags.some(has)) && !excludeTags.some(has) && requireTags.every(has)
    );
  };
}

export interface TestParts {
  statistic: Statistic;
  params: unknown;
  check: Check;
}

/** Checks the parts of a test that do not depend on the runs. */
export function parseTest(spec: TestSpec, file: JsonFile, path: KeyPath, statistics = STATISTICS): TestParts {
  const name = spec.statistic_name;
  const statistic = statistics.find((candidate) => candidate.name === name);
  if (!statistic)
    throw file.error(
      [...path, 'statistic_name'],
      `unknown statistic "${name}"`,
      knownStatistics(name, statistics),
    );
  const assertion = ASSERTIONS.get(spec.assertion.name);
  if (!assertion) {
    const remedy = suggest(spec.assertion.name, [...ASSERTIONS.keys()], 'assertions');
    throw file.error([...path, 'assertion', 'name'], `unknown assertion "${spec.assertion.name}"`, remedy);
  }
  if (spec.beyond_noise && (statistic.inputs === 0 || statistic.slow))
    throw file.error([...path, 'beyond_noise'], `${name} cannot be resampled`, 'Remove "beyond_noise".');
  const given = spec.statistic_inputs?.length ?? 0;
  if (given !== statistic.inputs) {
    const wanted = plural(statistic.inputs, 'input');
    throw file.error(
      [...path, 'statistic_inputs'],
      `${name} takes ${wanted}, not ${given}`,
      `Give it ${wanted}, or choose another statistic.`,
    );
  }
  return {
    statistic,
    params: file.parse(statistic.params, spec.statistic_params ?? {}, [...path, 'statistic_params']),
    check: file.parse(assertion, spec.assertion.params, [...path, 'assertion', 'params']),
  };
}

function planTest(
  spec: TestSpec,
  { statistic, params, check }: TestParts,
  file: JsonFile,
  path: KeyPath,
  context: SuiteContext,
): PlannedTest {
  const { experiment, baselines, runConfig } = context;
  const requireResult = (type: Check['takes']): void => {
    if (check.takes === type) return;
    const [gives, remedy] =
      type === 'string'
        ? ['text', 'Use equal_to or not_equal_to, with text in quotes.']
        : ['a number', 'Write a number, without quotes.'];
    throw file.error([...path, 'assertion', 'params'], `${statistic.name} gives ${gives} here`, remedy);
  };
  if (statistic.inputs === 0) {
    requireResult('number');
    const fault = (keys: KeyPath, problem: string, remedy: string): Error =>
      file.error([...path, 'statistic_params', ...keys], problem, remedy);
    const plan = statistic.plan(params, { experiment, baselines, runConfig, check, fault });
    return { spec, check, plan, needsBaseline: plan.needsBaseline, columns: plan.columns };
  }

  let type: Check['takes'] | undefined = statistic.takes === 'any' ? undefined : statistic.takes;
  const queries = spec.statistic_inputs!.map(({ select_query_template: text }, i) => {
    const at = [...path, 'statistic_inputs', i, 'select_query_template'];
    const query = checkQuery(text, experiment, baselines, (part, problem, remedy) =>
      file.error([...at, part], problem, remedy),
    );
    const found = query.type === 'string' ? 'string' : 'number';
    if (found !== (type ??= found)) {
      const problem =
        found === 'string'
          ? `${statistic.name} needs numbers here, but this is text`
          : `${statistic.name} needs text here, but this is a number`;
      throw file.error(
        [...at, 'select'],
        problem,
        'Select a column of that type. One stray word makes a whole column of a CSV file text.',
      );
    }
    if (query.reads === 'both' && baselines.length > 0)
      requireRowId([experiment, ...baselines], `the test "${spec.name}"`);
    return query;
  });
  const mismatch = statistic.mismatch?.(params, type!);
  if (mismatch) throw file.error([...path, 'statistic_params'], mismatch, 'Correct the params.');
  requireResult(statistic.givesInputType ? type! : 'number');
  return {
    spec,
    check,
    statistic,
    params,
    queries,
    needsBaseline: queries.some((query) => query.reads !== 'experiment'),
    columns: queries.flatMap(({ columns }) => [...columns.experiment, ...columns.baseline]),
  };
}

/** The suite's gate, if it has one; a critical one before others. */
export function findGate(tests: readonly PlannedTest[]): { test: RunTest; gate: Gate } | undefined {
  const gates = tests.flatMap((test) =>
    'plan' in test && test.plan.gate ? [{ test, gate: test.plan.gate }] : [],
  );
  return gates.find(({ test }) => test.spec.critical !== false) ?? gates[0];
}

/** The suite's gate, or else the default one. */
export function gateFor(tests: readonly PlannedTest[], context: SuiteContext): { test: RunTest; gate: Gate } {
  return findGate(tests) ?? findGate(planSuite(suiteOf([gateSpec()], 'the default gate'), context))!;
}
