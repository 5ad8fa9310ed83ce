import { DOCUMENT_COLUMN } from '../base/columns.js';
import { digest } from '../base/fingerprint.js';
import { matchRows } from '../query/frame.js';
import type { RunMeta } from '../store/run-meta.js';
import { textsOf } from '../table/table.js';
import type { LoadedRun, OpenRun } from '../workspace/open-run.js';

/** The ids of the documents in which two runs differ; undefined where their rows cannot be paired. */
export async function documentChanges(
  experiment: LoadedRun,
  { run, frame }: LoadedRun,
): Promise<Record<'added' | 'removed' | 'edited', string[]> | undefined> {
  if (frame.rowId.length === 0 || experiment.frame.rowId.length === 0) return undefined;
  const { meta } = experiment.run;
  const { ids } = experiment.frame;
  const partners = matchRows(experiment.frame, frame);
  const added = ids.filter((_, row) => partners[row]! < 0);
  const removed =
    (meta?.cut_short ?? meta?.tried) ? [] : frame.ids.filter((id) => !experiment.frame.index().has(id));
  const same = meta?.documents && meta.documents.fingerprint === run.meta?.documents?.fingerprint;
  if (same || ![experiment.run, run].every(hasDocuments)) return { added, removed, edited: [] };
  const columns = [DOCUMENT_COLUMN, ...judgeInputs(meta, run)];
  const [ours, theirs] = [
    await documentDigests(experiment.run, columns),
    await documentDigests(run, columns),
  ];
  return {
    added,
    removed,
    edited: ids.filter((_, row) => partners[row]! >= 0 && ours[row] !== theirs[partners[row]!]),
  };
}

export function judgeInputs(meta: RunMeta | undefined, other: OpenRun): string[] {
  return (meta?.judge?.inputs ?? []).filter((input) => other.fields.some(({ name }) => name === input));
}

export function hasDocuments(run: OpenRun): boolean {
  return run.fields.some(({ name }) => name === DOCUMENT_COLUMN);
}

/** Line endings and outer spaces make no other document. */
export function documentDigest(texts: readonly (string | null | undefined)[]): string {
  return digest(texts.map((text) => (text ?? '').replaceAll('\r\n', '\n').trim()).join('\0'));
}

/** A verdict compares its experiment with each baseline run, and then explains the change. */
const digestsRead = new WeakMap<OpenRun, { columns: string; digests: string[] }>();

/** A digest of these columns for each row. */
export async function documentDigests(run: OpenRun, columns: readonly string[]): Promise<string[]> {
  const earlier = digestsRead.get(run);
  if (earlier?.columns === columns.join()) return earlier.digests;
  const digests: string[] = [];
  for await (const batch of run.source.batches(columns)) {
    const texts = columns.map((name) => textsOf(batch, name));
    for (let row = 0; row < batch.numRows; row++)
      digests.push(documentDigest(texts.map((column) => column[row])));
  }
  digestsRead.set(run, { columns: columns.join(), digests });
  return digests;
}
