import type * as z from 'zod';
import { reasonColumn, SUMMARY_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { clip } from '../base/format.js';
import { suggest } from '../base/suggest.js';
import type { AuditResult, MetricAudit } from '../report/views.js';
import { agreement, yesNoAgreement } from '../stats/agreement.js';
import { type OpenRun, openRun } from '../workspace/open-run.js';
import { metricName, type Rated, type Ratings, readRatings } from '../workspace/ratings.js';
import { readRows } from '../workspace/row-details.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, extend, listLimit, readOptions, text, textByName } from './options.js';

const schema = extend(readOptions, {
  /** The judge's scores. Default: `latest`. */
  run: text.optional(),
  /** The path of people's ratings of the same summaries. */
  labels: text,
  /** Filters on the rows of the run and of the labels. */
  where: text.optional(),
  labelsWhere: text.optional(),
  /** From a metric's name in the labels to its name in the run. */
  map: textByName.optional(),
  /** A second scoring of the same summaries. Default: the latest judge check of the run, if any. */
  repeat: text.optional(),
  /** How many disagreements to list. Default: 5. */
  limit: listLimit.optional(),
});
export type AuditOptions = z.infer<typeof schema>;

const mean = ({ scores }: Rated): number => scores.reduce((sum, score) => sum + score, 0) / scores.length;

/** How well the judge agrees with people, and with itself. It calls no model. */
export async function auditJudge(options: AuditOptions): Promise<AuditResult> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  const catalog = await workspace.catalog();
  const context = { options, runConfig: undefined, workspace };
  const run = await openRun(catalog.find(options.run ?? 'latest'), context);
  const labels = await openRun(
    { name: options.labels, file: workspace.resolve(options.labels) },
    { ...context, like: run },
  );
  const judged = await readRatings(run, '--where', options.where);
  const rated = renameMetrics(
    await readRatings(labels, '--labels-where', options.labelsWhere),
    options.map ?? {},
    judged,
  );
  const rejudged = catalog.runs.findLast(
    (meta) =>
      meta.rejudged &&
      meta.rejudged.of === run.meta?.id &&
      meta.judge?.fingerprint === run.meta.judge?.fingerprint,
  );
  const second =
    options.repeat === undefined ? rejudged && catalog.locate(rejudged) : catalog.find(options.repeat);
  const repeated =
    second && (await readRatings(await openRun(second, { ...context, like: run }), '--repeat', undefined));

  const shared = [...judged].flatMap(([metric, items]) => {
    const ids = [...items.keys()].filter((id) => rated.get(metric)?.has(id)).sort();
    return ids.length > 0 ? [{ metric, items, people: rated.get(metric)!, ids }] : [];
  });
  if (shared.length === 0) throw noOverlapError(run, labels, judged, rated);
  // With an id of several columns, the first is taken for the document.
  const groupOf = (id: string): string => (run.rowId.length > 1 ? (JSON.parse(id) as string[])[0]! : id);
  const metrics = shared.map(({ metric, items, people, ids }): MetricAudit => {
    const [ours, theirs] = [items, people].map((side) => Float64Array.from(ids, (id) => mean(side.get(id)!)));
    return {
      name: metric,
      pairs: ids.length,
      unmatched_labels: people.size - ids.length,
      ...agreement(ours!, theirs!, ids.map(groupOf)),
      ...yesNoAgreement(ours!, theirs!),
      self: selfAgreement(items, repeated?.get(metric), groupOf),
    };
  });

  const gaps = shared.flatMap(({ metric, items, people, ids }) =>
    ids.map((id) => ({
      id,
      metric,
      row: items.get(id)!.row,
      judge: mean(items.get(id)!),
      people: mean(people.get(id)!),
    })),
  );
  const gap = (item: (typeof gaps)[number]): number => Math.abs(item.judge - item.people);
  const worst = gaps
    .filter((item) => gap(item) > 0)
    .sort((a, b) => gap(b) - gap(a))
    .slice(0, options.limit ?? 5);
  const cells = await readRows(
    run,
    worst.map(({ row }) => row),
    [...run.rowId, SUMMARY_COLUMN, 'reason', ...worst.map(({ metric }) => reasonColumn(metric))],
  );
  const text = (row: number, ...names: string[]): string | null => {
    const found = names.map((name) => cells.get(row)?.get(name)).find((cell) => typeof cell === 'string');
    return found ?? null;
  };
  const unused = [...rated.keys()].filter((metric) => !judged.has(metric));
  return {
    run: run.name,
    labels: labels.name,
    metrics,
    disagreements: worst.map(({ row, ...item }) => ({
      ...item,
      summary: text(row, SUMMARY_COLUMN),
      reason: text(row, reasonColumn(item.metric), 'reason'),
    })),
    notes: [
      ...(unused.length > 0
        ? [`The run has no metric for ${unused.join(', ')}; match them with --map LABEL=METRIC.`]
        : []),
      ...(metrics.some(({ self }) => self)
        ? []
        : [
            'For the agreement of the judge with itself, set judge.samples, run "judge check" on this run, or give --repeat.',
          ]),
    ],
  };
}

function renameMetrics(labels: Ratings, map: Record<string, string>, judged: Ratings): Ratings {
  const names = new Map(Object.entries(map).map(([from, to]) => [metricName(from), metricName(to)]));
  for (const [from, to] of names) {
    const [name, side] = labels.has(from) ? [to, judged] : [from, labels];
    if (!side.has(name))
      throw new InputError({
        place: '--map',
        problem: `there is no metric "${name}"`,
        remedy: suggest(name, [...side.keys()], 'metrics'),
      });
  }
  return new Map([...labels].map(([name, items]) => [names.get(name) ?? name, items]));
}

/** The agreement between the first two scores that the judge gave each item. */
function selfAgreement(
  items: Map<string, Rated>,
  repeated: Map<string, Rated> | undefined,
  groupOf: (id: string) => string,
): MetricAudit['self'] {
  const twice = [...items]
    .map(([id, { scores, samples }]) => ({
      id,
      scores: repeated?.has(id) ? [scores[0]!, repeated.get(id)!.scores[0]!] : (samples ?? scores),
    }))
    .filter(({ scores }) => scores.length > 1);
  if (twice.length === 0) return null;
  const [first, second] = [0, 1].map((i) => Float64Array.from(twice, ({ scores }) => scores[i]!));
  const { weighted_kappa } = agreement(
    first!,
    second!,
    twice.map(({ id }) => groupOf(id)),
  );
  return {
    pairs: twice.length,
    same: twice.filter(({ scores }) => scores[0] === scores[1]).length / twice.length,
    weighted_kappa,
  };
}

function noOverlapError(run: OpenRun, labels: OpenRun, judged: Ratings, rated: Ratings): InputError {
  const list = (ratings: Ratings): string => clip([...ratings.keys()].join(', '), 300) || 'none';
  if ([...rated.keys()].some((metric) => judged.has(metric))) {
    return new InputError({
      file: labels.name,
      problem: `none of its ids is in ${run.name}`,
      remedy: 'Check the ids, or name their columns with --row-id.',
    });
  }
  return new InputError({
    file: labels.name,
    problem: `its metrics (${list(rated)}) are none of those of ${run.name} (${list(judged)})`,
    remedy: 'Match them with --map LABEL=METRIC.',
  });
}
