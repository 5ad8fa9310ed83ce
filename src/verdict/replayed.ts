import { formatInteger } from '../base/format.js';
import type { RunMeta } from '../store/run-meta.js';
import type { LoadedRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';

/** Repeated documents and resumed calls hit a cache too, so a few replays are no cause for doubt. */
const MAX_REPLAYED_SHARE = 0.05;

/** Holds the experiment and its recheck against the baselines and the store's other runs. */
export async function replayedDoubts(
  workspace: Workspace,
  runs: readonly (RunMeta | undefined)[],
  baselines: readonly LoadedRun[],
): Promise<string[]> {
  const signed = runs.filter((run): run is RunMeta => run?.reply_signs !== undefined);
  if (signed.length === 0) return [];
  const others = [...baselines.flatMap(({ run }) => run.meta ?? []), ...(await workspace.catalog()).runs];
  return signed.flatMap((run) => replaysIn(run, others)).slice(0, 1);
}

/** Why a run's replies look replayed from a gateway's cache. They then say nothing of the model as it is now. */
export function replaysIn(run: RunMeta, others: readonly RunMeta[]): string[] {
  // A run shares replies with its own shards and with the runs that it resumed, and none of those closed before it began.
  const earlier = others.filter(({ id, closed_at }) => id !== run.id && closed_at < run.started_at);
  return (['app', 'judge'] as const).flatMap((role) => {
    const signs = run.reply_signs?.[role];
    if (!signs) return [];
    const { replies, cache_hits: hits, cache_header: header, sample } = signs;
    const doubt = (evidence: string): string[] => [
      `A gateway replayed the ${role}'s replies in ${run.name} from its cache, so the model was not tested: ${evidence}. Turn the cache off for these calls.`,
    ];
    if (hits > MAX_REPLAYED_SHARE * replies)
      return doubt(
        `the header ${header} marks ${formatInteger(hits)} of ${formatInteger(replies)} as cache hits`,
      );
    for (const other of earlier) {
      const same = sample.filter((hash) => other.reply_signs?.[role]?.sample.includes(hash)).length;
      if (same > Math.max(1, MAX_REPLAYED_SHARE * sample.length))
        return doubt(
          `${same} of ${sample.length} that were compared have the completion id and the text that they had in ${other.name}`,
        );
    }
    return [];
  });
}
