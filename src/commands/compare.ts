import type * as z from 'zod';
import { DOCUMENT_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import type { RunConfig } from '../config/run-config.js';
import { flagQuery } from '../query/flag-query.js';
import { type Frame, matchRows, requireRowId } from '../query/frame.js';
import { type Query, runQuery } from '../query/query.js';
import { isNull, pick, type Values } from '../query/values.js';
import { finding, isSignificant } from '../report/findings.js';
import type { ColumnComparison, RunComparison } from '../report/views.js';
import { isCategorical } from '../stats/categorical.js';
import { contingency } from '../stats/contingency.js';
import { distributionOf } from '../stats/distribution.js';
import { pairedChange, welchInterval } from '../stats/paired.js';
import { Sample } from '../stats/sample.js';
import { qualityColumns } from '../suite/quality.js';
import { wordCount } from '../text/words.js';
import { comparabilityNotes } from '../verdict/comparability.js';
import { directedColumns, directionsBetween } from '../workspace/directions.js';
import { evidentId } from '../workspace/evident-id.js';
import { noBaseline, openOne } from '../workspace/open-named-runs.js';
import { loadFrame, type OpenRun, requireColumns } from '../workspace/open-run.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, directionShape, extend, readOptions, text, texts } from './options.js';

const schema = extend(readOptions, {
  /** Default: `latest`. */
  run: text.optional(),
  /** Default: the latest run of the baseline. */
  baseline: text.optional(),
  where: text.optional(),
  /** Default: all that both have. */
  columns: texts.optional(),
  ...directionShape,
});
export type CompareOptions = z.infer<typeof schema>;

/** Compares two runs column by column. Only `test` gives a verdict. */
export async function compareRuns(options: CompareOptions = {}): Promise<RunComparison> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  const sides = await openPair(workspace, options);
  const { run, other } = sides;
  if (run.rowId.length > 0 && other.rowId.length > 0) return compareSides(sides, options, []);
  const { rowId, notes } = await evidentId([run, other], directedColumns(options));
  if (!rowId) return compareSides(sides, options, notes);
  try {
    return await compareSides(await openPair(workspace, { ...options, rowId }), options, notes);
  } catch (error) {
    // An id that nobody named must not be the reason for a refusal.
    if (!(error instanceof InputError)) throw error;
    return compareSides(sides, options, [
      `Rows could not be paired by "${rowId.join('", "')}": ${error.detail.problem}.`,
    ]);
  }
}

interface Sides {
  run: OpenRun;
  other: OpenRun;
  runConfig: RunConfig | undefined;
}

async function openPair(workspace: Workspace, options: CompareOptions): Promise<Sides> {
  const { run, runConfig, against } = await openOne(workspace, options.run, options, { knownIdsOnly: true });
  const other = (await against(options.baseline === undefined ? [] : [options.baseline])).at(-1);
  if (!other) throw noBaseline(run);
  return { run, other, runConfig };
}

