import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import * as z from 'zod';
import type { AppConfig } from '../apps/chat.js';
import { InputError } from '../base/errors.js';
import { shownPath, writeAtomic } from '../base/files.js';
import { CONFIG_FILE } from '../config/project.js';
import type { DemoResult, DemoStep } from '../report/views.js';
import { STORE_FOLDER } from '../store/store.js';
import type { TournamentResult } from '../tournament/result.js';
import { initProject } from './init.js';
import { callback, checkOptions, text } from './options.js';
import { writeReport } from './report.js';
import { run } from './run.js';
import type { RunOptions } from './run-plan.js';
import { runTournament } from './tournament.js';

const schema = z.object({
  /** A new or empty folder. Default: a new one among the temporary files. */
  folder: text.optional(),
  opening: callback<(tournament: TournamentResult) => void>().optional(),
  step: callback<(step: DemoStep) => void>().optional(),
});
export type DemoOptions = z.infer<typeof schema>;

export interface PlayedDemo extends DemoResult {
  /** The HTML report of the day of the regression. */
  report: string;
}

/** The regression of day 7: a token cap that cuts every summary short. */
const LOW_TOKEN_CAP = 30;

/** Plays a week through the real pipeline, on the builtin endpoint. The seeds are fixed; no result is. */
export async function playDemo(options: DemoOptions = {}): Promise<PlayedDemo> {
  checkOptions(schema, options);
  const folder =
    options.folder === undefined
      ? fs.mkdtempSync(path.join(os.tmpdir(), 'sumdrift-demo-'))
      : path.resolve(options.folder);
  if (fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory() && fs.readdirSync(folder).length > 0) {
    throw new InputError({
      file: shownPath(folder),
      problem: 'the folder is not empty',
      remedy: 'Name a new one, or none.',
    });
  }
  initProject({ folder });
  const configFile = path.join(folder, CONFIG_FILE);
  const original = fs.readFileSync(configFile, 'utf8');
  const config = JSON.parse(original) as { apps: Record<string, AppConfig> };
  const workspace = { cwd: folder, env: {} };

  const tournament = await runTournament({ ...workspace, seed: 0 });
  options.opening?.({ ...tournament, notes: [], advice: [] });
  const [best, second] = [tournament.winner!, tournament.runner_up!];

  const days: DemoStep[] = [];
  const runNight = async (story: string, settings: RunOptions): Promise<void> => {
    const day = days.length + 1;
    const { verdict } = await run({ ...workspace, name: `day-0${day}`, seed: day, ...settings });
    days.push({ day, story, verdict: verdict! });
    options.step?.(days.at(-1)!);
  };
  await runNight(`"${best}" won the tournament, and goes live.`, { app: best });
  while (days.length < 6)
    await runNight('Nothing has changed, but sampling gives other summaries.', { app: best });
  config.apps[best]!.max_tokens = LOW_TOKEN_CAP;
  writeAtomic(configFile, JSON.stringify(config, null, 2));
  await runNight(`A cap of ${LOW_TOKEN_CAP} tokens slips into "${best}".`, { app: best });
  const { file: report } = await writeReport({
    ...workspace,
    verdict: days.at(-1)!.verdict,
    output: 'report.html',
  });
  writeAtomic(configFile, original);
  await runNight(`The second-best app, "${second}", takes over.`, { app: second, setBaseline: true });
  return { folder, store: path.join(folder, STORE_FOLDER), tournament, days, report };
}
