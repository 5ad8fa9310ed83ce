import { seededRandom, shuffle } from '../src/base/random.js';
import { detectDrift, run } from '../src/index.js';
import { referenceFile, startTable } from './support/measure.js';
import { numberedProject, scoringEndpoint } from './support/scoring-endpoint.js';
import { summevalWorld } from './support/worlds.js';

const SIZE = 30;
const SERIES = 30;
const QUIET_NIGHTS = 5;
const RUINED = 3;

/**
 * A check of the quicker simulation: whole series of real runs, with their calls, store and judge checks, in a project
 * from `init`. Calls arrive in any order, so the counts vary from one time to the next.
 */
export async function endToEnd(): Promise<void> {
  const file = referenceFile('summeval-score-probabilities.csv');
  if (!file) return console.log('\nSkipped the end-to-end nights: SUMDRIFT_REFERENCE_DATA is not set.');
  const world = await summevalWorld(file);
  const random = seededRandom('end to end');
  let score = world(random);
  let ruined: number[] = [];
  const endpoint = await scoringEndpoint(
    (document, bad) => score(document, bad),
    (document) => ruined.includes(document),
  );

  const counts = { red: 0, warned: 0, drifted: 0, calls: 0, caught: 0 };
  for (let series = 0; series < SERIES; series++) {
    const cwd = numberedProject(SIZE, endpoint);
    [score, ruined] = [world(random), []];
    const place = { cwd, env: {} };
    await run(place);
    const before = endpoint.calls;
    for (let night = 0; night < QUIET_NIGHTS; night++) {
      const { status, verdict } = await run(place);
      counts.red += Number(status !== 'passed');
      counts.warned += Number(verdict!.tests.some((test) => test.status === 'warned'));
      counts.drifted += Number((await detectDrift(place)).drifted === true);
    }
    counts.calls += endpoint.calls - before;
    ruined = shuffle([...Array(SIZE).keys()], random).slice(0, RUINED);
    counts.caught += Number((await run(place)).status === 'failed');
  }
  endpoint.close();
  const nights = SERIES * QUIET_NIGHTS;
  const row = startTable(
    'documents',
    'quiet nights',
    'not passed',
    'a warning',
    '`drift` alarms',
    'further calls',
    `${RUINED} ruined are caught`,
  );
  const further = `${(100 * (counts.calls / (2 * SIZE * nights) - 1)).toFixed(1)}%`;
  row(
    ...[SIZE, nights, counts.red, counts.warned, counts.drifted].map(String),
    further,
    `${counts.caught} of ${SERIES}`,
  );
}
