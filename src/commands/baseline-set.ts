import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { formatInteger, plural } from '../base/format.js';
import type { BaselineView } from '../report/views.js';
import { type BaselineMember, fixedMember, movingMember, recordBaseline } from '../store/baseline.js';
import type { RunLocation } from '../store/catalog.js';
import { unscoredRows } from '../store/run-meta.js';
import { requireFitBaseline } from '../verdict/prepare.js';
import { Workspace } from '../workspace/workspace.js';
import { baselineView } from './baseline.js';
import { importRun } from './import.js';
import { checkOptions, extend, readOptions, text, texts } from './options.js';

const schema = extend(readOptions, {
  /** Runs, or words that move with each new run: `previous`, `previous~N`, `passed:K`. A file is imported first. */
  runs: texts.refine((runs) => runs.length > 0, 'an array of one run or more'),
  /** For `passed:K`: start afresh from these runs. */
  from: texts.optional(),
  /** Kept in the history. */
  reason: text.optional(),
});
export type SetBaselineOptions = z.infer<typeof schema>;

export async function setBaseline(options: SetBaselineOptions): Promise<BaselineView> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  const catalog = await workspace.catalog();
  // Every name is looked up before any file is imported, so that a slip changes nothing.
  const found = [...new Set(options.runs)].flatMap((reference): (BaselineMember | RunLocation)[] => {
    const moving = movingMember(reference);
    return moving
      ? [moving]
      : reference === 'baseline'
        ? catalog.baselines(undefined, [reference])
        : [catalog.find(reference)];
  });
  const from = (options.from ?? []).map((reference) => catalog.findStored(reference));
  from.forEach((meta) => requireFitBaseline({ name: meta.name, meta }));
  if (from.length > 0 && !found.some((item) => 'kind' in item && item.kind === 'passed')) {
    throw new InputError({
      place: '--from',
      problem: 'it applies only to passed:K',
      remedy: 'Leave it out, or set passed:K.',
    });
  }
  const members = new Map<string, BaselineMember>();
  for (const item of found) {
    let member: BaselineMember;
    if ('kind' in item)
      member = item.kind === 'passed' && from.length > 0 ? { ...item, from: from.map(({ id }) => id) } : item;
    else {
      const run = item.stored ?? (await importRun({ ...options, file: item.name }));
      if (!item.stored) workspace.notice(`Imported ${item.name} as ${run.name}.`);
      requireFitBaseline({ name: run.name, meta: run });
      const unscored = unscoredRows(run);
      if (unscored) workspace.notice(`${run.name} has ${plural(unscored, 'unscored row')} of ${run.rows}.`);
      const all = run.limited_from ?? run.tried?.documents ?? run.rows;
      if (run.rows < all)
        workspace.notice(
          `${run.name} has only ${formatInteger(run.rows)} of ${plural(all, 'document')} (--limit). To add the others: ${workspace.command('baseline', 'extend')}`,
        );
      member = fixedMember(run);
    }
    members.set(JSON.stringify(member), member);
  }
  await recordBaseline(workspace.store, [...members.values()], options.reason ?? 'set by hand');
  return baselineView(workspace);
}