async function compareSides(
  { run, other, runConfig }: Sides,
  options: CompareOptions,
  idNotes: readonly string[],
): Promise<RunComparison> {
  const directed = directionsBetween(run, [other], runConfig, options);
  for (const side of [run, other]) requireColumns(side, options.columns ?? [], '--columns');
  const paired = run.rowId.length > 0 && other.rowId.length > 0;
  const query = flagQuery('--where', { filter: options.where }, run, [other]);
  if (query.reads !== 'experiment') requireRowId([run, other], 'this filter');
  else if (!paired) requireColumns(other, query.columns.experiment, '--where');

  const comparable = ({ name, type }: (typeof run.fields)[number]): boolean =>
    !run.rowId.includes(name) &&
    name !== DOCUMENT_COLUMN &&
    !/_(reason|reply)$/.test(name) &&
    type !== 'timestamp' &&
    !type.endsWith('_list');
  const names = options.columns ?? run.fields.filter(comparable).map(({ name }) => name);
  const read = [...names, ...query.columns.experiment, ...query.columns.baseline];
  const [ours, theirs] = [await loadFrame(run, read), await loadFrame(other, read)];
  const [ourRows, theirRows] = paired
    ? pairedRows(query, ours, theirs)
    : [runQuery(query, ours).rows, runQuery(query, theirs).rows];
  if (ourRows.length === 0 || theirRows.length === 0) {
    throw new InputError({
      problem: options.where ? 'no row passes --where in both runs' : 'the runs have no id in common',
      remedy: 'Check the runs and the filter.',
    });
  }

  const quality = qualityColumns(run, directed.runConfig).columns;
  const skipped: string[] = [];
  const columns = names
    .filter((name) => theirs.has(name))
    .flatMap((name) => {
      const direction = quality.find((column) => column.name === name)?.greaterIsBetter ?? null;
      const sides = [pick(ours.column(name), ourRows), pick(theirs.column(name), theirRows)] as const;
      const column = compareColumn(name, direction, ...sides, paired);
      if (!column && sides.some((values) => !values.every(isNull))) skipped.push(name);
      return column ?? [];
    });
  // Latency and tokens move for all sorts of reasons, so scores come first.
  const rank = (column: ColumnComparison): number =>
    isSignificant(column) ? (column.greater_is_better === null ? 1 : 2) : 0;
  columns.sort((a, b) => rank(b) - rank(a) || Math.abs(b.effect) - Math.abs(a.effect));
  const lacking = names.filter((name) => !theirs.has(name));
  return {
    experiment: run.name,
    baseline: other.name,
    rows: { experiment: ourRows.length, baseline: theirRows.length, paired },
    columns,
    findings: columns.filter(isSignificant).map(finding),
    notes: [
      ...idNotes,
      ...directed.notes,
      ...(await comparabilityNotes({ run, frame: ours }, [{ run: other, frame: theirs }])),
      ...(skipped.length > 0
        ? [`Not compared, for want of values of one type on both sides: ${skipped.join(', ')}.`]
        : []),
      ...(lacking.length > 0 ? [`${other.name} has no ${lacking.join(', ')}.`] : []),
    ],
  };
}

/** The documents that both runs have and that pass the filter, as rows of each. */
function pairedRows(query: Query, ours: Frame, theirs: Frame): [Int32Array, Int32Array] {
  const flipped = query.reads === 'baseline';
  const partners = flipped ? matchRows(theirs, ours) : matchRows(ours, theirs);
  const rows = runQuery(query, ours, theirs).rows.filter((row) => partners[row]! >= 0);
  const others = rows.map((row) => partners[row]!);
  return flipped ? [others, rows] : [rows, others];
}

function compareColumn(
  name: string,
  direction: boolean | null,
  now: Values,
  then: Values,
  paired: boolean,
): ColumnComparison | undefined {
  const [a, b] = [new Sample(now), new Sample(then)];
  if (a.size === 0 || b.size === 0 || a.numeric !== b.numeric) return undefined;
  const distribution = (): ColumnComparison['distribution'] =>
    distributionOf(name, [
      { name: 'baseline', sample: b },
      { name: 'experiment', sample: a },
    ]);
  if (!(now instanceof Float64Array)) {
    const mapped = (of: (text: string) => number): [Float64Array, Float64Array] =>
      [now, then as typeof now].map((texts) =>
        Float64Array.from(texts, (text) => (text === null ? NaN : of(text))),
      ) as [Float64Array, Float64Array];
    if (name === SUMMARY_COLUMN || !isCategorical(a) || !isCategorical(b))
      return compareColumn(`word_count(${name})`, null, ...mapped(wordCount), paired);
    const { levels, first, second } = contingency(a, b);
    const shifts = levels.map((_, i) => Math.abs(first[i]! / a.size - second[i]! / b.size));
    const level = String(levels[shifts.indexOf(Math.max(...shifts))]);
    const shares = compareColumn(name, null, ...mapped((text) => Number(text === level)), paired);
    return shares && { ...shares, level, distribution: distribution() };
  }
  const change = paired
    ? pairedChange(now, then as Float64Array)
    : {
        baseline_mean: b.mean(),
        experiment_mean: a.mean(),
        change: a.mean() - b.mean(),
        interval: welchInterval(a, b),
      };
  if (!change) return undefined;
  const pooled = Sample.pool([now, then]);
  return {
    name,
    greater_is_better: direction,
    ...change,
    effect: change.change / pooled.std() || 0,
    distribution: distribution(),
  };
}
