import * as z from 'zod';
import { plural } from '../../base/format.js';
import { suggest } from '../../base/suggest.js';
import { DEFAULT_ALPHA, GATE_STATISTIC } from '../../config/suite-file.js';
import { requireRowId } from '../../query/frame.js';
import { CannotTell } from '../../stats/sample.js';
import type { ColumnChange, GatePart } from '../../store/verdict.js';
import type { Check } from '../assertions.js';
import {
  DECLINED,
  directionOf,
  hasNumbers,
  hasRowStatus,
  NoQualityColumn,
  pointsPerUnit,
  type QualityColumn,
  qualityColumns,
  sourceColumn,
  withScale,
} from '../quality.js';
import {
  type Gate,
  type GateComparison,
  type Measurement,
  type PlanContext,
  runStatistic,
} from '../statistics/statistic.js';
import {
  alignColumns,
  type Aligned,
  columnChanges,
  meanChanges,
  NO_PAIRS,
  pOfColumns,
  pValueOf,
} from './changes.js';
import { testRecheck } from './recheck.js';
import { testSegments } from './segments.js';
import { type Finding, shareOf, type Shares, sharesOf } from './shares.js';

const effect = z.number().nonnegative();

const gateParamsSchema = z.strictObject({
  columns: z
    .array(z.string())
    .min(1)
    .optional()
    .describe(
      'The columns to test. Default: those with `greater_is_better` in the run config, or else those named `*_score`.',
    ),
  min_effect: z
    .union([effect, z.record(z.string(), effect)])
    .default(0)
    .describe(
      'A smaller drop in a column\'s mean does not count, however certain. Give one number for all scores, in points, or one for each column: `{ "summary_total_score": 0.5 }`. One number counts a quarter for faithfulness and coverage, and does not apply to refusals.',
    ),
  permutations: z
    .int()
    .min(19)
    .max(1_000_000)
    .default(1999)
    .describe('The number of permutations. p is never below 1 / (permutations + 1).'),
  seed: z.int().default(0).describe('The seed of the permutations.'),
});
type GateParams = z.infer<typeof gateParamsSchema>;

export const regressionGate = runStatistic({
  name: GATE_STATISTIC,
  describe: ({ columns }) => `the p-value of a drop in ${columns?.join(', ') ?? 'any quality column'}`,
  help: 'The regression gate: the p-value of "no quality column got worse", with one false-alarm rate for all columns together. It also tests the share of documents for which the app gave no summary.',
  inputs: 0,
  params: gateParamsSchema,
  plan(params, context) {
    const { experiment, baselines, check } = context;
    const { columns, notes } = chooseColumns(params, context);
    if (baselines.length > 0) requireRowId([experiment, ...baselines], 'the regression gate');
    const smallest = 1 / (1 + params.permutations);
    if (check.holds(smallest) && check.holds(1) && !check.holds(0)) {
      const problem = `with ${params.permutations} permutations p is never below ${smallest.toPrecision(2)}, so this test could not fail`;
      throw context.fault(['permutations'], problem, 'Raise "permutations".');
    }
    const alpha = check.bounds[0] > 0 && check.bounds[0] < 1 ? check.bounds[0] : DEFAULT_ALPHA;
    const gate: Gate = { ...params, columns, alpha, minEffect: (name) => minEffect(params, columns, name) };
    return {
      gate,
      columns: columns.map(sourceColumn),
      needsBaseline: true,
      measure(comparison) {
        const measurement = measureGate(comparison, gate, check);
        return { ...measurement, notes: [...notes, ...measurement.notes] };
      },
    };
  },
});

function chooseColumns(
  params: GateParams,
  context: PlanContext,
): { columns: QualityColumn[]; notes: string[] } {
  const { experiment, baselines, runConfig } = context;
  const notes: string[] = [];
  let columns: QualityColumn[];
  if (params.columns) {
    params.columns.forEach((name, i) => {
      const lacking = [experiment, ...baselines].find((run) => !hasNumbers(run, name));
      if (!lacking) return;
      const known = lacking.fields
        .map((field) => field.name)
        .filter((candidate) => hasNumbers(lacking, candidate));
      throw context.fault(
        ['columns', i],
        `${lacking.name} has no numeric column "${name}"`,
        suggest(name, known, 'numeric columns'),
      );
    });
    columns = [...new Set(params.columns)].map((name) =>
      withScale(directionOf(name, runConfig), [experiment]),
    );
  } else {
    // A score that only the baseline has is kept, so that losing it is an error and not a pass.
    const found = [experiment, ...baselines].map((run) => qualityColumns(run, runConfig));
    columns = [
      ...new Map(found.flatMap((part) => part.columns).map((column) => [column.name, column])).values(),
    ];
    if (columns.length === 0) throw new NoQualityColumn(experiment);
    if (found[0]!.assumed)
      notes.push(
        `The gate took the ${plural(columns.length, 'column')} named *_score, with higher as better.`,
      );
  }
  if ([experiment, ...baselines].every(hasRowStatus)) columns.push(DECLINED);
  const names = columns.map(({ name }) => name);
  const unknownColumn =
    typeof params.min_effect === 'object' &&
    Object.keys(params.min_effect).find((name) => !names.includes(name));
  if (unknownColumn)
    throw context.fault(
      ['min_effect', unknownColumn],
      `the gate has no column "${unknownColumn}"`,
      suggest(unknownColumn, names, 'columns'),
    );
  return { columns, notes };
}

