import { clip } from '../base/format.js';
import { MASK } from '../base/secrets.js';

const LINE_LENGTH = 300;

/** Keeps keys out of whatever a server sends back. */
export interface Redactor {
  /** A model's reply. A dummy key, such as "test" or "ollama", is an ordinary word here and stays. */
  reply(text: string): string;
  /** Text for a message: one short line with no secret and no control character. */
  line(text: string): string;
}

/** Whether a secret is too long or too odd to turn up in prose by chance. */
const isDistinctive = (secret: string): boolean =>
  /^[A-Za-z ]*$/.test(secret) ? secret.length >= 12 && !secret.includes(' ') : secret.length >= 8;

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** A secret as it is, and as JSON and addresses write it. */
function spellings(secret: string): string[] {
  const json = JSON.stringify(secret).slice(1, -1);
  return [...new Set([secret, json, json.replaceAll('/', '\\/'), encodeURIComponent(secret)])].map(escaped);
}

/** `secrets` may grow later, as a key is renewed. */
export function createRedactor(secrets: readonly string[]): Redactor {
  let [count, redactor] = [secrets.length, redactorOf(secrets)];
  const current = (): Redactor => {
    if (secrets.length !== count) [count, redactor] = [secrets.length, redactorOf(secrets)];
    return redactor;
  };
  return { reply: (text) => current().reply(text), line: (text) => current().line(text) };
}

function redactorOf(secrets: readonly string[]): Redactor {
  // The longest secret is matched first, since one secret may hold another.
  const sorted = secrets.toSorted((a, b) => b.length - a.length);
  const anywhere = sorted.filter(isDistinctive).flatMap(spellings);
  const asWords = sorted
    .filter((secret) => secret.length >= 3)
    .map((secret) => `(?<!\\w)${escaped(secret)}(?!\\w)`);
  const masker = (patterns: string[]): ((text: string) => string) => {
    const pattern = new RegExp(patterns.join('|'), 'g');
    return (text) => (patterns.length > 0 ? text.replace(pattern, MASK) : text);
  };
  const maskAll = masker([...anywhere, ...asWords]);
  return {
    reply: masker(anywhere),
    // Masking comes first: a key that was cut in two would no longer match.
    line: (text) =>
      clip(
        maskAll(text)
          .replace(/[\s\p{Cc}\p{Cf}\uFFFD]+/gu, ' ')
          .trim(),
        LINE_LENGTH,
      ),
  };
}
