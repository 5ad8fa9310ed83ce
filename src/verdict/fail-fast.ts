import { TOTAL_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { seededRandom, shuffle } from '../base/random.js';
import type { Document } from '../documents/document.js';
import type { JournalEntry } from '../llm/calls.js';
import type { Frame } from '../query/frame.js';
import { outcomeOf } from '../run/assemble.js';
import { runColumns } from '../run/columns.js';
import type { Watcher } from '../run/engines/engine.js';
import type { Job } from '../run/job.js';
import type { RunJournal } from '../run/journal.js';
import { SequentialTest } from '../stats/sequential.js';
import type { RunMeta } from '../store/run-meta.js';
import { findGate } from '../suite/plan.js';
import { DECLINED, type QualityColumn } from '../suite/quality.js';
import type { Gate } from '../suite/statistics/statistic.js';
import type { Workspace } from '../workspace/workspace.js';
import type { Prepared } from './prepare.js';

/** With a `min_effect`, a column's drop must be so many standard errors beyond it. */
const SURE = 3;

export function requireGate(prepared: Prepared | undefined): void {
  const found = prepared && findGate(prepared.tests);
  if (found && found.test.spec.critical !== false) return;
  throw new InputError({
    place: '--fail-fast',
    problem: 'it needs a critical regression_p_value test, for its columns and its false-alarm rate',
    remedy: 'Add the gate to the suite, and do not leave it out with tags or --no-test.',
  });
}

export function watchForRegression(
  workspace: Workspace,
  prepared: Prepared,
  job: Job,
  journal: RunJournal,
): FailFast | undefined {
  const baselines = prepared.baselines.map(({ frame }) => frame);
  if (baselines.length > 0)
    return new FailFast(findGate(prepared.tests)!.gate, baselines, job, journal.documentCount);
  workspace.notice('There is no baseline yet, so --fail-fast has no effect.');
  return undefined;
}

/** For each column, the experiment's value and then each baseline run's, with higher as better. */
type Scores = number[][];

/** Feeds documents to a sequential test, and ends the run when that is sure. */
export class FailFast implements Watcher {
  readonly order: number[];
  cutShort: RunMeta['cut_short'];
  readonly #test = new SequentialTest();
  readonly #columns: (QualityColumn & { count: number; sum: number; squares: number })[];
  readonly #early = new Map<number, Scores>();
  #taken = 0;

  constructor(
    private readonly gate: Gate,
    private readonly baselines: readonly Frame[],
    private readonly job: Job,
    documents: number,
  ) {
    this.order = shuffle([...Array(documents).keys()], seededRandom(job.pipeline.seed));
    const scores = gate.columns.filter((column) => column !== DECLINED);
    // The total would count its parts twice.
    const summed = scores.length > 1 ? scores.filter(({ name }) => name !== TOTAL_COLUMN) : scores;
    this.#columns = summed.map((column) => ({ ...column, count: 0, sum: 0, squares: 0 }));
  }

  /** Documents count in the planned order, not as they finish: short, bad summaries come back first. */
  see(index: number, document: Document, entries: readonly JournalEntry[]): boolean {
    this.#early.set(index, this.#scoresOf(document, entries));
    for (let scores; !this.cutShort && (scores = this.#early.get(this.order[this.#taken]!));) {
      this.#early.delete(this.order[this.#taken++]!);
      this.#add(scores);
      const { evidence } = this.#test;
      const worthStopping = this.#taken + this.#early.size < this.order.length;
      if (evidence > 1 / this.gate.alpha && worthStopping && this.#largeEnough()) {
        this.cutShort = {
          documents: this.order.length,
          evidence,
          against: this.baselines.map(({ name }) => name),
        };
      }
    }
    return this.cutShort !== undefined;
  }

  #scoresOf(document: Document, entries: readonly JournalEntry[]): Scores {
    const outcome = outcomeOf(this.job.pipeline, document, entries);
    const readers = runColumns(this.job.pipeline);
    const rows = this.baselines.map((frame) => frame.index().get(document.id) ?? -1);
    return this.#columns.map(({ name, greaterIsBetter }) => {
      const own = Number(readers.find((reader) => reader.name === name)?.of(outcome) ?? NaN);
      const values = [own, ...this.baselines.map((frame, b) => frame.numbers(name)[rows[b]!] ?? NaN)];
      return greaterIsBetter ? values : values.map((value) => -value);
    });
  }

  #add(scores: Scores): void {
    this.#test.add(scores);
    this.#columns.forEach((column, c) => {
      const before = scores[c]!.slice(1).filter(Number.isFinite);
      const drop = before.reduce((sum, value) => sum + value, 0) / before.length - scores[c]![0]!;
      if (Number.isFinite(drop))
        Object.assign(column, {
          count: column.count + 1,
          sum: column.sum + drop,
          squares: column.squares + drop ** 2,
        });
    });
  }

  #largeEnough(): boolean {
    if (this.#columns.every(({ name }) => this.gate.minEffect(name) === 0)) return true;
    return this.#columns.some(({ name, count, sum, squares }) => {
      const error = Math.sqrt(Math.max(0, squares - sum ** 2 / count) / (count - 1) / count);
      return sum / count - SURE * error > this.gate.minEffect(name);
    });
  }
}
