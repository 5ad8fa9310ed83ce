/** Drift of each column, and of the dataset. One column is decoded at a time. */
import { clip } from '../base/format.js';
import type { Comparison } from '../query/frame.js';
import type { Values } from '../query/values.js';
import { distributionOf } from '../stats/distribution.js';
import { Sample } from '../stats/sample.js';
import { wordCount } from '../text/words.js';
import { type ColumnTest, decidePValues } from './correction.js';
import { columnQuality } from './data-quality.js';
import { holdsTimes, inferKind, strayAmongNumbers } from './kinds.js';
import type { ColumnKind, TextEvidence } from './method.js';
import { applyMissingShare, missingNumbersChange, missingShareChange } from './missing-share.js';
import type { DriftPlan, PlannedColumn } from './plan.js';
import type { BySide, ColumnDrift, DriftReport, LeftOut } from './result.js';
import { RowHashes } from './row-hashes.js';
import { columnType, evenlySpaced, hasValue, type RunRows } from './run-rows.js';
import { scoreColumn } from './score-column.js';

const TEXTS_IN_A_FIGURE = 20_000;
const EVIDENCE_LENGTH = 400;
const NO_RESULT = { kind: null, method: null, gives: null, score: null, threshold: null, drifted: null };

interface RunValues {
  run: RunRows;
  values: Values;
}

/** `suffix` names the run, where a side has several. */
type LocatedText = { text: string; run: RunRows; at: number; suffix: string };
type Evidence = { words: TextEvidence['words']; rows: BySide<LocatedText[]> };

interface ColumnsDrift {
  columns: ColumnDrift[];
  leftOut: LeftOut[];
  /** Rows that equal an earlier one of their run in every compared column. */
  duplicateRows: BySide<number> | null;
  /** For text that drifted. */
  evidence: Map<ColumnDrift, Evidence>;
}

/** `detail` adds what a report shows and a test has no use for: distributions, evidence and data quality. */
export function measureColumns(
  plan: DriftPlan,
  { experiment, baselines }: Comparison<RunRows>,
  detail: boolean,
): ColumnsDrift {
  const columns: ColumnDrift[] = [];
  const tests: ColumnTest[] = [];
  const evidence = new Map<ColumnDrift, Evidence>();
  const leftOut = [...plan.leftOut];
  const hashes = new Map(
    (detail ? [experiment, ...baselines] : []).map((run) => [run, new RowHashes(run.length)]),
  );
  let hashed = false;
  for (const planned of plan.columns) {
    const { name } = planned;
    const read = (runs: readonly RunRows[]): RunValues[] =>
      runs.filter((run) => columnType(run, name)).map((run) => ({ run, values: run.column(name) }));
    const sides = { experiment: read([experiment]), baseline: read(baselines) };
    const column = measureColumn(planned, sides, plan, detail, { tests, evidence });
    if (typeof column === 'string') {
      leftOut.push({ name, why: column });
      continue;
    }
    columns.push(column);
    if (sides.experiment.length === 0 || sides.baseline.length < baselines.length) continue;
    for (const { run, values } of [...sides.experiment, ...sides.baseline]) hashes.get(run)?.add(values);
    hashed = detail;
  }
  decidePValues(tests, plan.settings.correction ?? 'none');
  for (const column of columns) {
    if (!column.drifted) evidence.delete(column);
    applyMissingShare(column);
  }
  const duplicates = (runs: readonly RunRows[]): number =>
    runs.reduce((count, run) => count + hashes.get(run)!.duplicates(), 0);
  const duplicateRows = hashed
    ? { experiment: duplicates([experiment]), baseline: duplicates(baselines) }
    : null;
  return { columns, leftOut, duplicateRows, evidence };
}

