import fs from 'node:fs';
import path from 'node:path';
import { DEFAULT_METRICS } from '../src/base/metrics.js';
import { seededRandom, shuffle } from '../src/base/random.js';
import { detectDrift, initProject, run } from '../src/index.js';
import { referenceFile, scratch, startTable } from './support/measure.js';
import { startEndpoint } from './support/workload.js';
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
  const endpoint = await startEndpoint(0, (request) => {
    const document = Number(/Document (\d+)\./.exec(request)![1]);
    const bad = request.includes('A ruined summary');
    const ratings = score(document, bad).map((value, i) => [
      DEFAULT_METRICS[i],
      { reason: 'Sampled.', score: value },
    ]);
    const summary = ruined.includes(document) ? 'A ruined summary.' : 'A summary.';
    const content = request.includes('You rate') ? JSON.stringify(Object.fromEntries(ratings)) : summary;
    return JSON.stringify({ choices: [{ finish_reason: 'stop', message: { role: 'assistant', content } }] });
  });

  const counts = { red: 0, warned: 0, drifted: 0, calls: 0, caught: 0 };
  for (let series = 0; series < SERIES; series++) {
    const { folder: cwd } = initProject({ folder: scratch(), model: 'any', baseUrl: endpoint.url });
    const rows = Array.from({ length: SIZE }, (_, i) =>
      JSON.stringify({ raw_document_id: `d${i}`, raw_document: `Document ${i}.` }),
    );
    fs.writeFileSync(path.join(cwd, 'fixtures', 'documents.jsonl'), rows.join('\n'));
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
