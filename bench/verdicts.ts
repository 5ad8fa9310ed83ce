import { type Random, seededRandom, shuffle } from '../src/base/random.js';
import { gateSpec, suiteOf } from '../src/config/suite-file.js';
import { SequentialTest } from '../src/stats/sequential.js';
import { failsOn } from '../src/suite/evaluate.js';
import { generateTests } from '../src/suite/generate.js';
import { planSuite } from '../src/suite/plan.js';
import { PowerStudy } from '../src/suite/gate/power.js';
import { referenceFile, startTable, target } from './support/measure.js';
import { type Night, Nights, SAMPLES } from './support/nights.js';

const ALPHA = 0.01;
const QUIET = 1500;
const OTHER = 400;

const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;
/** No more than two standard errors above the stated rate. */
const holds = (rate: number, stated: number, nights: number): boolean =>
  rate <= stated + 2 * Math.sqrt((stated * (1 - stated)) / nights);

type Damage = (night: Night, random: Random) => Night;

/** False alarms and power, on real judge scores. Everything is seeded. */
export async function verdicts(): Promise<void> {
  const file = referenceFile('judge-repeats.csv');
  if (!file) return console.log('\nSkipped false alarms and power: SUMDRIFT_REFERENCE_DATA is not set.');
  const nights = await Nights.read(file);
  gate(nights);
  failFast(nights);
  generated(nights);
  power(nights);
}

function alarmRate(
  nights: Nights,
  baselines: number,
  count: number,
  damage: Damage,
  how: 'draw' | 'mix' = 'draw',
): number {
  const random = seededRandom(`gate ${baselines}`);
  const tests = planSuite(suiteOf([gateSpec()]), {
    experiment: nights.frame(nights.draw(1, random)[0]!),
    baselines: [],
    runConfig: undefined,
  });
  let alarms = 0;
  for (let i = 0; i < count; i++) {
    const [experiment, ...rest] = nights[how](baselines + 1, random);
    if (
      failsOn(tests[0]!, {
        experiment: nights.frame(damage(experiment!, random)),
        baselines: rest.map((night) => nights.frame(night)),
      })
    )
      alarms++;
  }
  return alarms / count;
}

function gate(nights: Nights): void {
  const row = startTable(
    'baseline runs',
    'false alarms, whole samples',
    'false alarms, mixed',
    '5% degraded',
    '10% degraded',
    '30% degraded in one column',
    'target',
  );
  for (const [baselines, least] of [
    [1, 0.75],
    [3, 0.95],
  ] as const) {
    const [quiet, mixed] = (['draw', 'mix'] as const).map((how) =>
      alarmRate(nights, baselines, QUIET, (night) => night, how),
    ) as [number, number];
    const [five, ten] = [0.05, 0.1].map((share) =>
      alarmRate(nights, baselines, OTHER, (night, random) => nights.degrade(night, share, random)),
    );
    const single = alarmRate(nights, baselines, OTHER, (night, random) =>
      nights.degrade(night, 0.3, random, random.below(night.length)),
    );
    const cells = [quiet, mixed, five!, ten!, single].map(percent);
    row(
      String(baselines),
      ...cells,
      `${target('1%', holds(Math.max(quiet, mixed), ALPHA, QUIET))}; ${target(`${least * 100}% of 10%`, ten! >= least)}`,
    );
  }
}

/** The share of the documents after which each night stops; infinite where it does not. */
function stops(nights: Nights, baselines: number, count: number, share: number): number[] {
  const random = seededRandom('fail fast');
  return Array.from({ length: count }, () => {
    const runs = nights.mix(baselines + 1, random);
    runs[0] = nights.degrade(runs[0]!, share, random);
    const test = new SequentialTest();
    const at = shuffle([...nights.ids.keys()], random).findIndex((item) => {
      test.add(nights.columns.map((_, c) => runs.map((night) => night[c]![item]!)));
      return test.evidence > 1 / ALPHA;
    });
    return at < 0 ? Infinity : (at + 1) / nights.ids.length;
  }).sort((a, b) => a - b);
}

