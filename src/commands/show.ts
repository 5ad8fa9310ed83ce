import { Frame } from '../query/frame.js';
import type { ColumnProfile, RunProfile } from '../report/views.js';
import { histogram } from '../stats/histogram.js';
import { Sample } from '../stats/sample.js';
import type { Field } from '../table/column.js';
import { collect } from '../table/read.js';
import { wordCount } from '../text/count.js';
import { openOne } from '../workspace/open-named-runs.js';
import { type FileOptions, requireColumns } from '../workspace/open-run.js';
import { Workspace, type WorkspaceOptions } from '../workspace/workspace.js';

export interface ShowOptions extends WorkspaceOptions, FileOptions {
  /** Default: `latest`. */
  run?: string;
  /** Default: all. */
  columns?: readonly string[];
}

const MAX_LEVELS = 20;
const MAX_LEVEL_LENGTH = 40;

/** Text whose values are few and short is a set of categories. */
export function isCategorical(sample: Sample): boolean {
  return (
    sample.distinct <= MAX_LEVELS &&
    [...sample.counts.keys()].every((level) => String(level).length <= MAX_LEVEL_LENGTH)
  );
}

export async function showRun(options: ShowOptions = {}): Promise<RunProfile> {
  const { run } = await openOne(new Workspace(options), options.run, options);
  requireColumns(run, options.columns ?? [], '--columns');
  const frame = Frame.of(run.name, await collect(run.source, options.columns), []);
  return {
    name: run.name,
    rows: frame.length,
    metadata: run.meta ?? null,
    columns: frame.fields.map((field) => profile(field, new Sample(frame.column(field.name)))),
  };
}

function profile({ name, type }: Field, sample: Sample): ColumnProfile {
  const facts = { name, type, count: sample.size, nulls: sample.nulls };
  if (sample.size === 0 || type === 'timestamp' || type.endsWith('_list')) return facts;
  const binned = (of: Sample): ColumnProfile['histogram'] => {
    const { labels, counts } = histogram([of]);
    return { labels, counts: counts[0]! };
  };
  if (!sample.numeric && isCategorical(sample)) {
    const levels = [...sample.counts]
      .map(([value, count]) => ({ value: String(value), count }))
      .sort((a, b) => b.count - a.count);
    return { ...facts, levels, histogram: binned(sample) };
  }
  const numbers = sample.numeric
    ? sample
    : new Sample(Float64Array.from(sample.values as string[], wordCount));
  const statistics = {
    mean: numbers.mean(),
    std: numbers.size > 1 ? numbers.std() : null,
    min: numbers.quantile(0),
    median: numbers.quantile(0.5),
    max: numbers.quantile(1),
  };
  return { ...facts, statistics, histogram: binned(numbers) };
}
