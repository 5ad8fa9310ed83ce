import path from 'node:path';
import { readText } from '../base/decode.js';
import { InputError } from '../base/errors.js';
import { type App, BUILTIN, findApp, PLACEHOLDER } from '../config/project.js';
import { retryableRows } from '../run/assemble.js';
import { type CallingOptions, connectJob } from '../run/engines/engine.js';
import { type Job, type OpenJournal, startJournal } from '../run/job.js';
import { produceRun, retireJournal } from '../run/life-cycle.js';
import { describeApp, describeJudge } from '../run/pipeline.js';
import { reopenJournal, reopenRejected } from '../run/resume.js';
import { type JournalHeader, listJournals } from '../store/journal.js';
import type { RunMeta } from '../store/run-meta.js';
import { newId } from '../store/store.js';
import type { TournamentRecord } from '../store/tournaments.js';
import type { Workspace } from '../workspace/workspace.js';

/** The chosen apps, or each prompt file in the first app's settings; each of them with every model, if any is named. */
export function lineUp(workspace: Workspace, settings: TournamentRecord['settings']): App[] {
  const project = workspace.requireProject();
  const { apps = [], prompts = [], models = [] } = settings;
  const fromFiles = prompts.map((file): App => {
    const prompt = readText(workspace.resolve(file)).replaceAll('\r\n', '\n');
    if (!prompt.includes(PLACEHOLDER))
      throw new InputError({
        file,
        problem: `the prompt has no ${PLACEHOLDER}`,
        remedy: `Put ${PLACEHOLDER} where the document's text belongs.`,
      });
    return { ...project.apps[0]!, name: path.parse(file).name, prompt };
  });
  const chosen =
    apps.length + prompts.length > 0
      ? [...apps.map((name) => findApp(project, name)), ...fromFiles]
      : project.apps;
  const withModel = (app: App, given: string): App => {
    const endpoint = [BUILTIN, ...Object.keys(project.config.endpoints)].find((name) =>
      given.endsWith(`@${name}`),
    );
    return {
      ...app,
      name: `${app.name}/${given}`,
      model: endpoint ? given.slice(0, -endpoint.length - 1) : given,
      endpoint: endpoint ?? app.endpoint,
    };
  };
  const all =
    models.length > 0 ? chosen.flatMap((app) => models.map((model) => withModel(app, model))) : chosen;
  const twice = all.find(({ name }, i) => all.findIndex((app) => app.name === name) < i);
  if (twice)
    throw new InputError({
      problem: `two contenders are named "${twice.name}"`,
      remedy: 'Name each app, prompt and model once.',
    });
  return all;
}

/** A run for each job. What the tournament has paid for already, with the same app, judge and documents, is used. */
export async function runContenders(
  workspace: Workspace,
  jobs: readonly Job[],
  tournament: string,
  begin: () => void,
  options: CallingOptions,
): Promise<RunMeta[]> {
  // Keys, prices and documents are checked for all before the first is called.
  for (const job of jobs) await (await connectJob(workspace, job, options)).close();
  const { fingerprint } = await jobs[0]!.scan();
  begin();
  const runs: RunMeta[] = [];
  for (const job of jobs) {
    const app = describeApp(job.pipeline.app!);
    const judge = describeJudge(job.pipeline);
    const fits = (made: RunMeta | JournalHeader): boolean =>
      made.tournament === tournament &&
      made.app?.name === app.name &&
      made.app.fingerprint === app.fingerprint &&
      made.judge?.fingerprint === judge.fingerprint &&
      made.documents?.fingerprint === fingerprint;
    const stored = (await workspace.catalog()).runs.findLast(fits);
    const listing = listJournals(workspace.store).findLast(({ header }) => fits(header));
    if (stored && (!listing || retryableRows(stored) === 0)) {
      runs.push(stored);
      continue;
    }
    workspace.notice(`Running ${app.name} (${runs.length + 1} of ${jobs.length}).`);
    const spent = runs.reduce((sum, run) => sum + (run.usage?.cost ?? 0), 0);
    const maxCost = options.maxCost === undefined ? undefined : Math.max(0, options.maxCost - spent);
    const engine = await connectJob(workspace, job, options);
    let started: OpenJournal | undefined;
    try {
      started = listing
        ? await reopenJournal(job, listing)
        : await startJournal(workspace, job, { tournament });
      if (listing?.header.stopped !== undefined) reopenRejected(started.journal);
      if (listing?.closed) started.journal.writeHeader(Object.assign(started.header, { id: newId() }));
      runs.push(await produceRun(workspace, job, started, engine, { ...options, maxCost }));
      retireJournal(workspace, started, runs.at(-1)!);
    } finally {
      await engine.close();
      started?.journal.close();
    }
  }
  return runs;
}
