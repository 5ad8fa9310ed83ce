import { SUMMARY_COLUMN, TOTAL_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { hashText, seededRandom } from '../base/random.js';
import { type Document, freeName } from '../documents/document.js';
import { extractsFacts } from '../judge/metrics.js';
import { type Job, jobOnVersions, planJob } from '../run/job.js';
import type { RunLocation } from '../store/catalog.js';
import { directionOf, type QualityColumn, qualityColumns } from '../suite/quality.js';
import type { FileOptions } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { CONTROLS, DAMAGES, type Edit } from './edits.js';
import { MIN_PAIRS } from './paired-test.js';

export const ORIGINAL = 'original';
/** An edit that fits few summaries looks through this many times `limit` of them. */
const POOL_FACTOR = 10;
/** How many other rows an edit may borrow text from. */
const OTHERS = 8;

interface ProbeSettings extends FileOptions {
  /** Summaries for each edit. */
  limit: number;
  seed: number;
  skip: readonly string[];
}

interface EditedSummary {
  id: string;
  original: string;
  edited: string;
}

export interface ProbePlan {
  /** It has a row for each version of each chosen summary. */
  job: Job;
  /** The judge's scores. */
  columns: QualityColumn[];
  /** The column that names a row's version: an edit, or `original`. */
  versionColumn: string;
  /** By edit. An edit with fewer than MIN_PAIRS cannot be tested, so the job leaves it out. */
  edited: Map<string, EditedSummary[]>;
}

/** Chooses summaries and edits them. The same summaries and settings always give the same job. */
export async function planProbe(
  workspace: Workspace,
  run: RunLocation,
  settings: ProbeSettings,
): Promise<ProbePlan> {
  const { limit, seed, skip, encoding, decimal, sheet } = settings;
  const whole = await planJob(workspace, {
    encoding,
    decimal,
    sheet,
    seed,
    summariesFile: run.file,
    rejudging: true,
  });
  const runConfig = workspace.runConfig(settings.runConfig);
  const columns = scoreColumns(whole).map((name) => directionOf(name, runConfig));
  const sample = await sampleOf(whole, POOL_FACTOR * limit, seed);
  if (sample.length < MIN_PAIRS)
    throw new InputError({
      file: run.name,
      place: SUMMARY_COLUMN,
      problem: `it has ${plural(sample.length, 'summary', 'summaries')}, and a probe needs ${MIN_PAIRS}`,
      remedy: 'Name a run with more.',
    });
  // Without kept facts, each version of a summary would be held to a list of its own.
  const pool = whole.pipeline.metrics.some(extractsFacts) ? sample.filter(({ facts }) => facts) : sample;
  if (pool.length < MIN_PAIRS)
    throw new InputError({
      file: run.name,
      problem: 'the key facts of its documents, which coverage needs, are not extracted yet',
      remedy: 'Make a run with "sumdrift run", and probe that.',
    });

  const texts = pool.map(({ text, summary }) => ({ document: text, summary: summary!.text! }));
  const { language } = whole.pipeline;
  const editPool = (name: string, edit: Edit): EditedSummary[] => {
    const made: EditedSummary[] = [];
    for (const [i, { id }] of pool.entries()) {
      const others = Array.from({ length: OTHERS }, (_, step) => texts[(i + 1 + step) % texts.length]!);
      const original = texts[i]!.summary;
      const edited = edit({ ...texts[i]!, others, language, random: seededRandom(`${seed}:${name}:${id}`) });
      if (edited !== undefined && edited !== original) made.push({ id, original, edited });
      if (made.length === limit) break;
    }
    return made;
  };
  const edited = new Map(
    Object.entries<Edit>({ ...DAMAGES, ...CONTROLS })
      .filter(([name]) => !skip.includes(name))
      .map(([name, edit]) => [name, editPool(name, edit)]),
  );

  const versionColumn = freeName('probe_version', '_', (name) =>
    whole.shape.fields.some((field) => field.name === name),
  );
  const job = jobOnVersions(whole, versionsOf(pool, edited), { name: versionColumn, type: 'string' });
  return { job, columns, versionColumn, edited };
}

/** Without the total: the test sums the metrics itself, and the total would hide which of them moved. */
function scoreColumns({ shape, pipeline, project }: Job): string[] {
  const others = [TOTAL_COLUMN, ...pipeline.extraFields.map(({ name }) => name)];
  const names = qualityColumns(shape, undefined)
    .columns.map(({ name }) => name)
    .filter((name) => !others.includes(name));
  if (names.length > 0) return names;
  throw project.file.error(
    ['judge'],
    'the judge gives these summaries no score',
    'Add a metric that has a score.',
  );
}

/** Up to `size` documents that have a summary, in an order that depends on their ids and the seed alone. */
async function sampleOf(job: Job, size: number, seed: number): Promise<Document[]> {
  const kept: { rank: number; document: Document }[] = [];
  const trim = (): unknown => kept.sort((a, b) => a.rank - b.rank).splice(size);
  await job.scan((document) => {
    if (document.summary?.text) kept.push({ rank: hashText(`${seed}:${document.id}`), document });
    if (kept.length > 2 * size) trim();
  });
  trim();
  return kept.map(({ document }) => document);
}

/** The versions of a summary stay together, so that a probe that is resumed later still compares like with like. */
function versionsOf(pool: readonly Document[], edited: ProbePlan['edited']): Document[] {
  const testable = [...edited]
    .filter(([, made]) => made.length >= MIN_PAIRS)
    .map(([name, made]) => ({ name, byId: new Map(made.map(({ id, edited: text }) => [id, text])) }));
  return pool.flatMap((document) => {
    const version = (name: string, text: string): Document => ({
      ...document,
      extra: [...document.extra, name],
      summary: { ...document.summary!, text },
    });
    const own = testable.flatMap(({ name, byId }) =>
      byId.has(document.id) ? version(name, byId.get(document.id)!) : [],
    );
    return own.length > 0 ? [version(ORIGINAL, document.summary!.text!), ...own] : [];
  });
}
