/** Runs of non-space characters that hold a letter or a digit. */
export function wordCount(text: string): number {
  return text.match(/[\p{L}\p{N}]\S*/gu)?.length ?? 0;
}

/** Characters as people and SQL count them: code points, not UTF-16 units. */
export function characterCount(text: string): number {
  return text.length - (text.match(/[\uD800-\uDBFF][\uDC00-\uDFFF]/g)?.length ?? 0);
}

const SENTENCE_END = /[.!?]["'”’)\]]{0,3}\s+|[。！？]\s*|\n[^\S\n]{0,80}\n\s*/g;

const ABBREVIATION =
  /(?:^|[\s(])(?:(?:\p{L}\.){1,3}\p{L}|Inc|Corp|Co|Ltd|No|Nos|Mr|Mrs|Ms|Dr|St|vs?|approx|Jan|Feb|Aug|Sept?|Oct|Nov|Dec)$/u;

/** Splits at . ! ? and blank lines, but not after a common abbreviation or before a lower-case word. */
export function splitSentences(text: string): string[] {
  const sentences: string[] = [];
  let start = 0;
  for (const match of text.matchAll(SENTENCE_END)) {
    const end = match.index + match[0].length;
    if (match[0].startsWith('.') && !match[0].includes('\n')) {
      const before = text.slice(Math.max(start, match.index - 12), match.index);
      if (ABBREVIATION.test(before) || /\p{Ll}/u.test(text.charAt(end))) continue;
    }
    sentences.push(text.slice(start, end).trim());
    start = end;
  }
  sentences.push(text.slice(start).trim());
  return sentences.filter((sentence) => /[\p{L}\p{N}]/u.test(sentence));
}
