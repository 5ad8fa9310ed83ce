// Which way is better in a column. Flags and imported runs say so by adding to the run config's declarations, which is
// the one place where the gate, the reports and the comparisons look.
import { flagOf } from '../base/command-line.js';
import { InputError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { JsonFile } from '../config/json-file.js';
import type { DeclaredColumn, RunConfig } from '../config/run-config.js';
import type { Shape } from '../query/frame.js';
import type { RunMeta } from '../store/run-meta.js';
import { hasNumbers, hasRowStatus, numericColumns, qualityColumns } from '../suite/quality.js';

export interface DirectionOptions {
  /** Numeric columns to test as quality columns, as if the run config declared `greater_is_better` on them. */
  higherIsBetter?: readonly string[];
  /** The same, for columns in which a rise is a regression. */
  lowerIsBetter?: readonly string[];
}

export const DIRECTION_OPTIONS = ['higherIsBetter', 'lowerIsBetter'] as const;

/** Whether greater is better, by column. */
export type Directions = NonNullable<RunMeta['greater_is_better']>;

export function directedColumns({ higherIsBetter = [], lowerIsBetter = [] }: DirectionOptions): string[] {
  return [...new Set([...higherIsBetter, ...lowerIsBetter])];
}

/** The directions that the options give. Each must be of a column that holds numbers in all of `runs`. */
export function givenDirections(options: DirectionOptions, runs: readonly Shape[]): Directions {
  const both = options.lowerIsBetter?.find((name) => options.higherIsBetter?.includes(name));
  if (both !== undefined)
    throw new InputError({
      place: '--lower-is-better',
      problem: `"${both}" is named by --higher-is-better too`,
      remedy: 'Keep one direction.',
    });
  return Object.fromEntries(
    DIRECTION_OPTIONS.flatMap((option) =>
      (options[option] ?? []).map((name) => {
        for (const run of runs) requireNumbers(run, name, flagOf(option));
        return [name, option === 'higherIsBetter'];
      }),
    ),
  );
}

function requireNumbers(run: Shape, name: string, flag: string): void {
  const isId = run.rowId.includes(name);
  if (hasNumbers(run, name) && !isId) return;
  const known = numericColumns(run);
  const [problem, remedy] = isId
    ? [`"${name}" is the id column`, `Name a measurement: ${known.join(', ')}.`]
    : run.fields.some((field) => field.name === name)
      ? [
          `"${name}" does not hold numbers`,
          'Name a column of numbers, or of true and false. One stray word makes a whole column of a CSV file text.',
        ]
      : [`there is no column "${name}"`, suggest(name, known, 'numeric columns')];
  throw new InputError({ file: run.name, place: flag, problem, remedy });
}

/** `runConfig`, with these directions in place of its own. */
export function withDirections(
  runConfig: RunConfig | undefined,
  directions: Directions = {},
): RunConfig | undefined {
  const given = new Map(Object.entries(directions));
  if (given.size === 0) return runConfig;
  const declared = runConfig?.columns ?? [];
  const added = [...given.keys()]
    .filter((name) => !declared.some((column) => column.name === name))
    .map((name): DeclaredColumn => ({ name, type: 'float' }));
  return {
    file: JsonFile.of('the given directions', {}),
    ...runConfig,
    columns: [...declared, ...added].map((column) =>
      given.has(column.name) ? { ...column, greater_is_better: given.get(column.name) } : column,
    ),
  };
}

type Side = Shape & { meta?: RunMeta };

/**
 * The declarations for holding a run against others. The options come first, then `runConfig`, which is the run's own,
 * then the directions that the others were imported with.
 */
export function directionsBetween(
  run: Shape,
  others: readonly Side[],
  runConfig: RunConfig | undefined,
  options: DirectionOptions,
): { runConfig: RunConfig | undefined; notes: string[] } {
  const isDeclared = (name: string): boolean =>
    runConfig?.columns.some(
      (column) => column.name === name && typeof column.greater_is_better === 'boolean',
    ) ?? false;
  const inherited = others
    .flatMap(({ meta }) => Object.entries(meta?.greater_is_better ?? {}))
    .filter(([name]) => !isDeclared(name));
  const given = givenDirections(options, [run, ...others]);
  const directed = withDirections(runConfig, { ...Object.fromEntries(inherited), ...given });
  const kept = qualityColumns(run, directed).columns.map(({ name }) => name);
  const dropped = qualityColumns(run, runConfig)
    .columns.map(({ name }) => name)
    .filter((name) => !kept.includes(name));
  // The judge's own scores are all higher for better, whatever their names.
  const doubtful =
    qualityColumns(run, directed).assumed && !hasRowStatus(run)
      ? kept.filter((name) => LOWER.test(name))
      : [];
  const notes = [
    dropped.length > 0 &&
      `Only columns with a named direction count as quality, which leaves out ${dropped.join(', ')}.`,
    doubtful.length > 0 &&
      `Higher was taken as better in ${doubtful.join(', ')}. If that is wrong, name the directions with --lower-is-better and --higher-is-better.`,
  ];
  return { runConfig: directed, notes: notes.filter((note) => note !== false) };
}

const LOWER =
  /hallucinat|error|fail|toxic|violation|loss|perplexity|latency|cost|(?:^|[^a-z])(?:ms|wer|cer)$/i;
const HIGHER = /accura|correct|precision|recall|f1|rouge|bleu|quality|rating|faithful|relevan|coheren|score/i;

/** For a message, and never for a verdict: the directions that the names of the columns suggest. */
export function likelyDirections(columns: readonly string[]): DirectionOptions {
  const lowerIsBetter = columns.filter((name) => LOWER.test(name));
  const higherIsBetter = columns.filter((name) => HIGHER.test(name) && !LOWER.test(name));
  const isClueless = lowerIsBetter.length + higherIsBetter.length === 0;
  return { higherIsBetter: isClueless ? columns.slice(0, 1) : higherIsBetter, lowerIsBetter };
}
