import { mayNameSecret } from '../../base/secrets.js';
import type { Environment } from '../../config/env.js';
import { createRedactor, type Redactor } from '../../llm/secrets.js';

/** A crash often prints the key that was refused, and the message would be stored. */
export function environmentRedactor(env: Environment): Redactor {
  return createRedactor(
    Object.entries(env).flatMap(([name, value]) =>
      value && value.length >= 8 && mayNameSecret(name) ? [value] : [],
    ),
  );
}
