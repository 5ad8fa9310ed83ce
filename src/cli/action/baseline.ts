import { parseArgs } from 'node:util';
import { InputError } from '../../base/errors.js';
import { setBaseline } from '../../commands/baseline-set.js';
import type { BaselineView } from '../../report/views.js';
import type { Workspace } from '../../workspace/workspace.js';
import type { GithubJob } from './job.js';

/** Does what `sumdrift baseline set` does with these words. */
export function acceptRuns(job: GithubJob, { store }: Workspace, words: string[]): Promise<BaselineView> {
  const place = 'the input accept';
  if (!store.exists) {
    const problem = 'no store was restored, so there is no run to accept';
    throw new InputError({ place, problem, remedy: 'Run the workflow with accept set to "new".' });
  }
  let parsed;
  try {
    parsed = parseArgs({
      args: words,
      options: { from: { type: 'string', multiple: true } },
      allowPositionals: true,
    });
  } catch {
    const problem = `"${words.join(' ')}" does not name runs`;
    throw new InputError({ place, problem, remedy: 'Give the name of a run, "latest" or "new".' });
  }
  return setBaseline({
    cwd: job.cwd,
    store: job.input('store') || undefined,
    notice: (message) => job.warn(message),
    runs: parsed.positionals,
    from: parsed.values.from,
    reason: `accepted by ${job.variable('GITHUB_ACTOR')}`,
  });
}
