import { fingerprint } from './fingerprint.js';
import { isRecord } from './json.js';

// Secrets that nobody declared as such: in a prompt, a command line, `extra_body` or `--meta`.

const SECRET_PATTERNS = [
  // The prefixes of well-known keys.
  /\b(?:sk|pk|gsk|hf|ghp|gho|xox[a-z]|github_pat)[-_][\w-]{12,}|\b(?:AKIA|AIza|eyJ)[\w.-]{16,}/g,
  /(?<=\bBearer )[\w.~+/=-]{8,}/g,
  /(?<=:\/\/[^\s/:@]{1,100}:)[^\s/@]+(?=@)/g,
  // The value of a flag or a field with a telling name.
  /(?<=(?:--[\w-]{0,30}(?:key|secret|token|password)(?:=| |",")|(?:api.?key|secret|token|password)(?:=|": ?")))[^\s"&]+/gi,
];

export function maskLikelySecrets(text: string, mask: string): string {
  return SECRET_PATTERNS.reduce((masked, pattern) => masked.replace(pattern, mask), text);
}

/** Request fields as a run stores them: by path, and with a hash for any text but a short word, since it may be a secret. */
export function storableFields(fields: object = {}, prefix = ''): Record<string, string | number | boolean> {
  const entries = Object.entries(fields).flatMap(([key, value]: [string, unknown]) => {
    if (isRecord(value) && !namesSecret(key))
      return Object.entries(storableFields(value, `${prefix}${key}.`));
    const plain =
      typeof value === 'number' ||
      typeof value === 'boolean' ||
      (typeof value === 'string' && /^[a-z]{1,8}$/.test(value));
    return [
      [`${prefix}${key}`, plain && !namesSecret(key) ? value : `#${fingerprint(value).slice(0, 6)}`] as const,
    ];
  });
  return Object.fromEntries(entries);
}

/** Whether a variable, flag or key of this name holds a secret. `max_tokens` and `sort_key` do not. */
export function namesSecret(name: string): boolean {
  return /((api|access|secret|private)[-_]?key|^-*key|token|secret|password|authorization|signature|^sig)$/i.test(
    name,
  );
}
