import { STATUS_COLUMN } from '../base/columns.js';
import { formatInteger, plural } from '../base/format.js';
import { UNKNOWN_LABEL } from '../config/metrics.js';
import { hasRowStatus, qualityColumns } from '../suite/quality.js';
import type { LoadedRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import type { Prepared, SuiteOptions } from './prepare.js';

const MAX_UNSCORED_SHARE = 0.05;

export function maxUnscoredShare(workspace: Workspace, options: SuiteOptions): number {
  return options.maxUnscoredShare ?? workspace.project?.config.max_unscored_share ?? MAX_UNSCORED_SHARE;
}

interface Unscored {
  count: number;
  doubts: string[];
  notes: string[];
}

export function unscoredDoubts(
  workspace: Workspace,
  prepared: Pick<Prepared, 'baselines' | 'runConfig'>,
  experiment: LoadedRun,
  options: SuiteOptions,
): Unscored {
  const limit = maxUnscoredShare(workspace, options);
  const result: Unscored = { count: 0, doubts: [], notes: [] };
  for (const side of [experiment, ...prepared.baselines]) {
    const causes = unscoredCauses(side, prepared);
    const count = [...causes.values()].reduce((sum, part) => sum + part, 0);
    const over = count > limit * side.frame.length + 1e-9;
    const list = [...causes].map(([cause, part]) => `${formatInteger(part)} ${cause}`).join(', ');
    const text = `${formatInteger(count)} of ${plural(side.frame.length, 'row')} of ${side.run.name} ${count === 1 ? 'is' : 'are'} unscored (${list})`;
    if (side === experiment) result.count = count;
    if (over && side === experiment)
      result.doubts.push(`${text}; the limit is ${Number((limit * 100).toPrecision(6))}%.`);
    else if (over || (count > 0 && side === experiment)) result.notes.push(`${text}.`);
  }
  const { frame } = experiment;
  for (const { name } of frame.fields.filter(
    (field) => field.name.endsWith('_label') && field.type === 'string' && hasRowStatus(experiment.run),
  )) {
    const unknown = (frame.column(name) as string[]).filter((label) => label === UNKNOWN_LABEL).length;
    const text = `${name} is "${UNKNOWN_LABEL}" in ${formatInteger(unknown)} of ${plural(frame.length, 'row')}.`;
    if (unknown > 0) (unknown > limit * frame.length + 1e-9 ? result.doubts : result.notes).push(text);
  }
  return result;
}

/** By row status; in a table that has none, the rows that lack every score that was read. */
function unscoredCauses(
  { run, frame }: LoadedRun,
  { runConfig }: Pick<Prepared, 'runConfig'>,
): Map<string, number> {
  const causes = new Map<string, number>();
  const count = (cause: string): void => void causes.set(cause, (causes.get(cause) ?? 0) + 1);
  if (hasRowStatus(run)) {
    for (const status of frame.column(STATUS_COLUMN)) if (status !== 'ok') count(String(status));
    return causes;
  }
  const scores = qualityColumns(frame, runConfig).columns.map(({ name }) => frame.numbers(name));
  for (let row = 0; scores.length > 0 && row < frame.length; row++)
    if (scores.every((values) => Number.isNaN(values[row]))) count('with no score');
  return causes;
}