function minEffect({ min_effect }: GateParams, columns: readonly QualityColumn[], name: string): number {
  if (typeof min_effect === 'object') return Object.hasOwn(min_effect, name) ? min_effect[name]! : 0;
  // The declined column is a share of rows, so a minimum in score points does not apply to it.
  if (name === DECLINED.name) return 0;
  const column = columns.find((candidate) => candidate.name === name);
  return min_effect / (column ? pointsPerUnit(column) : 1);
}

function measureGate(
  comparison: GateComparison,
  gate: Gate,
  check: Check,
): Measurement & { notes: string[] } {
  const shares = sharesOf(comparison);
  const main = shareOf(gate, shares.all_documents);
  const aligned = alignColumns(comparison, gate.columns);
  const { changes, p: found, untested } = columnChanges(aligned, main);
  const parts = [
    {
      kind: 'all_documents' as const,
      p: pOfColumns(found, aligned, changes, main),
      share: shares.all_documents,
    },
    ...furtherParts(comparison, aligned, gate, shares),
  ].map((part): GatePart => ({
    ...part,
    failed: part.p !== null && !check.holds(Math.min(1, part.p / part.share)),
  }));
  const value = Math.min(1, ...parts.map(({ p, share }) => (p ?? 1) / share));
  const notes: string[] = [];
  if (check.holds(value) && !check.holds(Math.min(1, found / shares.all_documents)))
    notes.push('The gate found a real drop, but one smaller than min_effect.');
  if (parts.some(({ ids, p }) => ids && p === null))
    notes.push(
      'The recheck was left aside: it only repeated the same scores, as a cache between here and the models would.',
    );

  const lost = untested
    .filter(({ inBaseline, name }) => inBaseline && name !== DECLINED.name)
    .map(({ name }) => name);
  if (check.holds(value) && changes.every(({ name }) => name === DECLINED.name))
    throw new CannotTell(NO_PAIRS);
  if (check.holds(value) && lost.length > 0) {
    throw new CannotTell(
      `the baseline has values of ${lost.join(', ')}, and the experiment has none to pair with them`,
    );
  }
  if (untested.length > 0) {
    notes.push(
      `The gate left out ${untested.map(({ name }) => name).join(', ')}: no document has a value on both sides. A later baseline that has some brings it in.`,
    );
  }
  if (cannotFail(comparison, changes, gate))
    notes.push(
      `With ${plural(pairedRows(changes), 'paired row')} the gate cannot fail, however bad they are. Use more documents.`,
    );
  return {
    value,
    columns: changes,
    parts: parts.length > 1 ? parts : undefined,
    distribution: changes[0]!.distribution,
    notes,
  };
}

/** The recheck, the segments and the anchor, where the night has them. */
function furtherParts(
  comparison: GateComparison,
  aligned: readonly Aligned[],
  gate: Gate,
  shares: Shares,
): (Finding & { share: number })[] {
  const { experiment, recheck, segments = [], anchor } = comparison;
  const part = (share: number, test: (gate: Gate) => Finding[]): (Finding & { share: number })[] =>
    share > 0 ? test(shareOf(gate, share)).map((finding) => ({ ...finding, share })) : [];
  return [
    ...part(shares.recheck, (own) => [
      recheck!.fresh ? testRecheck(comparison, recheck!.fresh, own) : { kind: 'recheck', p: null },
    ]),
    ...segments.flatMap((column) =>
      part(shares.segment / segments.length, (own) => testSegments(comparison, aligned, column, own)),
    ),
    ...part(shares.anchor, (own) => {
      const since = alignColumns({ experiment, baselines: [anchor!] }, gate.columns);
      const changes = meanChanges(since);
      return [
        {
          kind: 'anchor',
          p: pOfColumns(pValueOf(since, own), since, changes, own),
          run: anchor!.name,
          changes,
        },
      ];
    }),
  ];
}

function pairedRows(changes: readonly ColumnChange[]): number {
  return Math.max(...changes.map(({ pairs }) => pairs));
}

/** With K baseline runs and n documents, p is never below (K + 1)^-n. A recheck has a share only where it can fail. */
export function cannotFail(
  comparison: GateComparison,
  changes: readonly ColumnChange[],
  gate: Gate,
): boolean {
  const smallest = (comparison.baselines.length + 1) ** -pairedRows(changes);
  return !comparison.recheck && smallest > gate.alpha * sharesOf(comparison).all_documents;
}
