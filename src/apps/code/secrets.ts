import { namesSecret } from '../../base/secrets.js';
import type { Environment } from '../../config/env.js';
import { createRedactor, MASK, type Redactor } from '../../llm/secrets.js';

/** A crash often prints the key that was refused, and the message would be stored. */
export function environmentRedactor(env: Environment): Redactor {
  return createRedactor(
    Object.entries(env).flatMap(([name, value]) =>
      value && value.length >= 8 && (namesSecret(name) || name.endsWith('_KEY')) ? [value] : [],
    ),
  );
}

/** A command without the values of `--api-key VALUE`, `TOKEN=VALUE`, `Authorization: VALUE` and `user:password@`. */
export function maskArguments(args: readonly string[]): string[] {
  return args.map((arg, i) => {
    const flag = args[i - 1] ?? '';
    if (/^--?[\w-]+$/.test(flag) && namesSecret(flag) && !arg.startsWith('-')) return MASK;
    const [, name = '', separator] = /^([\w-]+)(=|: )/.exec(arg) ?? [];
    return namesSecret(name)
      ? `${name}${separator}${MASK}`
      : arg.replace(/(:\/\/[^\s/:@]*:)[^\s/@]+@/g, `$1${MASK}@`);
  });
}
