// The recheck: a few suspect documents are summarized and judged again. docs/method/gate.md says why its p is exact.
import { combinations, sampleCorrelation } from 'simple-statistics';
import { ID_COLUMN } from '../../base/columns.js';
import { type Random, seededRandom, shuffle } from '../../base/random.js';
import type { Comparison, Frame } from '../../query/frame.js';
import { pick } from '../../query/values.js';
import { TIE } from '../../stats/gate.js';
import { meanAcross } from '../../stats/paired.js';
import { align, type QualityColumn, qualityValues } from '../quality.js';
import type { Gate } from '../statistics/statistic.js';
import { meanChanges, pAboveMinEffect } from './changes.js';
import { collapsedRows } from './collapsed.js';
import type { Finding } from './shares.js';
import { alignedTotals, dropsOf, totalColumns, totalsFor } from './totals.js';

/** Fresh summaries of each chosen document. */
export const REPEATS = 8;
/** The share of a run's documents that is chosen, and the most that are. */
const CHOSEN = { share: 0.03, most: 40 };
/** The fresh scores are tested against at most so many baseline runs. */
const MAX_TESTED_RUNS = 3;
/** What rechecks may add to the calls of quiet nights, on average, and the largest share of them that may have one. */
const QUIET = { calls: 0.08, nights: 0.25 };
const SUSPICION_DRAWS = 199;

export interface RecheckDesign {
  /** How many documents are chosen. */
  documents: number;
  /** How many of them must be ruined for the recheck to be able to fail. */
  needed: number;
}

/** With several baseline runs the first helps to choose the documents, and so is not tested against. */
function splitBaselines<Run>(baselines: readonly Run[]): { choosing: Run[]; tested: Run[] } {
  const choosing = baselines.slice(0, baselines.length > 1 ? 1 : 0);
  return { choosing, tested: baselines.slice(choosing.length).slice(-MAX_TESTED_RUNS) };
}

/** One ruined document's p is at least 1 over the number of ways to pick its baseline totals from all its totals. */
function neededDocuments(baselines: readonly unknown[], alpha: number): number {
  const { length: tested } = splitBaselines(baselines).tested;
  return Math.ceil(
    Math.log(1 / alpha) / Math.log(combinations([...Array(REPEATS + tested).keys()], tested).length),
  );
}

/** The size of a recheck, by the numbers of documents and runs alone. Undefined where one could never fail. */
export function recheckDesign(
  documents: number,
  baselines: readonly unknown[],
  alpha: number,
): RecheckDesign | undefined {
  const { length: tested } = splitBaselines(baselines).tested;
  if (tested === 0) return undefined;
  const needed = neededDocuments(baselines, alpha);
  const wanted = Math.max(tested === 1 ? 5 : 3, Math.ceil(CHOSEN.share * documents));
  const chosen = Math.min(wanted, CHOSEN.most, Math.floor(documents / 4));
  return chosen >= needed ? { documents: chosen, needed } : undefined;
}

/**
 * The ids of the documents to recheck; none where the night gives no cause. Which documents are chosen never depends on
 * the baseline runs that they will be tested against. Whether to recheck may, since skipping only removes a chance to fail.
 */
export function chooseSuspects(comparison: Comparison, gate: Gate, design: RecheckDesign): string[] {
  const { experiment, baselines } = comparison;
  const { choosing, tested } = splitBaselines(baselines);
  const alignment = align(comparison);
  const columns = totalColumns(gate.columns, alignment.frames);
  if (columns.length === 0) return [];
  const all = alignedTotals(alignment, totalsFor(columns, [experiment, ...choosing]).totals);
  const rows = alignment.rows[0]!;
  const candidates = [...rows.keys()].filter((d) =>
    tested.some((frame) => frame.index().has(experiment.ids[rows[d]!]!)),
  );
  const runs = all.map((totals) => pick(totals, candidates));

  const choose = (of: readonly Float64Array[]): number[] =>
    lowestAgainst(of[0]!, choosing.length > 0 ? of[1] : undefined, design.documents);
  const chosenRows = choose(runs).map((d) => rows[candidates[d]!]!);
  const collapsed = new Set(collapsedRows(comparison, gate.columns, false));
  const affordable = Math.min(QUIET.nights, (QUIET.calls * experiment.length) / (design.documents * REPEATS));
  const worthIt =
    chosenRows.filter((row) => collapsed.has(row)).length >= design.needed ||
    isSuspicious(runs, choose, affordable, seededRandom(gate.seed));
  return worthIt ? chosenRows.map((row) => experiment.ids[row]!) : [];
}

/** The `count` documents that lie furthest below the regression line of `tonight` on `earlier`; with none, the lowest. */
function lowestAgainst(tonight: Float64Array, earlier: Float64Array | undefined, count: number): number[] {
  const usable = [...tonight.keys()].filter((d) => Number.isFinite(tonight[d]! + (earlier?.[d] ?? 0)));
  const valuesOf = (totals: Float64Array): number[] => usable.map((d) => totals[d]!);
  // The correlation is the slope of a quiet night, on which both runs have the same spread.
  const slope =
    earlier && usable.length > 2
      ? Math.max(0, sampleCorrelation(valuesOf(tonight), valuesOf(earlier)) || 0)
      : 0;
  const surprise = tonight.map((total, d) => total - slope * (earlier?.[d] ?? 0));
  const cutoff = surprise.toSorted()[Math.min(count, usable.length) - 1]!;
  return usable
    .filter((d) => surprise[d]! <= cutoff)
    .sort((a, b) => surprise[a]! - surprise[b]!)
    .slice(0, count);
}

