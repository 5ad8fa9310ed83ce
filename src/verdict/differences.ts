import { environmentRedactor } from '../apps/code/secrets.js';
import { appChanges, modelChanges, recordChanges, valueChange } from '../apps/differences.js';
import { clip } from '../base/format.js';
import { MASK, maskLikelySecrets, mayNameSecret } from '../base/secrets.js';
import { withDotEnv } from '../config/env.js';
import { isRepeatOf, type JudgeMeta, type RunMeta } from '../store/run-meta.js';
import type { Difference, Verdict } from '../store/verdict.js';
import type { LoadedRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { documentChanges } from '../baseline/document-changes.js';
import { readSummaryPairs, summaryChanges } from './summary-changes.js';

const SHOWN_IDS = 10;
const VALUE_LENGTH = 300;

type Explanation = Pick<Verdict, 'differences' | 'same_setup' | 'summary_changes'>;

/** What differs between two runs, in their setup and in what their summaries do. */
export async function explainChange(
  workspace: Workspace,
  experiment: LoadedRun,
  baseline: LoadedRun,
): Promise<Explanation> {
  const [before, after] = [baseline.run.meta, experiment.run.meta];
  const documents = Object.entries((await documentChanges(experiment, baseline)) ?? {}).flatMap(
    ([what, ids]): Difference[] =>
      ids.length > 0 ? [{ kind: 'documents', what, count: ids.length, ids: ids.slice(0, SHOWN_IDS) }] : [],
  );
  const differences = [...(before && after ? metaDifferences(before, after) : []), ...documents];
  const changes = summaryChanges(
    await readSummaryPairs(experiment, baseline),
    workspace.project?.config.language,
  );
  // A commit can change what code does beyond the files that are hashed, but not what a prompt does.
  const ours = differences.filter(
    ({ kind }) => kind !== 'reported_model' && kind !== 'meta' && (kind !== 'git_commit' || after?.app?.code),
  );
  return {
    differences: await withoutSecrets(differences, workspace),
    same_setup: before && after && isRepeatOf(after, before) && ours.length === 0 ? true : undefined,
    summary_changes: changes,
  };
}

function metaDifferences(before: RunMeta, after: RunMeta): Difference[] {
  const of = (kind: Difference['kind'], changes: Omit<Difference, 'kind'>[]): Difference[] =>
    changes.map((change) => ({ kind, ...change }));
  const reported = (role: 'app' | 'judge'): Difference[] => {
    const [then, now] = [before[role], after[role]].map((model) => model?.reported_models.join(', '));
    return then && now ? of('reported_model', valueChange(`the ${role}'s reported model`, then, now)) : [];
  };
  return [
    ...(before.app && after.app ? of('app', appChanges(before.app, after.app)) : []),
    ...(before.judge && after.judge ? of('judge', judgeChanges(before.judge, after.judge)) : []),
    ...reported('app'),
    ...reported('judge'),
    ...of(
      'git_commit',
      before.git_commit && after.git_commit
        ? valueChange('git commit', before.git_commit, after.git_commit)
        : [],
    ),
    ...of('meta', recordChanges('--meta ', before.meta, after.meta)),
  ];
}

function judgeChanges(before: JudgeMeta, after: JudgeMeta): Omit<Difference, 'kind'>[] {
  const changes = [
    ...modelChanges(before, after),
    ...valueChange('samples', before.samples, after.samples),
  ].map((change) => ({ ...change, what: `judge.${change.what}` }));
  if (before.rubric_fingerprint !== after.rubric_fingerprint)
    return [...changes, { what: "the judge's rubric" }];
  return changes.length === 0 && before.fingerprint !== after.fingerprint
    ? [{ what: "the judge's settings" }]
    : changes;
}

/** Masks the values of secret variables and of settings with a telling name, and whatever looks like a key. */
async function withoutSecrets(
  differences: readonly Difference[],
  { env, root }: Workspace,
): Promise<Difference[]> {
  if (differences.length === 0) return [];
  // A .env that cannot be read has stopped any run that needs it, and must not stop a `test`.
  const redactor = environmentRedactor(await withDotEnv(env, root).catch(() => env));
  const masked = (text: string): string => maskLikelySecrets(redactor.reply(text));
  return differences.map(({ before, after, diff, ...rest }) => {
    const shown = (value: Difference['before']): Difference['before'] =>
      typeof value !== 'string' ? value : mayNameSecret(rest.what) ? MASK : clip(masked(value), VALUE_LENGTH);
    return { ...rest, before: shown(before), after: shown(after), diff: diff && masked(diff) };
  });
}
