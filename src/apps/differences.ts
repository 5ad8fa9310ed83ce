import { structuredPatch } from 'diff';
import { clip } from '../base/format.js';
import type { Fields } from '../base/json.js';
import type { AppMeta, JudgeMeta } from '../store/run-meta.js';
import type { Difference } from '../store/verdict.js';

const MAX_DIFF_LENGTH = 4000;

type Change = Omit<Difference, 'kind'>;

/** A change of one value, if there is one. */
export function valueChange(what: string, before: unknown, after: unknown): Change[] {
  const shown = (value: unknown): string | number | null =>
    typeof value === 'number' || typeof value === 'string'
      ? value
      : value === undefined
        ? null
        : JSON.stringify(value);
  return shown(before) === shown(after) ? [] : [{ what, before: shown(before), after: shown(after) }];
}

/** The changes among the values of two records. */
export function recordChanges(prefix: string, before: Fields = {}, after: Fields = {}): Change[] {
  const own = (record: Fields, key: string): unknown =>
    Object.hasOwn(record, key) ? record[key] : undefined;
  return Object.keys({ ...before, ...after }).flatMap((key) =>
    valueChange(`${prefix}${key}`, own(before, key), own(after, key)),
  );
}

/** How the settings of a model differ, for an app or a judge. */
export function modelChanges(before: AppMeta | JudgeMeta, after: AppMeta | JudgeMeta): Change[] {
  return [
    ...(['model', 'temperature', 'max_tokens'] as const).flatMap((key) =>
      valueChange(key, before[key], after[key]),
    ),
    ...(before.fingerprint !== after.fingerprint && before.extra_body && after.extra_body
      ? recordChanges('extra_body.', before.extra_body, after.extra_body)
      : []),
  ];
}

/** How two apps differ. */
export function appChanges(before: AppMeta, after: AppMeta): Change[] {
  const kind = valueChange('the kind of app', before.code?.kind ?? 'chat', after.code?.kind ?? 'chat');
  if (kind.length > 0) return kind;
  const changes = [
    ...(['prompt', 'system_prompt'] as const).flatMap((key) =>
      before[key] === after[key] ? [] : [{ what: key, diff: lineDiff(before[key] ?? '', after[key] ?? '') }],
    ),
    ...modelChanges(before, after),
    ...valueChange('endpoint', before.endpoint, after.endpoint),
    ...recordChanges('', before.code?.settings, after.code?.settings),
    ...recordChanges('', before.code?.files, after.code?.files),
  ];
  // Runs of earlier versions did not store their extra_body.
  return changes.length === 0 && before.fingerprint !== after.fingerprint
    ? [{ what: after.code ? "the app's code or settings" : 'extra_body' }]
    : changes;
}

function lineDiff(before: string, after: string): string {
  const ended = (text: string): string => text && `${text}\n`;
  const patch = structuredPatch('', '', ended(before), ended(after), '', '', {
    context: 0,
    maxEditLength: 1000,
  });
  const lines = patch?.hunks.flatMap((hunk) => hunk.lines) ?? ['(rewritten)'];
  return clip(lines.join('\n'), MAX_DIFF_LENGTH);
}
