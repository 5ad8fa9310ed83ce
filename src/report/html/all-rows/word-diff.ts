import { diffArrays } from 'diff';
import { type Content, html } from '../markup.js';

/** The time of a diff grows with the square of the number of edits. */
const MAX_EDITS = 1_000;

const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]`;
const WORD_PART = String.raw`(?:(?!${UNSPACED})[\p{L}\p{N}\p{M}])+`;
/**
 * A word or any other one character, with the white space before it. "1,250.5" and "don't" are one word each. A script
 * without spaces goes by character.
 */
const TOKEN = new RegExp(
  String.raw`\s*(?:${WORD_PART}(?:(?:['’]|(?<=\d)[.,](?=\d))${WORD_PART})*|\S(?:\p{M}|\p{Emoji_Modifier}|\u200d\S)*)`,
  'gu',
);

const tokensOf = (text: string): string[] => text.trimEnd().match(TOKEN) ?? [];

/**
 * Both texts, with the words that only one has marked. White space is kept and not compared. Undefined where more than
 * `MAX_EDITS` words differ.
 */
export function wordDiff(
  before: string,
  after: string,
): { baseline: Content; experiment: Content } | undefined {
  const [old, now] = [tokensOf(before), tokensOf(after)];
  const bare = (tokens: string[]): string[] => tokens.map((token) => token.trimStart());
  const changes = diffArrays(bare(old), bare(now), { maxEditLength: MAX_EDITS });
  if (!changes) return undefined;
  const marked = (tokens: string[], own: 'removed' | 'added'): Content =>
    changes
      .filter((change) => change[own] || !(change.added || change.removed))
      .map((change) => {
        const text = tokens.splice(0, change.count).join('');
        if (!change[own]) return text;
        const words = text.trimStart();
        return [
          text.slice(0, -words.length),
          own === 'added' ? html`<ins>${words}</ins>` : html`<del>${words}</del>`,
        ];
      });
  return { baseline: marked(old, 'removed'), experiment: marked(now, 'added') };
}
