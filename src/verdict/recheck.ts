import { DECLINED_STATUSES } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { plural } from '../base/format.js';
import type { Document } from '../documents/document.js';
import { outcomeOf } from '../run/assemble.js';
import type { Calling } from '../run/engines/engine.js';
import { idleJournals } from '../run/find-journal.js';
import { type Job, repeatJob } from '../run/job.js';
import type { RunJournal } from '../run/journal.js';
import { runJob } from '../run/life-cycle.js';
import type { JournalHeader } from '../store/journal.js';
import type { RunMeta } from '../store/run-meta.js';
import { readVerdict, verdictOn } from '../store/verdicts.js';
import { type RecheckDesign, REPEATS } from '../suite/gate/recheck.js';
import type { LoadedRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { documentsToRecheck, plannedRecheck } from './assess.js';
import { comparisonOf, loadStored, type Prepared } from './prepare.js';

/** The design of the recheck that a run of this job may have; undefined where it has none. */
export function recheckDesignFor(job: Job, prepared: Prepared, documents: number): RecheckDesign | undefined {
  if (!job.project.config.recheck || !job.pipeline.app) return undefined;
  const { tests, baselines, segments, anchor } = prepared;
  return plannedRecheck(tests, documents, baselines, { segments, anchor: anchor?.frame });
}

/** Summarizes and judges the most suspect documents of a run again, where the night gives cause. */
export async function recheck(
  workspace: Workspace,
  prepared: Prepared,
  experiment: LoadedRun,
  { job, journal, calling }: { job: Job; journal: RunJournal; calling: Calling },
): Promise<Prepared['recheck']> {
  const { id, name, supersedes = [], cut_short } = experiment.run.stored!;
  const design = cut_short ? undefined : recheckDesignFor(job, prepared, experiment.frame.length);
  if (!design) return undefined;
  const ids = new Set(documentsToRecheck(prepared.tests, comparisonOf(prepared, experiment), design));
  if (ids.size === 0) return {};

  const documents: Document[] = [];
  for (let i = 0; i < journal.documentCount; i++) {
    const document = journal.document(i);
    if (!ids.has(document.id)) continue;
    // Key facts that were extracted tonight hold for the recheck too.
    const { facts } = outcomeOf(job.pipeline, document, journal.entries(i)).judgement;
    documents.push({ ...document, facts: facts ?? undefined });
  }
  const again = repeatJob(job, documents, REPEATS);
  const { fingerprint } = await again.scan();
  const fits = (made: RunMeta | JournalHeader): boolean =>
    made.recheck !== undefined &&
    [id, ...supersedes].includes(made.recheck.for) &&
    made.documents?.fingerprint === fingerprint;
  const earlier = (await workspace.catalog()).runs.findLast(fits);
  if (earlier) calling.budget?.addStored(earlier);
  // A verdict should not wait days for a few calls, so these are never a batch.
  const run =
    earlier ??
    (await runJob(
      workspace,
      again,
      { ...calling, batch: false },
      {
        reusable: idleJournals(workspace, fits),
        header: () => ({ name: `${name}-recheck`, recheck: { for: id } }),
        opened: () =>
          workspace.notice(
            `Recheck: summarizing and judging ${plural(ids.size, 'suspect document')} ${REPEATS} more times.`,
          ),
      },
    ));
  return { fresh: await loadStored(workspace, run, prepared) };
}

/** The recheck that a run's own verdict had, if that was against the same baseline. No call is made. */
export async function storedRecheck(
  workspace: Workspace,
  prepared: Prepared,
  { run }: LoadedRun,
): Promise<Prepared['recheck']> {
  const outline = run.stored && (await verdictOn(workspace.store, run.stored.id));
  const own = outline && readVerdict(workspace.store, outline.id);
  const baselineIds = prepared.baselines.map((baseline) => baseline.run.stored?.id);
  if (!own?.recheck || own.baseline_ids.join() !== baselineIds.join()) return undefined;
  if (own.recheck.run === undefined) return {};
  const stored = (await workspace.catalog()).runs.find(({ id }) => id === own.recheck!.run);
  if (stored) return { fresh: await loadStored(workspace, stored, prepared) };
  throw new InputError({
    file: run.name,
    problem: `its recheck, the run ${own.recheck.run}, is no longer in the store`,
    remedy: `Restore it, or see the stored verdict: ${workspace.command('report', run.name)}`,
  });
}

/** A recheck that lost many of its scores had little chance to fail. */
export function recheckDoubts({ recheck: made }: Prepared): string[] {
  const meta = made?.fresh?.run.meta;
  const lost = Object.entries(meta?.statuses ?? {})
    .filter(([status]) => status !== 'ok' && !DECLINED_STATUSES.includes(status))
    .reduce((sum, [, count]) => sum + count, 0);
  return meta && lost > meta.rows / 2 ? [`The recheck left ${lost} of ${meta.rows} summaries unscored.`] : [];
}
