import fs from 'node:fs';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { withLock } from './lock.js';
import { regularRuns, type RunMeta, unfitAsBaseline } from './run-meta.js';
import { runFile } from './runs.js';
import { readJson, type Store, timedId, timestamp } from './store.js';

const memberSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('run'), id: z.string(), name: z.string() }),
  /** `previous` is 0 back, `previous~1` is 1 back. */
  z.object({ kind: z.literal('previous'), back: z.int() }),
  /** The last `count` runs that passed. With `from`, they are counted from those runs on, and no earlier one is used. */
  z.object({ kind: z.literal('passed'), count: z.int(), from: z.array(z.string()).optional() }),
]);
export type BaselineMember = z.infer<typeof memberSchema>;

export const settingSchema = z.object({
  set_at: z.string(),
  reason: z.string(),
  members: z.array(memberSchema),
  /** Nobody chose it, so it may grow. */
  automatic: z.boolean().optional(),
});
export type BaselineSetting = z.infer<typeof settingSchema>;

/** Oldest first; the last one holds. Each setting is a file of its own, so two writers cannot clash. */
export function baselineHistory(store: Store): BaselineSetting[] {
  return store.list('baselines', '.json').map((id) => readSetting(store, id));
}

export function currentBaseline(store: Store): BaselineSetting | undefined {
  const id = store.list('baselines', '.json').at(-1);
  return id === undefined ? undefined : readSetting(store, id);
}

export function readSetting(store: Store, id: string): BaselineSetting {
  return readJson(store.path('baselines', `${id}.json`), settingSchema);
}

export const FIRST_RUN = 'the first run that passed';

/** Settings from before `automatic` was stored are known by their reason. */
export function isAutomatic(setting: BaselineSetting | undefined): boolean {
  return setting?.automatic ?? setting?.reason === FIRST_RUN;
}

export function recordBaseline(store: Store, members: BaselineMember[], reason: string): Promise<void> {
  return withBaselineLock(store, () => writeSetting(store, { members, reason, automatic: false }));
}

/** Changes the baseline from the runs with the ids `from` to the runs `to`. */
interface Revision {
  from: readonly (string | null)[];
  to: readonly RunMeta[];
  reason: string;
  /** It also applies to a baseline that somebody chose. */
  alsoChosen?: boolean;
}

/**
 * Starts the automatic baseline, or changes the runs of the present one. False, with nothing written, where another
 * process has changed the baseline meanwhile.
 */
export function reviseBaseline(store: Store, { from, to, reason, alsoChosen }: Revision): Promise<boolean> {
  return withBaselineLock(store, () => {
    const current = currentBaseline(store);
    const automatic = !current || isAutomatic(current);
    const ids = current?.members.map((member) => (member.kind === 'run' ? member.id : member.kind)) ?? [];
    if (!(automatic || alsoChosen) || ids.join() !== from.join()) return false;
    writeSetting(store, { members: to.map(fixedMember), reason, automatic });
    return true;
  });
}

/** The lock that `prune` holds, which would otherwise not yet know that a setting needs its runs. */
function withBaselineLock<T>(store: Store, write: () => T): Promise<T> {
  store.create();
  return withLock(store.path('locks', 'runs'), write);
}

function writeSetting(store: Store, setting: Omit<BaselineSetting, 'set_at'>): void {
  const gone = setting.members.flatMap(namedIds).find((id) => !fs.existsSync(runFile(store, id)));
  if (gone !== undefined)
    throw new InputError({
      problem: `the run ${gone} is no longer in the store`,
      remedy: 'Choose another as the baseline.',
    });
  // The last setting may come from a machine whose clock is ahead, and this one must still follow it.
  const earliest = Date.parse(currentBaseline(store)?.set_at ?? '') + 1 || 0;
  const set_at = new Date(Math.max(earliest, Date.parse(timestamp()))).toISOString();
  store.write('baselines', timedId(set_at), { set_at, ...setting });
}

export function fixedMember({ id, name }: RunMeta): BaselineMember {
  return { kind: 'run', id, name };
}

/** The member that a word such as `previous~1` stands for, if it is one that moves with each new run. */
export function movingMember(reference: string): BaselineMember | undefined {
  const passed = /^passed:([1-9]\d{0,2})$/.exec(reference);
  if (passed) return { kind: 'passed', count: Number(passed[1]) };
  const previous = /^previous(?:~(\d{1,9}))?$/.exec(reference);
  return previous ? { kind: 'previous', back: Number(previous[1] ?? 0) } : undefined;
}

export function memberName(member: BaselineMember): string {
  if (member.kind === 'run') return member.name;
  if (member.kind === 'passed') return `passed:${member.count}`;
  return member.back === 0 ? 'previous' : `previous~${member.back}`;
}

/** What a moving member is resolved among: runs, oldest first, and the ids of those that passed. */
export interface Standing {
  runs: readonly RunMeta[];
  passed: ReadonlySet<string | null>;
}

/** The runs that a moving member stands for. Without a stored experiment, those for the next run. */
export function resolveMoving(
  member: Exclude<BaselineMember, { kind: 'run' }>,
  { runs, passed }: Standing,
  experiment?: RunMeta,
): RunMeta[] {
  const earlier = fitBefore(runs, experiment);
  if (member.kind === 'previous') {
    const run = earlier.at(-1 - member.back);
    return run ? [run] : [];
  }
  const from = runs.filter(({ id }) => member.from?.includes(id));
  const since = from.at(-1)?.closed_at ?? '';
  return [...from, ...earlier.filter((run) => passed.has(run.id) && run.closed_at > since)].slice(
    -member.count,
  );
}

/** The run from which a baseline started: the latest that it stood for when it was set, or else the first since. */
export function startOf(
  { members, set_at }: BaselineSetting,
  { runs, passed }: Standing,
): RunMeta | undefined {
  const [member] = members;
  if (!member || member.kind === 'run') return runs.find(({ id }) => id === member?.id);
  const then = resolveMoving(member, { runs: runs.filter((run) => run.closed_at <= set_at), passed });
  return (
    then.at(-1) ?? fitBefore(runs, undefined).find(({ id }) => member.kind === 'previous' || passed.has(id))
  );
}

/** The ids of the runs that a member names outright. */
export function namedIds(member: BaselineMember): string[] {
  return member.kind === 'run' ? [member.id] : member.kind === 'passed' ? (member.from ?? []) : [];
}

/** The ids of the runs without which a member would stand for others: `previous~2` counts back over three. */
export function neededIds(member: BaselineMember, standing: Standing, experiment?: RunMeta): string[] {
  if (member.kind === 'run') return namedIds(member);
  const runs =
    member.kind === 'previous'
      ? fitBefore(standing.runs, experiment).slice(-1 - member.back)
      : resolveMoving(member, standing, experiment);
  return [...namedIds(member), ...runs.map(({ id }) => id)];
}

function fitBefore(runs: readonly RunMeta[], experiment: RunMeta | undefined): RunMeta[] {
  const end = runs.findIndex(({ id }) => id === experiment?.id);
  const nights = new Set(regularRuns(runs));
  return (end < 0 ? runs : runs.slice(0, end)).filter((run) => nights.has(run) && !unfitAsBaseline(run));
}
