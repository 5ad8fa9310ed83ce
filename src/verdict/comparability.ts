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
  for (const { run, frame } of baselines) {
    if (run.file === experiment.run.file || (meta && meta.id === run.meta?.id)) {
      notes.push(`${run.name} is in its own baseline, so it is compared with itself.`);
      continue;
    }
    notes.push(...modelNotes(meta, run.meta, run.name));
    if (frame.rowId.length === 0 || experiment.frame.rowId.length === 0) continue;
    const partners = matchRows(experiment.frame, frame);
    const paired = partners.filter((row) => row >= 0).length;
    if (paired < Math.max(partners.length, meta?.cut_short ? 0 : frame.length)) {
      notes.push(
        `Rows left unmatched by id: ${formatInteger(partners.length - paired)} of the experiment's ${formatInteger(partners.length)}, ${formatInteger(frame.length - paired)} of ${run.name}'s ${formatInteger(frame.length)}.`,
      );
    }
    const same = meta?.documents && meta.documents.fingerprint === run.meta?.documents?.fingerprint;
    if (same || ![experiment.run, run].every(hasDocuments)) continue;
    const columns = [
      DOCUMENT_COLUMN,
      ...(meta?.judge?.inputs ?? []).filter((input) => run.fields.some(({ name }) => name === input)),
    ];
    const [ours, theirs] = [
      await documentDigests(experiment.run, columns),
      await documentDigests(run, columns),
    ];
    const changed = partners.filter((partner, row) => partner >= 0 && ours[row] !== theirs[partner]).length;
    if (changed > 0)
      notes.push(
        `The ${['text', ...columns.slice(1)].join(' or ')} of ${plural(changed, 'document')} is not the same as in ${run.name}.`,
      );
  }
  return [...new Set(notes)];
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
