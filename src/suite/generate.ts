import { type Random, seededRandom } from '../base/random.js';
import { suiteOf, type TestSpec } from '../config/suite-file.js';
import type { Comparison, Frame } from '../query/frame.js';
import { valueType } from '../query/values.js';
import { CannotTell, Sample } from '../stats/sample.js';
import { valueOn } from './evaluate.js';
import { planSuite } from './plan.js';
import { pickedFrame, type Picks, sharedDocuments } from './resample.js';
import { TEMPLATES } from './templates.js';

const GENERATED_TAG = 'Generated';

export interface ChosenColumn {
  name: string;
  /** Undefined where a change either way is unwanted. */
  greaterIsBetter: boolean | undefined;
}

/** A test whose statistic, times `sign`, must not exceed a threshold that is yet to be set. */
interface Draft {
  spec: Omit<TestSpec, 'assertion'>;
  sign: 1 | -1;
  /** The statistic if a few rows change by one step. It leaves room for a column that never varied in these runs. */
  margin: number;
}

const MARGIN_ROWS = 4;
const DRAWS = { least: 1000, most: 20_000, beyondThreshold: 20 };

export interface Generated {
  tests: TestSpec[];
  draws: number;
  /** The runs showed how much a document varies from night to night. Else each side was drawn on its own. */
  paired: boolean;
}

/**
 * Tests for the columns, with thresholds at which `rate` of unchanged runs fail any test. Each threshold
 * lies the same number of standard deviations out in its statistic's null distribution.
 */
export function generateTests(
  frames: readonly Frame[],
  columns: readonly ChosenColumn[],
  rate: number,
  seed: number,
): Generated {
  const paired = frames.length > 1 && frames.every((frame) => frame.rowId.length > 0);
  const drawComparison = paired ? pairedSampler(frames) : independentSampler(frames);
  const random = seededRandom(seed);
  const example = drawComparison(random);
  const drafts = columns.flatMap((column) => draftsFor(column, frames, example.experiment.length));
  const placeholder = { name: 'less_than', params: { other: 0 } };
  const tests = planSuite(suiteOf(drafts.map(({ spec }) => ({ ...spec, assertion: placeholder }))), {
    experiment: frames[0]!,
    baselines: frames,
    runConfig: undefined,
  });

  const draws = Math.min(DRAWS.most, Math.max(DRAWS.least, Math.ceil(DRAWS.beyondThreshold / rate)));
  const values = drafts.map(() => new Float64Array(draws));
  for (let i = 0; i < draws; i++) {
    const comparison = drawComparison(random);
    tests.forEach((test, t) => {
      try {
        values[t]![i] = drafts[t]!.sign * Number(valueOn(test, comparison));
      } catch (error) {
        if (error instanceof CannotTell) throw new CannotTell(`"${test.columns[0]}" has too few values`);
        throw error;
      }
    });
  }
  const nullMoments = values
    .map((drawn) => new Sample(drawn))
    .map((sample) => ({ mean: sample.mean(), spread: sample.std() }));
  const worst = values[0]!
    .map((_, i) =>
      Math.max(
        0,
        ...nullMoments.map(({ mean, spread }, t) => (spread > 0 ? (values[t]![i]! - mean) / spread : 0)),
      ),
    )
    .sort();
  const deviations = worst[Math.min(draws - 1, Math.ceil((1 - rate) * (draws + 1)) - 1)]!;
  return {
    draws,
    paired,
    tests: drafts.map(({ spec, sign, margin }, t) => {
      const threshold = roundUp(
        Math.hypot(nullMoments[t]!.mean + deviations * nullMoments[t]!.spread, margin),
      );
      return {
        ...spec,
        assertion: {
          name: sign > 0 ? 'less_than_or_equal_to' : 'greater_than_or_equal_to',
          params: { other: sign * threshold },
        },
      };
    }),
  };
}

function draftsFor(
  { name: column, greaterIsBetter }: ChosenColumn,
  frames: readonly Frame[],
  rows: number,
): Draft[] {
  const draft = (suffix: string, body: Omit<Draft['spec'], 'name'>, sign: 1 | -1, margin: number): Draft => ({
    spec: { name: `${column}_${suffix}`, tag_names: [GENERATED_TAG], ...body },
    sign,
    margin,
  });
  if (valueType(frames[0]!.fields.find(({ name }) => name === column)!.type) === 'string') {
    return [
      draft(
        'distribution',
        TEMPLATES['similar-distributions']({ column, categorical: true }),
        1,
        Math.sqrt(MARGIN_ROWS / (2 * rows)),
      ),
    ];
  }
  const sample = Sample.pool(frames.map((frame) => frame.numbers(column)));
  const step = sample.whole ? 1 : sample.size > 1 ? sample.std() : 0;
  const mean =
    greaterIsBetter === undefined
      ? TEMPLATES['similar-statistics']({ column })
      : TEMPLATES['signed-difference']({ column });
  return [
    draft('mean', mean, greaterIsBetter ? -1 : 1, (MARGIN_ROWS * step) / rows),
    draft('distribution', TEMPLATES['similar-distributions']({ column }), 1, MARGIN_ROWS / rows),
  ];
}

/**
 * Draws two runs that differ by noise alone: each document gets its rows from two real runs.
 * The documents are resampled too, which widens the
 * tails by about as much as the runs at hand may understate the noise.
 */
function pairedSampler(frames: readonly Frame[]): (random: Random) => Comparison {
  const { ids, rows } = sharedDocuments(frames);
  if (ids.length === 0) throw new CannotTell('the runs have no document in common');
  return (random) => {
    const sides = [emptyPicks(ids.length), emptyPicks(ids.length)];
    for (let i = 0; i < ids.length; i++) {
      const d = random.below(ids.length);
      let run = random.below(frames.length);
      for (const side of sides) {
        side.runs[i] = run;
        side.rows[i] = rows[run]![d]!;
        run = (run + 1 + random.below(frames.length - 1)) % frames.length;
      }
    }
    return comparisonOf(frames, sides, ids);
  };
}

/** Draws two runs independently. Without paired runs, all of the spread between documents counts as noise. */
function independentSampler(frames: readonly Frame[]): (random: Random) => Comparison {
  const size = Math.min(...frames.map(({ length }) => length));
  const orders = frames.map((frame) =>
    frame.rowId.length > 0 ? sharedDocuments([frame]).rows[0]! : Int32Array.from(Array(frame.length).keys()),
  );
  return (random) => {
    const sides = [emptyPicks(size), emptyPicks(size)];
    for (const side of sides) {
      for (let i = 0; i < size; i++) {
        const order = orders[(side.runs[i] = random.below(frames.length))]!;
        side.rows[i] = order[random.below(order.length)]!;
      }
    }
    return comparisonOf(frames, sides, []);
  };
}

function emptyPicks(length: number): Picks {
  return { runs: new Int32Array(length), rows: new Int32Array(length) };
}

function comparisonOf(frames: readonly Frame[], sides: Picks[], ids: string[]): Comparison {
  const [experiment, ...baselines] = sides.map((picks) => pickedFrame(frames[0]!, frames, picks, ids));
  return { experiment: experiment!, baselines };
}

/** To three significant digits, away from zero. */
export function roundUp(value: number): number {
  if (value === 0) return 0;
  const unit = 10 ** (Math.floor(Math.log10(Math.abs(value))) - 2);
  return Number((Math.sign(value) * Math.ceil(Math.abs(value) / unit - 1e-9) * unit).toPrecision(3));
}
