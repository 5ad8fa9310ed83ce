// What can be seen of a summary without a model.

const PREAMBLE =
  /^\W{0,4}(?:(?:sure|certainly|of course|absolutely|okay|ok)\s*[!,.]|(?:here(?:'s|’s| is| are)|below is)\b|(?:summary|tl;?dr)\W{0,3}\s*:|(?:bien sûr|voici|gerne|hier ist|claro|aquí)\b)/i;
const MARKDOWN = /^[ \t]{0,8}(?:#{1,6}\s|[-*•]\s|\d{1,2}[.)]\s|\|.*\||```)|\*\*[^*\n]{1,200}\*\*/m;
const SCRIPTS = [
  'Latin',
  'Cyrillic',
  'Greek',
  'Arabic',
  'Hebrew',
  'Devanagari',
  'Bengali',
  'Tamil',
  'Thai',
  'Hangul',
].map((name) => `\\p{sc=${name}}`);
/** Japanese mixes three scripts, so they count as one with Chinese. */
const SCRIPT_PATTERNS = [...SCRIPTS, '[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}]'].map(
  (script) => new RegExp(script, 'gu'),
);
/** So many characters tell a text's script. */
const SCRIPT_SAMPLE = 600;
const PHRASE_WORDS = 5;

/** Whether it opens by speaking to the user, as in "Sure! Here is a summary:". */
export function hasPreamble(text: string): boolean {
  return PREAMBLE.test(text);
}

export function hasMarkdown(text: string): boolean {
  return MARKDOWN.test(text);
}

/** The share of the runs of five words that came before. */
export function repeatedShare(words: readonly string[]): number {
  const runs = Math.max(0, words.length - PHRASE_WORDS + 1);
  const distinct = new Set<string>();
  for (let i = 0; i < runs; i++) distinct.add(words.slice(i, i + PHRASE_WORDS).join(' '));
  return runs && 1 - distinct.size / runs;
}

/** A number for the script that most of the text's first letters are in; -1 where it has none that is known. */
export function scriptOf(text: string): number {
  const start = text.slice(0, SCRIPT_SAMPLE);
  if (!/[^\0-\u024f\u2000-\u20cf]/.test(start)) return /[a-z]/i.test(start) ? 0 : -1;
  const counts = SCRIPT_PATTERNS.map((pattern) => start.match(pattern)?.length ?? 0);
  return Math.max(...counts) > 0 ? counts.indexOf(Math.max(...counts)) : -1;
}
