import { DOCUMENT_COLUMN } from '../base/columns.js';
import { digest } from '../base/fingerprint.js';
import { formatInteger, plural } from '../base/format.js';
import { BUILTIN } from '../config/project.js';
import { matchRows } from '../query/frame.js';
import type { RunMeta } from '../store/run-meta.js';
import { textsOf } from '../table/table.js';
import type { LoadedRun, OpenRun } from '../workspace/open-run.js';

/** Every way in which the two sides differ besides the app. No such comparison goes unremarked. */
export async function comparabilityNotes(
  experiment: LoadedRun,
  baselines: readonly LoadedRun[],
): Promise<string[]> {
  const notes: string[] = [];
  const { meta } = experiment.run;
  if (meta?.judge?.endpoint === BUILTIN)
    notes.push('The builtin judge is no LLM: it computes its scores from the text.');
  for (const baseline of baselines) {
    const { run, frame } = baseline;
    if (run.file === experiment.run.file || (meta && meta.id === run.meta?.id)) {
      notes.push(`${run.name} is in its own baseline, so it is compared with itself.`);
      continue;
    }
    notes.push(...modelNotes(meta, run.meta, run.name));
    const changes = await documentChanges(experiment, baseline);
    if (!changes) continue;
    const { added, removed, edited } = changes;
    if (added.length + removed.length > 0) {
      notes.push(
        `Rows left unmatched by id: ${formatInteger(added.length)} of the experiment's ${formatInteger(experiment.frame.length)}, ${formatInteger(removed.length)} of ${run.name}'s ${formatInteger(frame.length)}.`,
      );
    }
    if (edited.length > 0)
      notes.push(
        `The ${['text', ...judgeInputs(meta, run)].join(' or ')} of ${plural(edited.length, 'document')} is not the same as in ${run.name}.`,
      );
  }
  return [...new Set(notes)];
}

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
  const removed = meta?.cut_short ? [] : frame.ids.filter((id) => !experiment.frame.index().has(id));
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

function judgeInputs(meta: RunMeta | undefined, other: OpenRun): string[] {
  return (meta?.judge?.inputs ?? []).filter((input) => other.fields.some(({ name }) => name === input));
}

function modelNotes(ours: RunMeta | undefined, theirs: RunMeta | undefined, name: string): string[] {
  const notes: string[] = [];
  const [now, then] = [ours?.judge, theirs?.judge];
  if (!now !== !then) notes.push(`It is not known whether the same judge scored ${name} and the experiment.`);
  if (now && then && now.fingerprint !== then.fingerprint) {
    const rubric = now.rubric_fingerprint !== then.rubric_fingerprint;
    const how =
      now.model !== then.model
        ? `${then.model}, now ${now.model}`
        : rubric
          ? 'the rubric has changed'
          : 'its settings have changed';
    notes.push(`A different judge scored ${name}: ${how}.`);
  }
  if (ours?.embeddings && theirs?.embeddings && ours.embeddings.model !== theirs.embeddings.model) {
    notes.push(
      `The embeddings of ${name} are by ${theirs.embeddings.model}, and the experiment's by ${ours.embeddings.model}.`,
    );
  }
  for (const role of ['app', 'judge'] as const) {
    const [a, b] = [ours?.[role], theirs?.[role]];
    const [reported, earlier] = [a?.reported_models.join(', '), b?.reported_models.join(', ')];
    if (reported && earlier && reported !== earlier && a!.endpoint !== BUILTIN)
      notes.push(`The ${role}'s endpoint reports the model ${reported}; for ${name} it was ${earlier}.`);
  }
  return notes;
}

function hasDocuments(run: OpenRun): boolean {
  return run.fields.some(({ name }) => name === DOCUMENT_COLUMN);
}

async function documentDigests(run: OpenRun, columns: readonly string[]): Promise<string[]> {
  const digests: string[] = [];
  for await (const batch of run.source.batches(columns)) {
    const texts = columns.map((name) => textsOf(batch, name));
    for (let row = 0; row < batch.numRows; row++)
      digests.push(
        digest(texts.map((column) => (column[row] ?? '').replaceAll('\r\n', '\n').trim()).join('\0')),
      );
  }
  return digests;
}
