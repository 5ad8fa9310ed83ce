import { type Random, seededRandom, shuffle } from '../src/base/random.js';
import { referenceFile, startTable, target } from './support/measure.js';
import { Nights } from './support/nights.js';
import { type Night, Project, SEGMENTS } from './support/project.js';
import { repeatsWorld, type Scorer, shifted, summevalWorld, type World } from './support/worlds.js';

const QUIET = { series: 200, nights: 10 };
const OTHER = 200;

type Options = ConstructorParameters<typeof Project>[1];

const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;
const meanOf = <T>(items: readonly T[], of: (item: T) => unknown): number =>
  items.reduce((sum, item) => sum + Number(of(item)), 0) / items.length;

async function worlds(): Promise<{ summeval: World; repeats: World } | undefined> {
  const file = referenceFile('summeval-score-probabilities.csv');
  if (!file) return void console.log('\nSkipped the whole verdict: SUMDRIFT_REFERENCE_DATA is not set.');
  return {
    summeval: await summevalWorld(file),
    repeats: repeatsWorld(await Nights.read(referenceFile('judge-repeats.csv')!)),
  };
}

/** The false alarms of a project from `init`. Everything is seeded. */
export async function quietNights(): Promise<void> {
  const data = await worlds();
  if (!data) return;
  const row = startTable(
    'quiet nights',
    'documents',
    'red',
    'a warning',
    '"better"',
    '"collapsed"',
    'further calls',
    'target',
  );
  const both = { segments: true, previous: true };
  const cases: [string, World, number, Options?][] = [
    ...[10, 30, 64, 100, 400].map((size): [string, World, number] => ['SummEval', data.summeval, size]),
    ['SummEval, segments and `previous`', data.summeval, 100, both],
    ['judge repeats', data.repeats, 30],
    ['judge repeats', data.repeats, 360],
    ['judge repeats, segments and `previous`', data.repeats, 100, both],
  ];
  for (const [name, world, size, options] of cases) {
    const random = seededRandom(`quiet ${name} ${size}`);
    const nights = Array.from({ length: QUIET.series }, () => {
      const [project, score] = [new Project(size, options), world(random)];
      return Array.from({ length: QUIET.nights + 1 }, () => project.night((d) => score(d, false))).slice(1);
    }).flat();
    const [red, warned, better, collapsed, calls] = [
      (night: Night) => night.failed,
      (night: Night) => night.warned,
      (night: Night) => night.better !== undefined,
      (night: Night) => night.collapsed.length > 0,
      (night: Night) => night.furtherCalls,
    ].map((of) => meanOf(nights, of)) as [number, number, number, number, number];
    const met = red <= 0.01 + 2 * Math.sqrt(0.0099 / nights.length) && warned <= 0.05 && calls <= 0.15;
    row(
      name,
      String(size),
      ...[red, warned, better, collapsed, calls].map(percent),
      target('1%, 5%, 15%', met),
    );
  }
}

/** What a project from `init` catches. */
export async function badNights(): Promise<void> {
  const data = await worlds();
  if (!data) return;
  const row = startTable('night', 'documents', 'baseline runs', 'found', 'target');
  const measure = (
    name: string,
    size: number,
    runs: number,
    least: number | undefined,
    found: (project: Project, score: Scorer, random: Random) => boolean,
    world = data.summeval,
    options?: Options,
  ): void => {
    const random = seededRandom(`${name} ${size} ${runs}`);
    const share = meanOf(Array(OTHER).fill(0), () => {
      const [project, score] = [new Project(size, options), world(random)];
      // A first run that scored high by luck can keep the baseline from growing for a while.
      for (let night = 0; night < 30 && project.baselines.length < runs; night++)
        project.night((d) => score(d, false));
      return found(project, score, random);
    });
    row(
      name,
      String(size),
      String(runs),
      percent(share),
      least === undefined ? '' : target(percent(least), share >= least),
    );
  };
  const ruin = (count: number) => (project: Project, score: Scorer, random: Random) => {
    const ruined = new Set(shuffle([...Array(project.size).keys()], random).slice(0, count));
    return project.night((d) => score(d, ruined.has(d))).failed;
  };
  const ruined: [number, number, number, number?][] = [
    [2, 30, 3],
    [3, 30, 3],
    [4, 30, 1],
    [3, 100, 1],
    [5, 100, 1, 0.9],
    [2, 100, 3, 0.4],
    [8, 400, 1, 0.9],
  ];
  for (const [count, size, runs, least] of ruined) measure(`${count} ruined`, size, runs, least, ruin(count));
  measure('10% of the judge repeats degraded', 360, 1, 0.95, ruin(36), data.repeats);
  for (const runs of [1, 3])
    measure(
      'every score loses 0.3',
      30,
      runs,
      undefined,
      (project, score, random) => project.night((d) => shifted(score(d, false), 0.3, random)).failed,
    );
  for (const runs of [1, 3]) {
    const named = (project: Project, score: Scorer, random: Random): boolean => {
      const { tests } = project.night((d) => shifted(score(d, false), d % SEGMENTS === 0 ? 0.3 : 0, random));
      return tests[0]!.parts!.some(({ failed, segment }) => failed && segment?.value === 'desk-0');
    };
    measure('a segment of a tenth loses 0.3, and is named', 400, runs, 0.6, named, data.summeval, {
      segments: true,
    });
  }
  for (const size of [30, 64, 100]) {
    const slides = (project: Project, score: Scorer, random: Random): boolean =>
      Array.from({ length: 24 }, (_, i) => 0.01 * (i + 1)).some(
        (loss) => project.night((d) => shifted(score(d, false), loss, random)).failed,
      );
    measure(
      'a slide of 0.01 a night under `previous`, by night 25',
      size,
      1,
      size === 100 ? 0.95 : undefined,
      slides,
      data.summeval,
      { previous: true },
    );
  }
  measure('1 destroyed (all scores 1), and named', 100, 1, 0.95, (project, score) =>
    project.night((d) => score(d, false).map((value) => (d === 0 ? 1 : value))).collapsed.includes(0),
  );
  measure('every score gains 0.5: a pass, and "better"', 30, 1, undefined, (project, score, random) => {
    const { failed, better } = project.night((d) => shifted(score(d, false), -0.5, random));
    return !failed && better !== undefined;
  });
}
