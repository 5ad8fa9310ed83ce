import path from 'node:path';
import type { App } from '../apps/app.js';
import { modelNamed, vary } from '../apps/vary.js';
import { readText } from '../base/decode.js';
import { InputError } from '../base/errors.js';
import { retryableRows } from '../run/assemble.js';
import type { Calling } from '../run/engines/engine.js';
import { connectEngine } from '../run/engines/table.js';
import type { Job } from '../run/job.js';
import { runJob } from '../run/life-cycle.js';
import { describeJudge } from '../run/pipeline.js';
import { type JournalHeader, listJournals } from '../store/journal.js';
import type { RunMeta } from '../store/run-meta.js';
import type { TournamentRecord } from '../store/tournaments.js';
import type { Workspace } from '../workspace/workspace.js';

/** The chosen apps, or each prompt file in the first app's settings; each of them with every model, if any is named. */
export function lineUp(workspace: Workspace, settings: TournamentRecord['settings']): App[] {
  const project = workspace.requireProject();
  const { apps = [], prompts = [], models = [] } = settings;
  const fromFiles = prompts.map((file) =>
    vary(workspace.app(), '--prompt', {
      name: path.parse(file).name,
      template: { file, text: readText(workspace.resolve(file)) },
    }),
  );
  const chosen =
    apps.length + prompts.length > 0
      ? [...apps.map((name) => workspace.app(name)), ...fromFiles]
      : [...workspace.apps];
  const withModel = (app: App, given: string): App =>
    vary(app, '--model', { name: `${app.name}/${given}`, ...modelNamed(given, project) });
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
  calling: Calling,
): Promise<RunMeta[]> {
  // Keys, prices and documents are checked for all before the first is called.
  for (const job of jobs) await (await connectEngine(workspace, job, calling)).close();
  const { fingerprint } = await jobs[0]!.scan();
  begin();
  const { runs: stored } = await workspace.catalog();
  const journals = listJournals(workspace.store);
  const plans = jobs.map((job) => {
    const app = job.pipeline.app!.meta;
    const judge = describeJudge(job.pipeline);
    const fits = (made: RunMeta | JournalHeader): boolean =>
      made.tournament === tournament &&
      made.app?.name === app.name &&
      made.app.fingerprint === app.fingerprint &&
      made.judge?.fingerprint === judge.fingerprint &&
      made.documents?.fingerprint === fingerprint;
    const run = stored.findLast(fits);
    const resume = journals.findLast(({ header }) => fits(header));
    return { job, resume, finished: run && (!resume || retryableRows(run) === 0) ? run : undefined };
  });
  for (const { finished } of plans) if (finished) calling.budget?.addStored(finished);
  const runs: RunMeta[] = [];
  for (const { job, resume, finished } of plans) {
    if (!finished)
      workspace.notice(`Running ${job.pipeline.app!.name} (${runs.length + 1} of ${jobs.length}).`);
    runs.push(
      finished ?? (await runJob(workspace, job, calling, { resume, header: () => ({ tournament }) })),
    );
  }
  return runs;
}
