import { formatInteger, plural } from '../base/format.js';
import { BUILTIN } from '../config/project.js';
import type { RunMeta } from '../store/run-meta.js';
import type { LoadedRun } from '../workspace/open-run.js';
import { documentChanges, judgeInputs } from '../baseline/document-changes.js';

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
    const { removed, edited } = changes;
    const name = baselines.length > 1 ? 'the baseline' : run.name;
    // One baseline run is enough to pair a document.
    const added = changes.added.filter(
      (id) => !baselines.some((other) => other.frame.rowId.length > 0 && other.frame.index().has(id)),
    );
    if (added.length + removed.length > 0) {
      notes.push(
        `Rows left unmatched by id: ${formatInteger(added.length)} of the experiment's ${formatInteger(experiment.frame.length)}, ${formatInteger(removed.length)} of ${name}'s ${formatInteger(frame.length)}.`,
      );
    }
    if (edited.length > 0)
      notes.push(
        `The ${['text', ...judgeInputs(meta, run)].join(' or ')} of ${plural(edited.length, 'document')} is not the same as in ${name}.`,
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
