import { TOTAL_COLUMN } from '../../base/columns.js';
import { SUMMARY_METRICS } from '../../base/metrics.js';
import type { Frame } from '../../query/frame.js';
import { pick } from '../../query/values.js';
import { criticalValue, regressionTest } from '../../stats/gate.js';
import { detectableDrop, stepOf } from '../../stats/power.js';
import type { Panel } from '../../stats/residuals.js';
import { CannotTell } from '../../stats/sample.js';
import { type Damage, type Design, smallestWithTargetPower, GateSimulator } from '../../stats/simulate.js';
import { DECLINED, higherIsBetter, pointsPerUnit, type QualityColumn } from '../quality.js';
import { sharedDocuments } from '../resample.js';
import type { Gate } from '../statistics/statistic.js';

export const MAX_DOCUMENTS = 20_000;
export const MAX_BASELINES = 10;

const TOTAL_PARTS: readonly string[] = SUMMARY_METRICS.map((metric) => `${metric}_score`);

/** Which drops the gate can detect, given the noise of some runs between which nothing changed. */
export class PowerStudy {
  readonly columns: QualityColumn[];
  readonly simulator: GateSimulator;
  readonly #ids: string[];
  readonly #panel: Panel;
  readonly #steps: number[];

  constructor(frames: readonly Frame[], gate: Pick<Gate, 'columns' | 'alpha'>) {
    const { ids, rows } = sharedDocuments(frames);
    const all = gate.columns.map((column) => ({
      column,
      runs: higherIsBetter(
        frames.map((frame, run) => pick(frame.numbers(column.name), rows[run]!)),
        column,
      ),
    }));
    const filled = all.filter(
      ({ column, runs }) => column !== DECLINED && runs.every((values) => values.some(Number.isFinite)),
    );
    if (filled.length === 0) throw new CannotTell('no document has a score in all of the runs');
    this.#ids = ids;
    this.columns = filled.map(({ column }) => column);
    this.#panel = filled.map(({ runs }) => runs);
    this.#steps = this.#panel.map(stepOf);
    this.simulator = new GateSimulator(this.#panel, gate.alpha);
  }

  /** For each column, its noise and the smallest drop in it alone that is caught, by formula. */
  byColumn(design: Design): { name: string; noise: number; smallest_drop: number | null }[] {
    const { alpha } = this.simulator;
    const observed = regressionTest(this.#panel, { draws: Math.ceil(40 / alpha) - 1, seed: 0 });
    const critical = criticalValue(observed, alpha);
    return this.columns.map(({ name }, c) => {
      const noise = observed.noise[c]!;
      return {
        name,
        noise,
        smallest_drop: detectableDrop({ ...design, noise, step: this.#steps[c]!, alpha, critical }),
      };
    });
  }

  /**
   * A drop in the mean of one column, or of all at once. In a column of whole scores that share of the documents
   * loses a point, the same documents in every column. The total follows its parts.
   */
  drop(size: number, column?: string): Damage {
    const names = this.columns.map(({ name }) => name);
    const total = TOTAL_PARTS.every((part) => names.includes(part)) ? names.indexOf(TOTAL_COLUMN) : -1;
    const ofTotal = total >= 0 && column === TOTAL_COLUMN;
    const sizes = names.map((name, c) =>
      c === total
        ? 0
        : ofTotal
          ? Number(TOTAL_PARTS.includes(name)) * (size / TOTAL_PARTS.length)
          : column === undefined
            ? size / pointsPerUnit(this.columns[c]!)
            : Number(name === column) * size,
    );
    return (experiment, rows, random) => {
      const offset = random.uniform();
      sizes.forEach((wanted, c) => {
        const step = this.#steps[c]!;
        // The rows come in random order, so the first are as good as any.
        for (let i = 0; wanted > 0 && i < rows.length; i++) {
          const loss = step === 0 ? wanted : step * Math.ceil(wanted / step - (i + offset) / rows.length);
          experiment[c]![i]! -= loss;
          if (total >= 0 && TOTAL_PARTS.includes(names[c]!)) experiment[total]![i]! -= loss;
        }
      });
    };
  }

  /** A share of the documents get the scores that they have in `bad`. */
  like(bad: Frame, share: number): Damage {
    const rows = this.#ids.map((id) => bad.index().get(id) ?? -1);
    if (rows.every((row) => row < 0)) throw new CannotTell(`${bad.name} has none of the documents`);
    const values = this.columns.map(
      (column) => higherIsBetter([pick(bad.numbers(column.name), rows)], column)[0]!,
    );
    return (experiment, documents, random) => {
      const count = Math.min(documents.length, Math.floor(share * documents.length + random.uniform()));
      for (let i = 0; i < count; i++)
        experiment.forEach((column, c) => (column[i] = values[c]![documents[i]!]!));
    };
  }

  smallest(design: Design, damage: (size: number) => Damage, guess: number, most: number): number | null {
    return smallestWithTargetPower(
      (size) => this.simulator.detectionRate(design, damage(size)),
      guess,
      guess / 1000,
      most,
    );
  }

  documentsNeeded(design: Design, damage: Damage): number | null {
    const needed = smallestWithTargetPower(
      (documents) => this.simulator.detectionRate({ ...design, documents: Math.ceil(documents) }, damage),
      design.documents,
      2,
      MAX_DOCUMENTS,
    );
    return needed && Math.ceil(needed);
  }

  baselinesNeeded(design: Design, damage: Damage, target: number): number | null {
    const suffices = (baselines: number): boolean =>
      this.simulator.detectionRate({ ...design, baselines }, damage) >= target;
    return [1, 2, 3, 4, 6, MAX_BASELINES].find(suffices) ?? null;
  }
}
