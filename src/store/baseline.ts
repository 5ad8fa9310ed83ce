import * as z from 'zod';
import type { RunMeta } from './run-meta.js';
import { readJson, type Store, timedId, timestamp } from './store.js';

const memberSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('run'), id: z.string(), name: z.string() }),
  /** `previous` is 0 back, `previous~1` is 1 back. */
  z.object({ kind: z.literal('previous'), back: z.int() }),
  /** The last `count` runs that passed. With `from`, they are counted from those runs on, and no earlier one is used. */
  z.object({ kind: z.literal('passed'), count: z.int(), from: z.array(z.string()).optional() }),
]);
export type BaselineMember = z.infer<typeof memberSchema>;

const settingSchema = z.object({ set_at: z.string(), reason: z.string(), members: z.array(memberSchema) });
export type BaselineSetting = z.infer<typeof settingSchema>;

/** Oldest first; the last one holds. Each setting is a file of its own, so two writers cannot clash. */
export function baselineHistory(store: Store): BaselineSetting[] {
  return store.list('baselines', '.json').map((id) => readSetting(store, id));
}

export function currentBaseline(store: Store): BaselineSetting | undefined {
  const id = store.list('baselines', '.json').at(-1);
  return id === undefined ? undefined : readSetting(store, id);
}

function readSetting(store: Store, id: string): BaselineSetting {
  return readJson(store.path('baselines', `${id}.json`), settingSchema);
}

export function recordBaseline(store: Store, members: BaselineMember[], reason: string): BaselineSetting {
  // The last setting may come from a machine whose clock is ahead, and this one must still follow it.
  const earliest = Date.parse(currentBaseline(store)?.set_at ?? '') + 1 || 0;
  const setting = {
    set_at: new Date(Math.max(earliest, Date.parse(timestamp()))).toISOString(),
    reason,
    members,
  };
  store.write('baselines', timedId(setting.set_at), setting);
  return setting;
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
