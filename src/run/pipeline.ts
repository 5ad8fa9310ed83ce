import type { App } from '../apps/app.js';
import { fingerprint } from '../base/fingerprint.js';
import { storableFields } from '../base/secrets.js';
import { builtinJudgeVersion } from '../builtin/judge.js';
import { canScore } from '../builtin/language.js';
import { BUILTIN, type Embeddings, type ModelChoice, type Project } from '../config/project.js';
import { coverageForm } from '../judge/claims/coverage.js';
import { faithfulnessForm } from '../judge/claims/faithfulness.js';
import { type Form, JudgeForm } from '../judge/form.js';
import type { JudgePlan } from '../judge/judgement.js';
import { BASELINE_SUMMARY, metricsOf } from '../judge/metrics.js';
import type { Metric } from '../judge/rubrics.js';
import { type Role, ROLES } from '../llm/calls.js';
import type { DerivedColumn } from '../query/descriptors/derive.js';
import type { JudgeMeta, RunMeta } from '../store/run-meta.js';
import type { Field } from '../table/column.js';

/** A further field of an app's answers. It has no type until it is declared or seen. */
export type AnswerField = Pick<Field, 'name'> & Partial<Field>;

/** All that decides which calls a document needs, and what its row looks like. */
export interface PipelineConfig extends JudgePlan {
  /** Absent where the summaries were made elsewhere. */
  app: App | undefined;
  metrics: readonly Metric[];
  /** The documents' further columns. */
  extraFields: readonly Field[];
  /** The columns that come from the app's answers. Until the run is closed, only those that the project names. */
  answerFields: readonly AnswerField[];
  seed: number;
  embeddings: Embeddings | undefined;
  derived: readonly DerivedColumn[];
}

export function makePipeline(
  project: Project,
  app: App | undefined,
  extraFields: readonly Field[],
  seed: number,
): PipelineConfig {
  app?.check?.();
  const { judge } = project;
  const metrics = metricsOf(project);
  const { language } = project.config;
  const asked = metrics.filter(({ name }) => judge.endpoint !== BUILTIN || canScore(name, language));
  const standard = asked.filter(({ inputs }) => !inputs);
  const together = standard.length > 0 && (!judge.per_metric || judge.endpoint === BUILTIN);
  const groups = [
    ...(together ? [standard] : []),
    ...asked.slice(together ? standard.length : 0).map((metric) => [metric]),
  ];
  return {
    app,
    judge,
    language,
    metrics,
    forms: groups.map((group) => formOf(group, judge.endpoint === BUILTIN)),
    extraFields,
    answerFields: [],
    seed,
    embeddings: project.embeddings,
    derived: [],
  };
}

function formOf(group: readonly Metric[], builtin: boolean): Form {
  const metric = group[0]!;
  if (!metric.share) return new JudgeForm(group);
  return (metric.share === 'faithfulness' ? faithfulnessForm : coverageForm)(metric, builtin);
}

/** The model that a role's calls go to; undefined where they are local calls, or there are none. */
export function remoteModel(pipeline: PipelineConfig, role: Role): ModelChoice | undefined {
  const choice = role === 'app' ? pipeline.app?.model : pipeline[role];
  return choice?.endpoint === BUILTIN ? undefined : choice;
}

export function remoteEndpoints(pipeline: PipelineConfig): string[] {
  return [...new Set(ROLES.flatMap((role) => remoteModel(pipeline, role)?.endpoint ?? []))];
}

/** Like an app's, its fingerprint leaves out how the model is reached. */
export function describeJudge({ judge, forms, language }: PipelineConfig): JudgeMeta {
  const { endpoint, model, temperature, max_tokens, extra_body, per_metric, samples, aggregate } = judge;
  const builtin = endpoint === BUILTIN;
  // The instructions of these name neither the metric nor the column of its facts.
  const shares = forms.flatMap(({ metrics }) =>
    metrics.flatMap(({ name, share, inputs }) => (share ? [[name, share, inputs]] : [])),
  );
  const rubric = fingerprint(
    builtin
      ? [
          builtinJudgeVersion(language),
          forms.flatMap(({ metrics, inputs }) => [...metrics.map(({ name }) => name), ...inputs]),
          ...shares,
        ]
      : [...forms.map((form) => form.instructions), ...shares],
  );
  return {
    endpoint,
    model,
    temperature,
    max_tokens,
    extra_body: storableFields(extra_body),
    per_metric,
    samples,
    inputs: [...new Set(forms.flatMap((form) => form.inputs))].filter((name) => name !== BASELINE_SUMMARY),
    rubric_fingerprint: rubric,
    fingerprint: fingerprint(
      builtin ? { rubric } : { model, temperature, extra_body, samples, aggregate, rubric },
    ),
    reported_models: [],
  };
}

export function describeEmbeddings({ embeddings }: PipelineConfig): RunMeta['embeddings'] {
  return (
    embeddings && {
      model: embeddings.model,
      columns: embeddings.columns,
      fingerprint: fingerprint({ ...embeddings, endpoint: undefined }),
    }
  );
}
