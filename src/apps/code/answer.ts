import { SUMMARY_COLUMN } from '../../base/columns.js';
import { clip } from '../../base/format.js';
import { type Fields, fieldsOf, isRecord, textOf } from '../../base/json.js';
import { type Attempt, NO_USAGE } from '../../llm/attempt.js';
import type { Redactor } from '../../llm/secrets.js';

export const MAX_ANSWER_BYTES = 2 ** 20;
export const TOO_LONG = `the answer is over the limit of ${MAX_ANSWER_BYTES / 2 ** 20} MB`;

/** Fields that a run has a column for already. */
const OWN_FIELDS = [
  SUMMARY_COLUMN,
  'summary_prompt_tokens',
  'summary_completion_tokens',
  'summary_truncated',
];

export function unusable(reason: string): Attempt {
  return { kind: 'unusable', reason, usage: NO_USAGE };
}

/** Reads an app's answer to `row`: a summary, or an object that has one. */
export function readAnswer(given: unknown, row: Fields, redactor: Redactor): Attempt {
  let answer: unknown;
  try {
    // What JSON cannot hold is dropped or refused here, since the journal could not keep it.
    const json = JSON.stringify(given) ?? 'null';
    if (Buffer.byteLength(json) > MAX_ANSWER_BYTES) return unusable(TOO_LONG);
    answer = JSON.parse(json, (_, value: unknown) =>
      typeof value === 'string' ? redactor.reply(value) : value,
    );
  } catch (error) {
    return unusable(`the answer cannot be stored as JSON: ${redactor.line(String(error))}`);
  }
  const all = typeof answer === 'string' ? { [SUMMARY_COLUMN]: answer } : answer;
  if (!isRecord(all))
    return unusable(`the answer is ${kindOf(all)}, not a string or an object with "${SUMMARY_COLUMN}"`);
  const text = all[SUMMARY_COLUMN];
  if (text === undefined)
    return unusable(`the answer has no "${SUMMARY_COLUMN}"; it has: ${redactor.line(keysOf(all))}`);
  if (text !== null && typeof text !== 'string')
    return unusable(`the summary is ${kindOf(text)}, not a string`);

  const isEcho = (name: string): boolean =>
    Object.hasOwn(row, name) && JSON.stringify(row[name]) === JSON.stringify(all[name]);
  const further = Object.entries(all).filter(
    ([name]) => name.trim() && !OWN_FIELDS.includes(name) && !isEcho(name),
  );
  const reported = { ...fieldsOf(all.usage), ...all };
  const first = (fits: (value: number) => boolean, ...names: string[]): number | undefined =>
    names
      .map((name) => reported[name])
      .find((value): value is number => typeof value === 'number' && value >= 0 && fits(value));
  const tokens = (...names: string[]): number | null =>
    first((count) => count === (count | 0), ...names) ?? null;
  const usage = {
    prompt_tokens: tokens('summary_prompt_tokens', 'prompt_tokens', 'input_tokens'),
    completion_tokens: tokens('summary_completion_tokens', 'completion_tokens', 'output_tokens'),
  };
  return {
    kind: 'reply',
    usage,
    reply: {
      outcome: 'ok',
      text: text ?? '',
      cutOff: all.summary_truncated === true,
      model: clip(textOf(all.model), 200) || null,
      usage,
      cost: first(Number.isFinite, 'cost'),
      fields: further.length > 0 ? Object.fromEntries(further) : undefined,
    },
  };
}

export function keysOf(object: object): string {
  return clip(Object.keys(object).join(', '), 200) || 'nothing';
}

function kindOf(value: unknown): string {
  if (value === null) return 'nothing';
  return Array.isArray(value) ? 'a list' : isRecord(value) ? 'an object' : `a ${typeof value}`;
}
