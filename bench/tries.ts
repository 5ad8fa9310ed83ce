import fs from 'node:fs';
import path from 'node:path';
import { type Random, seededRandom } from '../src/base/random.js';
import { run, showBaseline, tryVariant } from '../src/index.js';
import type { Frame } from '../src/query/frame.js';
import { gateStatistic } from '../src/stats/gate.js';
import { Sample } from '../src/stats/sample.js';
import { alignColumns, panelOf, turnedRound } from '../src/suite/gate/changes.js';
import { decide, type Decision, gateForTries } from '../src/try/decide.js';
import { Workspace } from '../src/workspace/workspace.js';
import { referenceFile, startTable, target } from './support/measure.js';
import { frameOf, initialGate } from './support/project.js';
import { numberedProject, scoringEndpoint } from './support/scoring-endpoint.js';
import { shifted, summevalWorld, type World } from './support/worlds.js';

const SIZE = 30;
const TRIES = 200;
const BASELINES = 100;

/** How often `try` is right, on real judges' scores. Everything is seeded. */
export async function tries(): Promise<void> {
  const file = referenceFile('summeval-score-probabilities.csv');
  if (!file) return console.log('\nSkipped the tries: SUMDRIFT_REFERENCE_DATA is not set.');
  const world = await summevalWorld(file);
  await ownPrompt(world);
  unluckyBaselines(world);
  changedApps(world);
}

/** Real tries, with their calls and store, all against one baseline. */
async function ownPrompt(world: World): Promise<void> {
  const row = startTable('baseline runs', 'tries of its own prompt', 'unclear', 'baseline', 'target');
  for (const runs of [1, 3]) {
    const score = world(seededRandom(`own prompt ${runs}`));
    // Calls arrive in any order, so a run's scores are drawn beforehand.
    let scores: number[][] = [];
    const draw = (): void => void (scores = Array.from({ length: SIZE }, (_, d) => score(d, false)));
    const endpoint = await scoringEndpoint(
      (d) => scores[d]!,
      () => false,
    );
    const place = { cwd: numberedProject(SIZE, endpoint), env: {} };
    while ((await showBaseline(place)).baseline.length < runs) {
      draw();
      await run(place);
    }
    fs.writeFileSync(path.join(place.cwd, 'own.txt'), new Workspace(place).app().meta.prompt);
    const before = JSON.stringify(await showBaseline(place));
    let unclear = 0;
    for (let i = 0; i < TRIES; i++) {
      draw();
      unclear += Number((await tryVariant({ ...place, prompt: 'own.txt' })).result === 'unclear');
    }
    endpoint.close();
    const same = before === JSON.stringify(await showBaseline(place));
    const met = same && unclear >= 0.95 * TRIES;
    row(...[runs, TRIES, unclear].map(String), same ? 'unchanged' : 'CHANGED', target('95% unclear', met));
  }
}

/** The tries of one project share its baseline's luck. A try that is far from the threshold needs no permutations. */
function unluckyBaselines(world: World): void {
  const row = startTable(
    'baseline runs',
    'baselines',
    `with under 95% of ${TRIES} tries unclear`,
    'tries not unclear',
  );
  for (const runs of [1, 2, 3]) {
    const random = seededRandom(`unlucky ${runs}`);
    const gate = gateForTries(initialGate(), runs);
    const wrong = Array.from({ length: BASELINES }, () => {
      const score = world(random);
      const draw = (): Frame => runOf(SIZE, (d) => score(d, false));
      const baselines = Array.from({ length: runs }, draw);
      return Array.from({ length: TRIES }, draw).filter((experiment) => {
        const aligned = alignColumns({ experiment, baselines }, gate.columns);
        const near = [aligned, turnedRound(aligned)].some((side) => gateStatistic(panelOf(side)) > 2.5);
        return near && decide({ experiment, baselines }, gate).result !== 'unclear';
      }).length;
    });
    const share = wrong.reduce((sum, count) => sum + count) / (BASELINES * TRIES);
    const unlucky = wrong.filter((count) => count > 0.05 * TRIES).length;
    row(...[runs, BASELINES, unlucky].map(String), `${(100 * share).toFixed(2)}%`);
  }
}

function runOf(size: number, score: (document: number) => number[]): Frame {
  const documents = [...Array(size).keys()];
  return frameOf('run', documents, documents.map(score));
}

/** The product's decision alone, each try with a baseline of its own. */
function changedApps(world: World): void {
  const row = startTable(
    'baseline runs',
    'every score',
    'better',
    'worse',
    'mixed',
    'documents asked for (median)',
    'worse with those',
  );
  for (const runs of [1, 3]) {
    for (const loss of [0.1, 0.2, 0.4, -0.4]) {
      const random = seededRandom(`tries ${runs} ${loss}`);
      const many = (size: number, count: number): Decision[] =>
        Array.from({ length: count }, () => oneTry(world, random, size, runs, loss));
      const share = (of: Decision[], result: string): string =>
        `${((100 * of.filter((one) => one.result === result).length) / of.length).toFixed(1)}%`;
      const decisions = many(SIZE, TRIES);
      const asked = new Sample(Float64Array.from(decisions, (one) => one.documents_needed ?? NaN));
      const median = asked.size > 0 && loss > 0 ? Math.round(asked.quantile(0.5)) : undefined;
      row(
        String(runs),
        `a point ${loss > 0 ? 'lower' : 'higher'} with chance ${Math.abs(loss)}`,
        ...['better', 'worse', 'mixed'].map((result) => share(decisions, result)),
        String(median ?? ''),
        median ? share(many(median, TRIES / 2), 'worse') : '',
      );
    }
  }
}

function oneTry(world: World, random: Random, size: number, runs: number, loss: number): Decision {
  const score = world(random);
  const [experiment, ...baselines] = Array.from({ length: runs + 1 }, (_, i) =>
    runOf(size, (d) => shifted(score(d, false), i === 0 ? loss : 0, random)),
  );
  return decide({ experiment: experiment!, baselines }, gateForTries(initialGate(), runs));
}