/** Adds the column's p-value and its evidence, where it has them, to `found`. */
function measureColumn(
  { name, role, named, kind: setKind, bounds }: PlannedColumn,
  sides: BySide<RunValues[]>,
  plan: DriftPlan,
  detail: boolean,
  found: { tests: ColumnTest[]; evidence: Map<ColumnDrift, Evidence> },
): ColumnDrift | LeftOut['why'] {
  const column: ColumnDrift = { name, role, ...NO_RESULT };
  const filled = [...sides.baseline, ...sides.experiment].filter(({ values }) => hasValue(values));
  const [first] = filled;
  if (!first) return named ? { ...column, reason: 'neither side has a value' } : 'empty';
  const isNumbers = ({ values }: RunValues): boolean => values instanceof Float64Array;
  const odd = filled.find((read) => isNumbers(read) !== isNumbers(first));
  if (odd) {
    const [numbers, text] = isNumbers(first) ? [first, odd] : [odd, first];
    const valuesOf = (side: RunValues[]): Values[] => side.map(({ values }) => values);
    const values = { experiment: valuesOf(sides.experiment), baseline: valuesOf(sides.baseline) };
    column.missing_share = missingNumbersChange(name, values, plan.columns.length);
    return { ...column, reason: `it is numbers in ${numbers.run.name} and text in ${text.run.name}` };
  }
  // A run with no value in the column may have it under any type.
  const nulls = ({ values: { length } }: RunValues): Values =>
    isNumbers(first) ? new Float64Array(length).fill(NaN) : new Array<null>(length).fill(null);
  const pool = (side: RunValues[]): Sample =>
    Sample.pool(side.map((read) => (filled.includes(read) ? read.values : nulls(read))));
  const [experiment, baseline] = [pool(sides.experiment), pool(sides.baseline)];

  // The baseline says what a column is: a category that fills up with junk has drifted, and is no id.
  const model = baseline.size > 0 ? (baseline.parts.find(({ size }) => size > 0) ?? baseline) : experiment;
  const inferred = inferKind(name, columnType(first.run, name)!, model);
  if (!named && holdsTimes(name, model.values)) return 'timestamp';
  if (inferred.idLike && !named) {
    const stray = strayAmongNumbers(name, [baseline, experiment]);
    return stray === undefined
      ? 'id'
      : { ...column, reason: `its numbers are read as text, because of values such as "${clip(stray, 40)}"` };
  }
  const kind = (column.kind = setKind ?? inferred.kind);
  if (sides.experiment.length === 0) return { ...column, reason: 'the experiment has no such column' };
  if (sides.baseline.length === 0) return { ...column, reason: 'the baseline has no such column' };
  column.missing_share = missingShareChange(name, { experiment, baseline }, plan.columns.length);
  if (detail) {
    column.quality = columnQuality(experiment, baseline, kind, bounds);
    column.distribution = columnDistribution(name, kind, experiment, baseline);
  }
  if (experiment.size === 0) return { ...column, reason: 'the experiment has only missing values' };
  if (baseline.size === 0) return { ...column, reason: 'the baseline has only missing values' };

  const { test, evidence } = scoreColumn(column, kind, { experiment, baseline }, plan);
  if (test) found.tests.push(test);
  if (detail && column.drifted && evidence) found.evidence.set(column, locateTexts(evidence, sides));
  return column;
}

function columnDistribution(
  name: string,
  kind: ColumnKind,
  experiment: Sample,
  baseline: Sample,
): ColumnDrift['distribution'] {
  const shown = (sample: Sample): Sample =>
    kind === 'text'
      ? new Sample(Float64Array.from(evenlySpaced(sample.values as string[], TEXTS_IN_A_FIGURE), wordCount))
      : sample;
  return distributionOf(kind === 'text' ? `word_count(${name})` : name, [
    { name: 'baseline', sample: shown(baseline) },
    { name: 'experiment', sample: shown(experiment) },
  ]);
}

function locateTexts({ words, texts }: TextEvidence, sides: BySide<RunValues[]>): Evidence {
  const locate = (side: keyof typeof sides): LocatedText[] =>
    texts[side].map((text) => {
      const { run, values } = sides[side].find(({ values }) => (values as string[]).includes(text))!;
      const suffix = sides[side].length > 1 ? ` of ${run.name}` : '';
      return { text, run, at: (values as string[]).indexOf(text), suffix };
    });
  return { words, rows: { experiment: locate('experiment'), baseline: locate('baseline') } };
}

/** Naming a row reads its run's ids, which nothing else in a drift report needs. */
export async function nameRows({ words, rows }: Evidence): Promise<ColumnDrift['evidence']> {
  const name = async ({ text, run, at, suffix }: LocatedText) => ({
    row: `${(await run.nameOf?.(at)) ?? `row ${at + 1}`}${suffix}`,
    text: clip(text, EVIDENCE_LENGTH),
  });
  const experiment = await Promise.all(rows.experiment.map(name));
  return { words, rows: { experiment, baseline: await Promise.all(rows.baseline.map(name)) } };
}

/** Null where the columns with an unknown result would decide it. */
export function datasetDrift(columns: readonly ColumnDrift[], driftShare: number): DriftReport['dataset'] {
  const drifted = columns.filter((column) => column.drifted).length;
  const unknown = columns.filter((column) => column.drifted === null).length;
  const reaches = (count: number): boolean => count > 0 && count / columns.length >= driftShare;
  const allUnknown = unknown === columns.length;
  return {
    drifted: reaches(drifted) ? true : allUnknown || reaches(drifted + unknown) ? null : false,
    drifted_columns: drifted,
    unknown_columns: unknown,
    share: allUnknown ? null : drifted / columns.length,
    drift_share: driftShare,
  };
}