/** Whether the chosen documents fell further than they do on all but `share` of quiet nights, by a permutation test. */
function isSuspicious(
  runs: readonly Float64Array[],
  choose: (runs: readonly Float64Array[]) => number[],
  share: number,
  random: Random,
): boolean {
  const fall = (of: readonly Float64Array[]): number => {
    const drops = dropsOf(of);
    return choose(of).reduce((sum, d) => sum + (drops[d]! > 0 ? drops[d]! : 0), 0);
  };
  const observed = fall(runs);
  const swapped = runs.map((totals) => totals.slice());
  const order = [...runs.keys()];
  let allowed = Math.floor(share * (SUSPICION_DRAWS + 1)) - 1;
  for (let draw = 0; draw < SUSPICION_DRAWS && allowed >= 0; draw++) {
    for (let d = 0; d < runs[0]!.length; d++)
      shuffle(order, random).forEach((run, slot) => (swapped[slot]![d] = runs[run]![d]!));
    if (fall(swapped) >= observed - TIE) allowed--;
  }
  return allowed >= 0;
}

/** Tests the fresh scores against the baseline runs that had no part in the choice. */
export function testRecheck(comparison: Comparison, fresh: Frame, gate: Gate): Finding {
  const { experiment, baselines } = comparison;
  const { choosing, tested } = splitBaselines(baselines);
  const freshRows = new Map<string, number[]>();
  (fresh.column(ID_COLUMN) as string[]).forEach((id, row) =>
    freshRows.set(id, [...(freshRows.get(id) ?? []), row]),
  );
  const ids = [...freshRows.keys()].sort();
  const rowsIn = (frame: Frame): number[] => ids.map((id) => frame.index().get(id) ?? -1);
  const repeatsOf = (values: Float64Array): Float64Array[] =>
    Array.from({ length: REPEATS }, (_, r) =>
      pick(
        values,
        ids.map((id) => freshRows.get(id)![r] ?? -1),
      ),
    );

  const columns = totalColumns(gate.columns, [experiment, ...baselines]);
  const pOf = (counts: (column: QualityColumn) => boolean): number => {
    const { totals } = totalsFor(columns.filter(counts), [experiment, ...choosing]);
    return permutationP(
      tested.map((frame) => pick(totals(frame), rowsIn(frame))),
      repeatsOf(totals(fresh)),
      gate,
    );
  };
  const changes = meanChanges(
    gate.columns.map((column) => ({
      column,
      runs: [
        meanAcross(repeatsOf(qualityValues(fresh, column))),
        ...tested.map((frame) => pick(qualityValues(frame, column), rowsIn(frame))),
      ],
    })),
  );
  const p = looksCached(comparison, fresh, gate)
    ? null
    : pAboveMinEffect(
        pOf(() => true),
        changes,
        gate,
        pOf,
      );
  return { kind: 'recheck', p, run: fresh.name, ids, changes };
}

/** Were nothing changed, a document's baseline totals would be a random few of all its totals. Are they too high for that? */
function permutationP(
  baselines: readonly Float64Array[],
  repeats: readonly Float64Array[],
  gate: Gate,
): number {
  const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
  let observed = 0;
  const sumsByDocument = [...repeats[0]!.keys()].flatMap((d) => {
    const [before, now] = [baselines, repeats].map((runs) =>
      runs.map((totals) => totals[d]!).filter(Number.isFinite),
    ) as [number[], number[]];
    observed += sum(before);
    return before.length > 0 ? [combinations([...before, ...now], before.length).map(sum)] : [];
  });
  const random = seededRandom(gate.seed);
  let reached = 0;
  for (let draw = 0; draw < gate.permutations; draw++)
    if (sum(sumsByDocument.map((sums) => sums[random.below(sums.length)]!)) >= observed - TIE) reached++;
  return (1 + reached) / (1 + gate.permutations);
}

/**
 * A cache answers each repeat with tonight's unlucky scores, which would then look like proof. So where scores do vary
 * between nights, a recheck in which none varies is not believed, unless enough of its documents have collapsed.
 */
function looksCached(comparison: Comparison, fresh: Frame, gate: Gate): boolean {
  const { experiment } = comparison;
  const alignment = align(comparison);
  const { totals } = totalsFor(totalColumns(gate.columns, alignment.frames), [experiment]);
  const rows = (fresh.column(ID_COLUMN) as string[]).map((id) => experiment.index().get(id) ?? -1);
  const tonight = pick(totals(experiment), rows);
  const collapsed = new Set(collapsedRows(comparison, gate.columns, false));
  return (
    totals(fresh).every((total, row) => Number.isNaN(total) || total === tonight[row]) &&
    dropsOf(alignedTotals(alignment, totals)).some((drop) => drop < -TIE) &&
    new Set(rows.filter((row) => collapsed.has(row))).size < neededDocuments(comparison.baselines, gate.alpha)
  );
}
