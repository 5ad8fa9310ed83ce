import { DOCUMENT_COLUMN } from '../base/columns.js';
import { rowText } from '../documents/row-text.js';
import { BASELINE_SUMMARY } from '../judge/metrics.js';
import type { Job } from '../run/job.js';
import type { RunLocation } from '../store/catalog.js';
import { placeholdersIn } from '../text/template.js';
import { documentDigest, documentDigests, hasDocuments } from './document-changes.js';
import { loadFrame, type OpenRun, openRuns } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';

/** Today's documents, and which of them the runs of a baseline have. */
export interface CoveredDocuments {
  /** In the documents' order. */
  ids: string[];
  /** Of all of today's documents, as a run would store it. */
  fingerprint: string;
  /** For each run, the ids that it has with today's text, and those that it has with another. */
  runs: { run: OpenRun; same: Set<string>; edited: Set<string> }[];
  /** The ids that no run has with today's text. */
  uncovered: string[];
}

/** Opens the baseline's runs, and holds them against the documents that `job` would run on. */
export async function coveredDocuments(
  workspace: Workspace,
  job: Job,
  locations: readonly RunLocation[],
): Promise<CoveredDocuments> {
  const runs = await openRuns(locations, {
    options: {},
    runConfig: job.runConfig,
    like: job.shape,
    workspace,
  });
  const columns = [DOCUMENT_COLUMN, ...sharedInputs(job, runs)];
  const today = new Map<string, string>();
  const { fingerprint } = await job.scan((document) =>
    today.set(document.id, documentDigest(columns.map(rowText(job.pipeline, document)))),
  );
  const held: CoveredDocuments['runs'] = [];
  for (const run of runs) {
    const [same, edited] = [new Set<string>(), new Set<string>()];
    const ids = run.rowId.length > 0 ? (await loadFrame(run, [])).ids : [];
    // An imported run may hold scores alone. Its ids are then all that there is to go by.
    const digests = hasDocuments(run) ? await documentDigests(run, columns) : undefined;
    ids.forEach((id, row) => {
      if (today.has(id)) (!digests || digests[row] === today.get(id) ? same : edited).add(id);
    });
    held.push({ run, same, edited });
  }
  const ids = [...today.keys()];
  return {
    ids,
    fingerprint,
    runs: held,
    uncovered: ids.filter((id) => !held.some(({ same }) => same.has(id))),
  };
}

/** The further columns that the baseline's prompts or judge read. An edit in one of them makes another document. */
function sharedInputs({ pipeline }: Job, runs: readonly OpenRun[]): string[] {
  const read = runs.flatMap(({ meta }) => [
    ...(meta?.judge?.inputs ?? []),
    ...placeholdersIn(`${meta?.app?.system_prompt ?? ''}\n${meta?.app?.prompt ?? ''}`),
  ]);
  return pipeline.extraFields
    .map(({ name }) => name)
    .filter((name) => name !== BASELINE_SUMMARY && read.includes(name))
    .filter((name) => runs.every(({ fields }) => fields.some((field) => field.name === name)));
}

export interface DocumentCounts {
  total: number;
  covered: number;
  /** The others: those that the baseline lacks, and those that it has with another text. */
  added: number;
  edited: number;
}

export function countCovered({ ids, runs, uncovered }: CoveredDocuments): DocumentCounts {
  const edited = uncovered.filter((id) => runs.some((run) => run.edited.has(id))).length;
  return {
    total: ids.length,
    covered: ids.length - uncovered.length,
    added: uncovered.length - edited,
    edited,
  };
}
