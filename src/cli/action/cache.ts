import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../../base/errors.js';
import { currentBaseline } from '../../store/baseline.js';
import type { Store } from '../../store/store.js';
import { Workspace } from '../../workspace/workspace.js';
import type { GithubJob } from './job.js';

/**
 * A job that fails to restore the cache starts an empty store. If that were restored from then on, one outage would
 * lose the baseline. So the key says whether a store has one, and any that has is restored first.
 */
const KINDS = ['baseline', 'no-baseline'] as const;

export function openWorkspace(job: GithubJob): Workspace {
  // The search for a config goes upward, and would take a mistyped folder for the project above it.
  if (!fs.existsSync(job.cwd)) {
    const remedy = 'Name the folder of sumdrift.json in the input working-directory.';
    throw new InputError({
      file: job.input('working-directory'),
      problem: 'there is no such folder',
      remedy,
    });
  }
  const workspace = new Workspace({ cwd: job.cwd, store: job.input('store') || undefined, env: job.env });
  workspace.requireProject();
  return workspace;
}

/** The first step: tells the cache what to restore. */
export function prepare(job: GithubJob): void {
  try {
    const { store } = openWorkspace(job);
    // The path is part of a cache's identity, and a relative one is the same on every runner.
    const relative = path.relative(job.variable('GITHUB_WORKSPACE'), store.folder).replaceAll(path.sep, '/');
    job.setOutputs({
      store: relative.startsWith('..') ? store.folder : relative,
      // No cache has this key or starts with it, so the prefixes decide.
      key: `${job.id}-latest`,
      'restore-keys': KINDS.map((kind) => `${job.id}-${kind}-`).join('\n'),
    });
  } catch (error) {
    // The next step meets the same error, and puts it into the summary and the comment.
    if (!(error instanceof InputError)) throw error;
  }
}

/** A cache is never replaced, so each save needs a new key. Of those with one prefix, GitHub restores the latest. */
export function saveKey(job: GithubJob, store: Store): string {
  return [job.id, KINDS[currentBaseline(store) ? 0 : 1], job.variable('GITHUB_RUN_ID'), randomUUID()].join(
    '-',
  );
}
