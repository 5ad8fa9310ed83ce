import { parseJson } from '../base/json.js';

const TAG = /<(\/?)think(?:ing)?>/gi;

/**
 * A reply without its reasoning. A closing tag alone ends reasoning that the chat template opened.
 * An opening tag alone, at the start of a line, begins reasoning that the token cap cut off.
 */
export function stripThinking(reply: string): string {
  const text = reply.trim();
  // In a reply that is all JSON, a tag is a quotation.
  if (!text.includes('<') || (text.startsWith('{') && parseJson(text) !== undefined)) return text;
  let kept = '';
  let from = 0;
  let opened: number | undefined;
  for (const { 0: tag, 1: closes, index } of text.matchAll(TAG)) {
    if (!closes) {
      opened ??= index;
      continue;
    }
    if (opened === undefined && from > 0) continue;
    kept += text.slice(from, opened ?? from);
    from = index + tag.length;
    opened = undefined;
  }
  const unclosed = opened !== undefined && (opened === from || text[opened - 1] === '\n');
  return (kept + text.slice(from, unclosed ? opened : undefined)).trim();
}
