// New rows are comparable with a baseline's only if its app, judge and embeddings made them.
import type { App } from '../apps/app.js';
import { restoreChatApp } from '../apps/chat.js';
import { whatChanged } from '../apps/describe.js';
import { InputError } from '../base/errors.js';
import type { Job } from '../run/job.js';
import { describeEmbeddings, describeJudge } from '../run/pipeline.js';
import type { RunMeta } from '../store/run-meta.js';
import type { Workspace } from '../workspace/workspace.js';

/** The config's app with the name of the run's app, or else the first. */
export function namesake(workspace: Workspace, run: RunMeta | undefined): App {
  return workspace.apps.find(({ name }) => name === run?.app?.name) ?? workspace.app();
}

export function cannotReproduce(workspace: Workspace, run: RunMeta, why: string): InputError {
  return new InputError({
    file: run.name,
    problem: `this baseline run cannot be reproduced: ${why}`,
    remedy: `Undo the change, or start a new baseline: ${workspace.command('run', '--no-test', '--set-baseline')}`,
  });
}

/** The app that made a run. A run stores its prompts and model, but only the hashes of code. */
export function appOf(workspace: Workspace, run: RunMeta, given?: App): App {
  const { app: meta } = run;
  const refuse = (why: string): InputError => cannotReproduce(workspace, run, why);
  if (!meta) throw refuse('its summaries were made elsewhere');
  if (!meta.code) {
    const restored = restoreChatApp(meta, workspace.requireProject());
    if (typeof restored === 'string') throw refuse(restored);
    return restored;
  }
  if (!given && meta.code.kind === 'function')
    throw refuse('its app is a function, which only the library can be given');
  const app = given ?? namesake(workspace, run);
  if (app.meta.fingerprint === meta.fingerprint) return app;
  throw refuse(
    app.name === meta.name
      ? `${whatChanged(meta, app.meta)} changed since`
      : `the config no longer has the app "${meta.name}"`,
  );
}

/** Scores of two judges would differ for the judge's sake. Runs that do not name their judge are let through. */
export function requireSameJudge(
  workspace: Workspace,
  { pipeline }: Job,
  runs: readonly (RunMeta | undefined)[],
): void {
  const { fingerprint } = describeJudge(pipeline);
  const other = runs.find((run) => run?.judge && run.judge.fingerprint !== fingerprint);
  if (!other) return;
  throw new InputError({
    file: other.name,
    problem: "another judge than the config's scored this baseline run",
    remedy: `Have today's judge score the baseline first: ${workspace.command('judge', 'check', '--refresh')}`,
  });
}

export function requireSameEmbeddings(workspace: Workspace, { pipeline }: Job, run: RunMeta): void {
  if (run.embeddings && run.embeddings.fingerprint !== describeEmbeddings(pipeline)?.fingerprint)
    throw cannotReproduce(workspace, run, 'the embeddings have changed since');
}

/** A model's name can be an alias that has moved on, and only the replies show that. Undefined where none has. */
export function changedModel(
  now: RunMeta,
  then: RunMeta,
  roles: readonly ('app' | 'judge')[] = ['app', 'judge'],
): string | undefined {
  for (const role of roles) {
    const before = then[role]?.reported_models ?? [];
    const other = now[role]?.reported_models.find((model) => !before.includes(model));
    if (before.length > 0 && other !== undefined)
      return `the ${role} now answers as the model ${other}, and then it was ${before.join(', ')}`;
  }
  return undefined;
}
