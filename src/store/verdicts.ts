import * as z from 'zod';
import { readJson, type Store, unlessRemoved } from './store.js';
import { testStatusSchema, type Verdict, verdictSchema } from './verdict.js';

/** The fields of a verdict that listings need. */
export const verdictSummarySchema = verdictSchema
  .pick({
    id: true,
    created_at: true,
    status: true,
    cause: true,
    ad_hoc: true,
    gate_left_out: true,
    experiment: true,
    experiment_id: true,
    baseline: true,
  })
  .extend({ tests: z.array(z.object({ name: z.string(), status: testStatusSchema })) });
export type VerdictSummary = z.infer<typeof verdictSummarySchema>;

export function saveVerdict(store: Store, verdict: Verdict): void {
  store.write('verdicts', verdict.id, verdict);
  store.index('index/verdicts', verdict.id, verdictSummarySchema.parse(verdict));
}

export function readVerdict(store: Store, id: string): Verdict {
  return readJson(store.path('verdicts', `${id}.json`), verdictSchema);
}

/** Oldest first. */
export async function listVerdicts(store: Store): Promise<VerdictSummary[]> {
  const outlines: VerdictSummary[] = [];
  for (const id of store.list('verdicts', '.json')) {
    const outline = await outlineOf(store, id);
    if (outline) outlines.push(outline);
  }
  return outlines;
}

/** The verdict on each stored run, by the run's id: the latest, but an ad hoc one only if there is no other. */
export async function verdictsByRun(store: Store): Promise<Map<string | null, VerdictSummary>> {
  return effectiveVerdicts(await listVerdicts(store));
}

/** The ids of the runs that count for `passed:K`, by verdicts that are given oldest first. */
export function passedRuns(verdicts: readonly VerdictSummary[]): Set<string | null> {
  const passed = [...effectiveVerdicts(verdicts).values()].filter(
    ({ status, ad_hoc, gate_left_out }) => status === 'passed' && !ad_hoc && !gate_left_out,
  );
  return new Set(passed.map(({ experiment_id }) => experiment_id));
}

function effectiveVerdicts(verdicts: readonly VerdictSummary[]): Map<string | null, VerdictSummary> {
  const byRun = new Map<string | null, VerdictSummary>();
  for (const verdict of verdicts) {
    const earlier = byRun.get(verdict.experiment_id);
    if (!earlier || earlier.ad_hoc || !verdict.ad_hoc) byRun.set(verdict.experiment_id, verdict);
  }
  return byRun;
}

/** The latest verdict on one run that is not ad hoc. It reads backwards, since that run is usually recent. */
export async function verdictOn(store: Store, run: string): Promise<VerdictSummary | undefined> {
  for (const id of store.list('verdicts', '.json').reverse()) {
    const outline = await outlineOf(store, id);
    if (outline?.experiment_id === run && !outline.ad_hoc) return outline;
  }
  return undefined;
}

function outlineOf(store: Store, id: string): Promise<VerdictSummary | undefined> {
  return unlessRemoved(store.path('verdicts', `${id}.json`), () =>
    store.indexed('index/verdicts', id, verdictSummarySchema, () =>
      verdictSummarySchema.parse(readVerdict(store, id)),
    ),
  );
}
