import { parseArgs } from 'node:util';
import { InputError } from '../../base/errors.js';
import { plural } from '../../base/format.js';
import { setBaseline } from '../../commands/baseline-set.js';
import type { BaselineView } from '../../report/views.js';
import { currentBaseline, fixedMember, recordBaseline } from '../../store/baseline.js';
import { isRepeatOf, type RunMeta } from '../../store/run-meta.js';
import type { Verdict } from '../../store/verdict.js';
import { isQuietNight } from '../../verdict/settle.js';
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

/**
 * Adds a quiet night to a baseline of fewer than `baseline_runs` runs, and notes that in the verdict. The CLI never does
 * this under CI, where it cannot tell a night from a pull request.
 */
export async function growBaseline(workspace: Workspace, verdict: Verdict): Promise<void> {
  const wanted = workspace.requireProject().config.baseline_runs ?? 1;
  const ids = currentBaseline(workspace.store)?.members.map((member) => member.kind === 'run' && member.id);
  if (!ids || ids.length >= wanted || ids.join() !== verdict.baseline_ids.join()) return;
  if (!isQuietNight(verdict)) return;
  const { runs } = await workspace.catalog();
  const [run, ...members] = [verdict.experiment_id, ...ids].map((id) => runs.find((one) => one.id === id)!);
  const models = ({ app, judge }: RunMeta): string => [app?.reported_models, judge?.reported_models].join();
  const fits = (member: RunMeta): boolean =>
    !run!.supersedes?.includes(member.id) && isRepeatOf(run!, member) && models(run!) === models(member);
  if (!members.every(fits)) return;
  await recordBaseline(workspace.store, [...members, run!].map(fixedMember), 'a further run that passed');
  verdict.joined_baseline = true;
  verdict.notes.push(
    `${run!.name} has joined the baseline, which now has ${ids.length + 1} of ${plural(wanted, 'run')}.`,
  );
}
