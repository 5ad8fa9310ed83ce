import { fingerprint } from './fingerprint.js';
import { isRecord } from './json.js';

// Secrets that nobody declared as such: in a prompt, a command line, `extra_body` or `--meta`.

export const MASK = '[redacted]';

const SECRET_PATTERNS = [
  // The prefixes of well-known keys.
  /\b(?:sk|pk|gsk|hf|ghp|gho|xox[a-z]|github_pat)[-_][\w-]{12,}|\b(?:AKIA|AIza|eyJ)[\w.-]{16,}/g,
  /(?<=\bBearer )[\w.~+/=-]{8,}/g,
  // The value of a flag or a field with a telling name.
  /(?<=(?:--[\w-]{0,30}(?:key|secret|token|password)(?:=| |",")|(?:api.?key|secret|token|password)(?:=|": ?")))[^\s"&]+/gi,
];

/** For text that is only shown, so its patterns may grow. */
export function maskLikelySecrets(text: string): string {
  return SECRET_PATTERNS.reduce((masked, pattern) => masked.replace(pattern, MASK), maskUrlPasswords(text));
}

/**
 * A command without the values of `--api-key VALUE`, `TOKEN=VALUE`, `Authorization: VALUE` and `user:password@`.
 * The app's fingerprint is taken of this, so masking more would make an unchanged app differ from its baseline.
 */
export function maskArguments(args: readonly string[]): string[] {
  return args.map((arg, i) => {
    const flag = args[i - 1] ?? '';
    if (/^--?[\w-]+$/.test(flag) && namesSecret(flag) && !arg.startsWith('-')) return MASK;
    const [, name = '', separator] = /^([\w-]+)(=|: )/.exec(arg) ?? [];
    return namesSecret(name) ? `${name}${separator}${MASK}` : maskUrlPasswords(arg);
  });
}

function maskUrlPasswords(text: string): string {
  return text.replace(/(:\/\/[^\s/:@]*:)[^\s/@]+@/g, `$1${MASK}@`);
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

/**
 * Whether a flag or key of this name holds a secret. `max_tokens` and `sort_key` do not. Fingerprints leave such values
 * out, so this rule cannot change.
 */
export function namesSecret(name: string): boolean {
  return /((api|access|secret|private)[-_]?key|^-*key|token|secret|password|authorization|signature|^sig)$/i.test(
    name,
  );
}

/** The wider rule for what is only shown, where hiding too much does no harm: any name whose last word is "key". */
export function mayNameSecret(name: string): boolean {
  return namesSecret(name) || /[^a-z]key$/i.test(name) || /[a-z]Key$/.test(name);
}
