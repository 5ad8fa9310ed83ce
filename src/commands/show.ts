import type * as z from 'zod';
import { Frame } from '../query/frame.js';
import type { ColumnProfile, RunProfile } from '../report/views.js';
import { isCategorical } from '../stats/categorical.js';
import { histogram } from '../stats/histogram.js';
import { Sample } from '../stats/sample.js';
import type { Field } from '../table/column.js';
import { collect } from '../table/read.js';
import { wordCount } from '../text/words.js';
import { openOne } from '../workspace/open-named-runs.js';
import { requireColumns } from '../workspace/open-run.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, extend, readOptions, text, texts } from './options.js';

const schema = extend(readOptions, {
  /** Default: `latest`. */
  run: text.optional(),
  /** Default: all. */
  columns: texts.optional(),
});
export type ShowOptions = z.infer<typeof schema>;

export async function showRun(options: ShowOptions = {}): Promise<RunProfile> {
  checkOptions(schema, options);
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
