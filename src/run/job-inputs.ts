import { DOCUMENT_COLUMN, ID_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import { suggest } from '../base/suggest.js';
import type { KeyPath } from '../config/json-file.js';
import type { Project } from '../config/project.js';
import type { DocumentSet } from '../documents/read.js';
import { BASELINE_SUMMARY } from '../judge/metrics.js';
import { type FileOptions, loadFrame, openRuns, requireColumns } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { runColumns } from './columns.js';
import type { PipelineConfig } from './pipeline.js';

/** Every column that a metric, the embeddings or a descriptor reads must be one that the run will have. */
export function checkInputs({ file }: Project, pipeline: PipelineConfig): void {
  const require = (at: KeyPath, inputs: readonly string[], known: readonly string[]): void => {
    const absent = inputs.find((name) => !known.includes(name));
    if (absent === undefined) return;
    const remedy = absent.endsWith('_embedding')
      ? `Add "${absent.replace(/_embedding$/, '')}" to embeddings.columns.`
      : suggest(absent, known, 'columns');
    throw file.error(at, `the run has no column "${absent}"`, remedy);
  };
  const given = [
    ID_COLUMN,
    DOCUMENT_COLUMN,
    SUMMARY_COLUMN,
    ...[...pipeline.extraFields, ...pipeline.answerFields].map(({ name }) => name),
  ];
  for (const { name, inputs = [] } of pipeline.metrics) require(['judge', 'metrics', name], inputs, given);
  require(['embeddings', 'columns'], pipeline.embeddings?.columns ?? [], given);
  const fields = runColumns(pipeline);
  const names = fields.map(({ name }) => name);
  for (const column of pipeline.derived) {
    const at = ['descriptors', column.name];
    if (names.includes(column.name))
      throw file.error(at, `a run has its own column "${column.name}"`, 'Choose another name.');
    require(at, column.inputsIn(fields), names);
  }
}

/** Gives each document the summary that the latest baseline run with one has for it, as a further column. */
export async function withBaselineSummaries(
  workspace: Workspace,
  documents: DocumentSet,
  options: FileOptions & { baselines?: readonly string[] },
): Promise<DocumentSet> {
  const locations = (await workspace.catalog(options.baselines)).baselines(undefined, options.baselines);
  if (locations.length === 0)
    workspace.notice(`There is no baseline yet, so metrics that use {${BASELINE_SUMMARY}} are null.`);
  const summaries = new Map<string, string>();
  for (const run of await openRuns(locations, { options, runConfig: undefined, workspace })) {
    requireColumns(run, [SUMMARY_COLUMN], `{${BASELINE_SUMMARY}}`);
    const frame = await loadFrame(run, [SUMMARY_COLUMN]);
    (frame.column(SUMMARY_COLUMN) as (string | null)[]).forEach(
      (text, row) => text && summaries.set(frame.ids[row]!, text),
    );
  }
  return {
    file: documents.file,
    files: documents.files,
    extraFields: [...documents.extraFields, { name: BASELINE_SUMMARY, type: 'string' }],
    async *read() {
      for await (const document of documents.read())
        yield { ...document, extra: [...document.extra, summaries.get(document.id) ?? null] };
    },
  };
}

/** An old baseline may lack a column that a newer metric needs. It has no old score of that metric either. */
export function dropUnratable(pipeline: PipelineConfig): void {
  pipeline.forms = pipeline.forms.filter(({ inputs }) =>
    inputs.every((input) => pipeline.extraFields.some(({ name }) => name === input)),
  );
  pipeline.metrics = pipeline.forms.flatMap(({ metrics }) => metrics);
}
