import { parseJson } from '../../base/json.js';

/** The markers around a model's reasoning, in any letter case. Add a new pair here. */
const MARKERS: [open: string, close: string][] = [
  ['<think>', '</think>'], // DeepSeek, Qwen
  ['<thinking>', '</thinking>'],
  ['<thought>', '</thought>'], // Gemini, EXAONE
  ['<thoughts>', '</thoughts>'],
  ['<reasoning>', '</reasoning>'], // gpt-oss on Bedrock
  ['<seed:think>', '</seed:think>'],
  ['[THINK]', '[/THINK]'], // Mistral
  ['◁think▷', '◁/think▷'], // Kimi
  ['<|START_THINKING|>', '<|END_THINKING|>'], // Cohere
  ['<|begin_of_thought|>', '<|end_of_thought|>'],
  ['<|channel|>analysis<|message|>', '<|channel|>final<|message|>'], // gpt-oss
  ['<|channel>thought', '<channel|>'], // Gemma
];

const escaped = (marker: string): string => marker.replace(/[[\]|]/g, '\\$&');
const ANY_MARKER = new RegExp(MARKERS.flat().map(escaped).join('|'), 'gi');
const CLOSER_OF = new Map(MARKERS.map(([open, close]) => [open.toLowerCase(), close.toLowerCase()]));

/** What follows a marker that is the subject of a sentence: "<think> tags hold ...". */
const AS_SUBJECT = /^ (tags?|blocks?|tokens?|markers?|elements?|and|is)\b/;
/** What stands before and after a marker in the middle of a sentence. */
const SENTENCE_BEFORE = /([\p{L}\p{N},:] |[`(“‘]|\s["'])$/u;
const SENTENCE_AFTER = /^( \p{Ll}|[`.,;:)”’])/u;

/**
 * A reply without its reasoning. A closing marker alone ends reasoning that the chat template opened. An opening
 * marker alone, at the start of a line, begins reasoning that was cut off. A marker within a sentence stays.
 *
 * With `leadingOnly`, only blocks that open the reply go. A judge may quote a marker that was planted in the summary.
 */
export function stripThinking(reply: string, leadingOnly = false): string {
  const text = reply.trim();
  if (text.startsWith('{') && parseJson(text) !== undefined) return text;
  let kept = '';
  let from = 0;
  let block: { start: number; closer: string; leading: boolean } | undefined;
  for (const { 0: found, index } of text.matchAll(ANY_MARKER)) {
    const marker = found.toLowerCase();
    const end = index + marker.length;
    const [before, after] = [text.slice(Math.max(0, index - 2), index), text.slice(end, end + 12)];
    const closer = CLOSER_OF.get(marker);
    if (closer) {
      if (block || AS_SUBJECT.test(after)) continue;
      const leading = !kept && !text.slice(from, index).trim();
      if (leadingOnly && !leading) break;
      block = { start: index, closer, leading };
      continue;
    }
    if (block ? block.closer !== marker : from > 0 || leadingOnly) continue;
    const mentioned = block?.leading
      ? SENTENCE_BEFORE.test(before) && (AS_SUBJECT.test(after) || after.startsWith('`'))
      : SENTENCE_AFTER.test(after) || (SENTENCE_BEFORE.test(before) && !after.startsWith('\n\n'));
    if (!mentioned) {
      if (block && !block.leading) kept += text.slice(from, block.start);
      from = end;
    }
    if (!mentioned || !block?.leading) block = undefined;
  }
  const cutAt = block && (block.leading || text[block.start - 1] === '\n') ? block.start : undefined;
  return (kept + text.slice(from, cutAt)).trim();
}
