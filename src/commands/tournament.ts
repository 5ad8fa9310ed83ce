import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { withoutUndefined } from '../base/objects.js';
import { retryableRows } from '../run/assemble.js';
import { callingOf } from '../run/engines/engine.js';
import { type Job, planJob } from '../run/job.js';
import { timedId, timestamp } from '../store/store.js';
import { latestTournament, saveTournament } from '../store/tournaments.js';
import { lineUp, runContenders } from '../tournament/contenders.js';
import { conclude, rulesFor, type Settings } from '../tournament/ranking.js';
import type { TournamentResult } from '../tournament/result.js';
import { openNamed } from '../workspace/open-named-runs.js';
import type { OpenRun } from '../workspace/open-run.js';
import { Workspace } from '../workspace/workspace.js';
import { setBaseline } from './baseline-set.js';
import {
  boolean,
  callingOptions,
  checkOptions,
  conflict,
  count,
  extend,
  integer,
  mutableTexts,
  readOptions,
  schemaOf,
  text,
  texts,
} from './options.js';

const settingsSchema = schemaOf<Settings>({
  apps: mutableTexts,
  prompts: mutableTexts,
  models: mutableTexts,
  limit: count,
  objective: text,
  minimize: boolean,
  constraints: mutableTexts,
  promote: boolean,
});
const schema = extend(readOptions.and(callingOptions).and(settingsSchema), {
  /** Stored runs or files, in place of calling apps. */
  runs: texts.optional(),
  /** Use the runs and settings of the latest tournament, however old. One that is unfinished and recent is used anyway. */
  resume: boolean.optional(),
  /** Use nothing of an earlier tournament. */
  fresh: boolean.optional(),
  seed: integer.optional(),
}).check(conflict('fresh', 'resume'));
export type TournamentOptions = z.infer<typeof schema>;

const RECENT_MS = 24 * 3600 * 1000;

/** King of the hill: the first viable app holds it, and a viable challenger with a better mean takes it. */
export async function runTournament(options: TournamentOptions = {}): Promise<TournamentResult> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  if (options.runs?.length) refuseCallingFlags(options);
  const earlier = options.fresh || options.runs?.length ? undefined : latestTournament(workspace.store);
  if (options.resume && !earlier)
    throw new InputError({ problem: 'there is no tournament to resume', remedy: 'Leave --resume out.' });
  const { apps, prompts, models, limit, objective, minimize, constraints, promote } = options;
  const given = withoutUndefined({ apps, prompts, models, limit, objective, minimize, constraints, promote });
  const settings: Settings = {
    ...workspace.project?.config.tournament,
    ...(options.resume && earlier?.settings),
    ...given,
  };
  const rank = async (runs: readonly OpenRun[], byApp: boolean): Promise<TournamentResult> => {
    const result = await conclude(workspace, runs, settings, byApp);
    if (result.promoted)
      await setBaseline({ ...options, runs: [result.contenders[0]!.run], reason: 'won a tournament' });
    return result;
  };
  if (options.runs?.length) return rank((await openNamed(workspace, options.runs, options)).runs, false);

  const jobs: Job[] = [];
  for (const app of lineUp(workspace, settings))
    jobs.push(await planJob(workspace, { ...options, limit: settings.limit, app }));
  rulesFor(jobs[0]!.shape, settings);
  const now = timestamp();
  const goesOn =
    earlier &&
    (options.resume || (!earlier.finished && Date.parse(now) - Date.parse(earlier.started_at) < RECENT_MS));
  const record = { ...(goesOn ? earlier : { id: timedId(now), started_at: now }), finished: false, settings };
  const stored = await runContenders(
    workspace,
    jobs,
    record.id,
    () => saveTournament(workspace.store, record),
    callingOf(options),
  );
  const { runs } = await openNamed(
    workspace,
    stored.map(({ name }) => name),
    {},
  );
  const result = await rank(runs, true);
  if (result.status === 'inconclusive' && stored.some((run) => retryableRows(run) > 0)) return result;
  saveTournament(workspace.store, {
    ...record,
    finished: true,
    settings: { ...settings, promote: undefined },
  });
  return result;
}

function refuseCallingFlags({ apps, prompts, models, limit, resume, fresh }: TournamentOptions): void {
  const [flag] = Object.keys(
    withoutUndefined({
      app: apps,
      prompt: prompts,
      model: models,
      limit,
      resume: resume || undefined,
      fresh: fresh || undefined,
    }),
  );
  if (flag === undefined) return;
  throw new InputError({
    place: `--${flag}`,
    problem: 'it applies only where the apps are called, and here stored runs are named',
    remedy: 'Leave out either.',
  });
}
