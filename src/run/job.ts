import { randomInt } from 'node:crypto';
import { Readable } from 'node:stream';
import type { App } from '../apps/app.js';
import { DOCUMENT_COLUMN, ID_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { withoutUndefined } from '../base/objects.js';
import { noteEnglishOnly } from '../builtin/language.js';
import { BUILTIN, type Project } from '../config/project.js';
import type { RunConfig } from '../config/run-config.js';
import { type Document, fromPlain } from '../documents/document.js';
import { openSummaries } from '../documents/given-summaries.js';
import { documentsInMemory, type GivenDocument } from '../documents/in-memory.js';
import {
  type Choice,
  type DocumentOptions,
  type DocumentSet,
  openDocuments,
  type Scan,
  scanDocuments,
} from '../documents/read.js';
import { inShard, type Shard } from '../documents/shard.js';
import { BASELINE_SUMMARY, extractsFacts } from '../judge/metrics.js';
import type { Shape } from '../query/frame.js';
import type { Field } from '../table/column.js';
import { cellFits, checkColumns, defaultRunConfig, wrongType } from '../workspace/check-columns.js';
import { withKeptFacts } from '../workspace/kept-facts.js';
import type { FileOptions } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { namedAnswerFields } from './answer-fields.js';
import { runFields } from './columns.js';
import { warnOfSharedDeployments } from './deployments.js';
import { checkInputs, dropUnratable, withBaselineSummaries } from './job-inputs.js';
import { type Prices, pricesFor } from './ledger.js';
import { makePipeline, type PipelineConfig } from './pipeline.js';

/** What a run is to be made of. */
export interface JobSpec extends FileOptions, Choice {
  /** Either an app, or the path of summaries made elsewhere. */
  app?: App;
  summariesFile?: string;
  /** In place of the project's documents. */
  documents?: readonly GivenDocument[];
  batch?: boolean;
  seed?: number;
  part?: Shard;
  /** The runs whose summaries `{baseline_summary}` means. Default: the store's baseline. */
  baselines?: readonly string[];
  /** For a judge check: only the judge is called, and the run config, which an old baseline may predate, is left aside. */
  rejudging?: boolean;
}

/** A run that is ready to start: its config is checked, and nothing has been written or called. */
export interface Job {
  spec: JobSpec;
  project: Project;
  pipeline: PipelineConfig;
  prices: Prices;
  runConfig: RunConfig;
  /** The columns that the run will have. */
  shape: Shape;
  documents: DocumentSet;
  /** Reads and checks the documents. */
  scan(visit?: (document: Document) => void): Promise<Scan>;
}

export async function planJob(workspace: Workspace, spec: JobSpec): Promise<Job> {
  const project = workspace.requireProject();
  if (spec.batch && spec.app?.meta.code) {
    throw new InputError({
      place: '--batch',
      problem: `the app "${spec.app.name}" is code, and a Batch API takes only prompts`,
      remedy: 'Leave --batch out. Summaries that are in a file can be judged with --summaries FILE --batch.',
    });
  }
  const found = spec.rejudging ? undefined : workspace.runConfig(spec.runConfig);
  const bare = {
    ...makePipeline(project, spec.app, [], spec.seed ?? randomInt(2 ** 31)),
    derived: await workspace.derived(),
  };
  if (bare.judge.endpoint === BUILTIN) noteEnglishOnly(bare.metrics, bare.language, workspace.notice);
  await warnOfSharedDeployments(workspace, project, bare);
  if (spec.rejudging) Object.assign(bare, { embeddings: undefined, derived: [] });
  const inputs = [...bare.forms.flatMap((form) => form.inputs), ...(bare.embeddings?.columns ?? [])];
  const reserved = runFields(bare).map(({ name }) => name);
  const declared = (found?.columns ?? []).filter(({ name }) => !reserved.includes(name));
  const options = {
    reserved,
    knownColumns: [
      ...declared.map(({ name }) => name),
      ...inputs,
      ...(spec.app?.inputs ?? []),
      ...(project.config.segments ?? []),
    ],
    textColumns: declared.filter(({ type }) => type === 'string').map(({ name }) => name),
    notice: workspace.notice,
  };
  const { encoding, decimal, sheet } = spec;
  const given = withoutUndefined({ encoding, decimal, sheet });
  const opened = spec.summariesFile
    ? await openSummaries(spec.summariesFile, {
        ...options,
        reading: given,
        openProjectDocuments: (own) => documentsOf(project, spec, {}, own),
        onlyGiven: spec.rejudging === true,
      })
    : await documentsOf(project, spec, given, options);
  spec.app?.checkColumns?.([ID_COLUMN, DOCUMENT_COLUMN, ...opened.extraFields.map(({ name }) => name)]);
  const lacksBaseline =
    inputs.includes(BASELINE_SUMMARY) && !opened.extraFields.some(({ name }) => name === BASELINE_SUMMARY);
  const joined = lacksBaseline ? await withBaselineSummaries(workspace, opened, spec) : opened;
  const documents = bare.metrics.some(extractsFacts) ? withKeptFacts(workspace, joined, spec) : joined;
  const pipeline = { ...bare, extraFields: documents.extraFields };
  if (spec.rejudging) dropUnratable(pipeline);
  pipeline.answerFields = namedAnswerFields(pipeline, found);
  checkInputs(project, pipeline);
  const shape = {
    name: 'the run',
    fields: runFields(pipeline),
    rowId: [ID_COLUMN],
  };
  const runConfig = found ?? defaultRunConfig(shape);

  const doubtful = checkColumns(shape, runConfig).map((column) => {
    const at = pipeline.extraFields.findIndex(({ name }) => name === column.name);
    if (at >= 0) return { column, at };
    const { type } = shape.fields.find(({ name }) => name === column.name)!;
    throw runConfig.file.error(
      ['columns', runConfig.columns.indexOf(column), 'type'],
      `in this project's runs "${column.name}" is ${type}, not ${column.type}`,
      'Correct the type.',
    );
  });
  const { part } = spec;
  const scan: Job['scan'] = (visit) =>
    scanDocuments(
      documents,
      { ...spec, ...(part && { accepts: (id: string) => inShard(id, part) }) },
      (document) => {
        for (const { column, at } of doubtful) {
          const cell = fromPlain(document.extra[at]!, pipeline.extraFields[at]!.type);
          if (!cellFits(column.type, cell))
            throw wrongType(column, runConfig, String(cell), documents.file, `document ${document.id}`);
        }
        visit?.(document);
      },
    );
  return {
    spec,
    project,
    pipeline,
    prices: pricesFor(pipeline, project.config.prices),
    runConfig,
    shape,
    documents,
    scan,
  };
}

async function documentsOf(
  project: Project,
  { documents }: JobSpec,
  reading: Pick<FileOptions, 'encoding' | 'decimal' | 'sheet'>,
  options: DocumentOptions,
): Promise<DocumentSet> {
  if (documents) return documentsInMemory(documents, options);
  if (project.documents) return openDocuments({ ...project.documents, ...reading }, options);
  throw project.file.error(
    ['documents'],
    'there are no documents',
    'Give the option "documents", or a path here.',
  );
}

const REPEAT_COLUMN = 'repeat_number';

/** The same job on a few of its documents, each of them `repeats` times. */
export function repeatJob(job: Job, chosen: readonly Document[], repeats: number): Job {
  const all = chosen.flatMap((document) =>
    Array.from({ length: repeats }, (_, i) => ({
      ...document,
      repeat: i + 1,
      extra: [...document.extra, i + 1],
    })),
  );
  return jobOnVersions(job, all, { name: REPEAT_COLUMN, type: 'int' });
}

/** The same job on several versions of its documents. Each has one more cell, of the column `version`, that tells them apart. */
export function jobOnVersions(job: Job, all: readonly Document[], version: Field): Job {
  const extraFields = [...job.pipeline.extraFields, version];
  const pipeline = { ...job.pipeline, extraFields };
  const documents: DocumentSet = { file: job.documents.file, extraFields, read: () => Readable.from(all) };
  return {
    ...job,
    spec: {},
    pipeline,
    shape: { ...job.shape, fields: runFields(pipeline), rowId: [ID_COLUMN, version.name] },
    documents,
    scan: (visit) => scanDocuments(documents, {}, visit),
  };
}
