import fs from 'node:fs';
import path from 'node:path';
import { applyEdits, modify } from 'jsonc-parser';
import type { AppConfig } from '../apps/chat.js';
import { InputError } from '../base/errors.js';
import { shownPath, writeAtomic } from '../base/files.js';
import type { Fields } from '../base/json.js';
import { shippedFile } from '../base/package.js';
import { CONFIG_FILE } from '../config/project.js';
import { RUN_CONFIG_FILE } from '../config/run-config.js';
import { SUITE_FILE } from '../config/suite-file.js';
import type { NewApp } from './app.js';
import type { ChosenColumns } from './documents.js';
import { extendGitignore, GITIGNORE, IGNORE_RULES } from './gitignore.js';
import type { Models } from './models.js';
import { schemaReference } from './paths.js';

export interface Initialized {
  folder: string;
  written: string[];
  /** Files that were there already, and are used as they are. */
  kept: string[];
  /** Files that were there already, and got further lines: at most `.gitignore`. */
  updated: string[];
  api_key_env: string | null;
  /** The user's own documents. Absent where the samples are used. */
  documents?: { path: string; count: number } & ChosenColumns;
  /** The one app. Absent where the sample apps are used. */
  app?: { name: string } & Pick<NewApp, 'kind' | 'description'>;
  /** What was skipped or assumed, and what is left to do. */
  notes: string[];
}

export interface Destination {
  folder: string;
  /** Overwrite the config, the run config and the suite. */
  force: boolean | undefined;
}

const SAMPLES = 'fixtures/documents.jsonl';

const shipped = (name: string): string => fs.readFileSync(shippedFile(name), 'utf8');

export function requireNoProject({ folder, force }: Destination): void {
  const file = path.join(folder, CONFIG_FILE);
  if (force || !fs.existsSync(file)) return;
  throw new InputError({
    file: shownPath(file),
    problem: 'there is a project here already',
    remedy: 'Choose another folder, or overwrite it with --force.',
  });
}

/** The shipped config, with the given parts in place of its own. */
export function configWith(
  models: Models | undefined,
  own: { documents?: unknown; apps?: Fields } = {},
): Fields {
  const { documents, apps, ...defaults } = JSON.parse(shipped(CONFIG_FILE)) as Fields & {
    apps: Record<string, AppConfig>;
  };
  // Some models accept only their default temperature, so none is set.
  const sampleApps = Object.entries(apps).map(
    ([name, app]) => [name, models ? { ...app, ...models.app, temperature: undefined } : app] as const,
  );
  return {
    documents: own.documents ?? documents,
    endpoints: models?.endpoints,
    apps: own.apps ?? Object.fromEntries(sampleApps),
    ...defaults,
    ...(models && { judge: models.judge }),
  };
}

/** Even --force spares the user's documents and ignore rules. */
function isKept({ folder, force }: Destination, name: string): boolean {
  return fs.existsSync(path.join(folder, name)) && (!force || name === SAMPLES || name === GITIGNORE);
}

/** The file that the project will have under this name: the user's, if that is kept, or else the shipped one. */
export function fileToBe(destination: Destination, name: string): string {
  return isKept(destination, name) ? path.join(destination.folder, name) : shippedFile(name);
}

/** With no `config`, the shipped one is copied. */
export function writeProject(
  destination: Destination,
  config: Fields | undefined,
  models: Models | undefined,
): Initialized {
  const { folder } = destination;
  const withSchema = (name: string, json: string): string =>
    applyEdits(
      json,
      modify(json, ['$schema'], schemaReference(folder, name), {
        getInsertionIndex: () => 0,
        formattingOptions: { insertSpaces: true, tabSize: 2 },
      }),
    );
  const files = {
    [CONFIG_FILE]: withSchema(
      CONFIG_FILE,
      config ? `${JSON.stringify(config, null, 2)}\n` : shipped(CONFIG_FILE),
    ),
    [RUN_CONFIG_FILE]: withSchema(RUN_CONFIG_FILE, shipped(RUN_CONFIG_FILE)),
    [SUITE_FILE]: shipped(SUITE_FILE),
    ...((!config || config.documents === SAMPLES) && { [SAMPLES]: shipped(SAMPLES) }),
    [GITIGNORE]: IGNORE_RULES,
  };
  const api_key_env = models?.endpoints.main.api_key_env ?? null;
  const result: Initialized = { folder, written: [], kept: [], updated: [], api_key_env, notes: [] };
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(folder, name);
    if (!isKept(destination, name)) {
      writeAtomic(file, content);
      result.written.push(name);
    } else if (name === GITIGNORE) {
      const { added, lacking } = extendGitignore(file);
      (added.length > 0 ? result.updated : result.kept).push(name);
      if (added.length > 0) result.notes.push(`Added ${added.join(' and ')} to ${GITIGNORE}.`);
      if (lacking.length > 0)
        result.notes.push(
          `${GITIGNORE} may not ignore ${lacking.join(' and ')}. Check it: the store holds your documents, and .env your keys.`,
        );
    } else result.kept.push(name);
  }
  return result;
}
