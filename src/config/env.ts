import fs from 'node:fs';
import path from 'node:path';
import { readText } from '../base/decode.js';

export type Environment = Record<string, string | undefined>;

/** The environment, with what it lacks or leaves empty taken from a `.env` file in `folder`. */
export async function withDotEnv(env: Environment, folder: string): Promise<Environment> {
  const file = path.join(folder, '.env');
  // A Python virtual environment is often a folder of this name.
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return env;
  const { default: dotenv } = await import('dotenv');
  const merged = { ...env };
  for (const [name, value] of Object.entries(dotenv.parse(readText(file)))) merged[name] ||= value;
  return merged;
}

export function isCi(env: Environment): boolean {
  return !['', '0', 'false'].includes((env.CI ?? '').toLowerCase());
}
