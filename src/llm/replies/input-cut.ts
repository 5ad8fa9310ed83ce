import { spacedWordCount } from '../../text/words.js';
import type { Message } from '../chat.js';

/** Half of a context of 256 tokens, as Ollama may keep only half. A lower count is a placeholder, not a cut. */
const SMALLEST_CUT = 128;

/** Scripts without spaces between words, and more characters a token than any tokenizer averages in them. */
const UNSPACED: [script: RegExp, charactersPerToken: number][] = [
  [/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]+/gu, 3],
  [/[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{sc=Tibetan}]+/gu, 6],
];

/**
 * Whether the server read fewer tokens than the prompt can have, as Ollama does when it cuts long input.
 * In other scripts, tokenizers need a token a word or more.
 */
export function inputWasCut(messages: readonly Message[], promptTokens: number | null): boolean {
  if (promptTokens === null || promptTokens < SMALLEST_CUT) return false;
  let fewest = 0;
  for (let { content } of messages) {
    for (const [script, charactersPerToken] of UNSPACED) {
      const rest = content.replace(script, '');
      fewest += (content.length - rest.length) / charactersPerToken;
      content = rest;
    }
    fewest += spacedWordCount(content);
  }
  return promptTokens < 0.9 * fewest;
}