function failFast(nights: Nights): void {
  const row = startTable(
    '`--fail-fast`, baseline runs',
    'quiet nights stopped',
    'median documents used, 20% degraded',
    'target',
  );
  for (const baselines of [1, 3]) {
    const stopped = stops(nights, baselines, QUIET, 0).filter(Number.isFinite).length / QUIET;
    const used = stops(nights, baselines, OTHER, 0.2)[OTHER / 2]!;
    row(
      String(baselines),
      percent(stopped),
      percent(used),
      `${target('1%', holds(stopped, ALPHA, QUIET))}; ${target('35%', used <= 0.35)}`,
    );
  }
}

function generated(nights: Nights): void {
  const row = startTable(
    'generated from',
    'stated',
    'false alarms on unseen nights',
    '10% degraded',
    'target',
  );
  const columns = nights.columns.map((name) => ({ name, greaterIsBetter: true }));
  const [suites, each] = [12, 100];
  for (const [seen, stated] of [
    [1, 0.05],
    [2, 0.05],
    [5, 0.05],
    [2, 0.01],
    [5, 0.01],
  ] as const) {
    const random = seededRandom(`generate ${seen} ${stated}`);
    const alarms = [0, 0];
    for (let s = 0; s < suites; s++) {
      const all = nights.mix(SAMPLES, random);
      const frames = all.map((night) => nights.frame(night));
      const tests = planSuite(suiteOf(generateTests(frames.slice(0, seen), columns, stated, s).tests), {
        experiment: frames[0]!,
        baselines: [],
        runConfig: undefined,
      });
      for (let i = 0; i < each; i++) {
        const [a, b] = shuffle([...all.keys()].slice(seen), random) as [number, number];
        [frames[a]!, nights.frame(nights.degrade(all[a]!, 0.1, random))].forEach((experiment, kind) => {
          if (tests.some((test) => failsOn(test, { experiment, baselines: [frames[b]!] }))) alarms[kind]!++;
        });
      }
    }
    const [quiet, caught] = alarms.map((count) => count / (suites * each)) as [number, number];
    row(
      `${seen} run${seen > 1 ? 's' : ''}`,
      percent(stated),
      percent(quiet),
      percent(caught),
      target('as stated', holds(quiet, stated, suites * each)),
    );
  }
}

function power(nights: Nights): void {
  const row = startTable('`power`, from 4 runs', 'baseline runs', 'predicted', 'measured', 'target');
  const random = seededRandom('power');
  const [bad, ...quiet] = nights.draw(5, random);
  const study = new PowerStudy(
    quiet.map((night) => nights.frame(night)),
    { alpha: ALPHA, columns: nights.columns.map((name) => ({ name, greaterIsBetter: true })) },
  );
  const ruined = nights.frame(nights.degrade(bad!, 1, random));
  for (const baselines of [1, 3]) {
    const design = { documents: nights.ids.length, baselines };
    const compare = (what: string, predicted: number, damage: Damage): void => {
      const measured = alarmRate(nights, baselines, OTHER, damage);
      row(
        what,
        String(baselines),
        percent(predicted),
        percent(measured),
        target('10 points', Math.abs(predicted - measured) <= 0.1),
      );
    };
    for (const share of [0.05, 0.1]) {
      compare(
        `${share * 100}% degraded (\`--like\`)`,
        study.simulator.detectionRate(design, study.like(ruined, share)),
        (night, draw) => nights.degrade(night, share, draw),
      );
    }
    compare(
      'a drop of 0.1 in one column',
      study.simulator.detectionRate(design, study.drop(0.1, nights.columns[1])),
      (night, draw) => nights.lower(night, 0.1, draw, 1),
    );
    const smallest = study.byColumn(design)[0]!.smallest_drop!;
    compare(`one column's smallest drop, ${smallest.toFixed(2)}`, 0.8, (night, draw) =>
      nights.lower(night, smallest, draw, 0),
    );
  }
}
