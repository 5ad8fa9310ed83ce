import fs from 'node:fs';
import path from 'node:path';
import type * as z from 'zod';
import { commandLine, flagWords } from '../base/command-line.js';
import { InputError } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import { clip, plural } from '../base/format.js';
import type { Fields } from '../base/json.js';
import { RUN_CONFIG_FILE } from '../config/run-config.js';
import { SUITE_FILE } from '../config/suite-file.js';
import type { AppOptions } from '../init/app.js';
import type { DocumentOptions } from '../init/documents.js';
import { type ModelOptions, modelsOf } from '../init/models.js';
import {
  configWith,
  type Destination,
  fileToBe,
  type Initialized,
  requireNoProject,
  writeProject,
} from '../init/project-files.js';
import { realFolder } from '../init/paths.js';
import { STORE_FOLDER } from '../store/store.js';
import { boolean, checkOptions, choice, conflict, needs, schemaOf, text } from './options.js';

export interface InitOptions extends ModelOptions {
  /** Default: the working folder. */
  folder?: string;
  /** Overwrite files that exist. */
  force?: boolean;
}

export interface CreateProjectOptions extends InitOptions, DocumentOptions, AppOptions {
  /** The folder that paths are relative to, and in which `command` works. Default: the working folder. */
  cwd?: string;
}

const modelShape = { provider: text, model: text, judgeModel: text, baseUrl: text, apiKeyEnv: text };
const ownShape = {
  documents: text,
  textColumn: text,
  idColumn: text,
  encoding: text,
  decimal: choice(['.', ',']),
  sheet: text,
  command: text,
  url: text,
  requestField: text,
  replyField: text,
};
const flagShape = { ...ownShape, ...modelShape, force: boolean };
const FLAGS = Object.keys(flagShape) as (keyof typeof flagShape)[];

const initSchema = schemaOf<InitOptions>({ ...modelShape, folder: text, force: boolean });
const createSchema: z.ZodType<CreateProjectOptions> = schemaOf<CreateProjectOptions>({
  ...flagShape,
  folder: text,
  cwd: text,
}).check(
  conflict('command', 'url'),
  ...(['textColumn', 'idColumn', 'encoding', 'decimal', 'sheet'] as const).map((name) =>
    needs(name, 'documents'),
  ),
  ...(['requestField', 'replyField'] as const).map((name) => needs(name, 'url')),
);

const APP_NAME = 'summarizer';

/** Writes the sample project, which runs as it is. For the user's own documents or code there is `createProject`. */
export function initProject(options: InitOptions = {}): Initialized {
  checkOptions(initSchema, options);
  const own = Object.entries(options).find(
    ([name, value]) => Object.hasOwn(ownShape, name) && value !== undefined,
  );
  if (own)
    throw new InputError({
      place: own[0],
      problem: 'initProject writes only the sample project',
      remedy: 'Call "await createProject(options)", which takes the same options and this one.',
    });
  return writeSamples({ folder: path.resolve(options.folder ?? '.'), force: options.force }, options);
}

function writeSamples(destination: Destination, options: ModelOptions): Initialized {
  requireNoProject(destination);
  const models = modelsOf(options);
  return writeProject(destination, models && configWith(models), models);
}

/** Writes a project that runs as it is. Nothing is written until the documents are known to be fit for a run. */
export async function createProject(options: CreateProjectOptions = {}): Promise<Initialized> {
  checkOptions(createSchema, options);
  const { documents: given, command, url } = options;
  const cwd = path.resolve(options.cwd ?? '.');
  const folder = path.resolve(cwd, options.folder ?? '.');
  const destination = { folder, force: options.force };
  if ((given ?? command ?? url) === undefined) return writeSamples(destination, options);

  requireNoProject(destination);
  const isCode = (command ?? url) !== undefined;
  const models = modelsOf(isCode ? { ...options, model: options.model ?? options.judgeModel } : options);
  const { commandApp, promptApp, routeApp } = await import('../init/app.js');
  const app =
    command !== undefined
      ? commandApp(command, folder, cwd)
      : url !== undefined
        ? routeApp(url, options)
        : promptApp(models);
  const location = given === undefined ? undefined : locate(given, cwd, folder);
  const retry = (textColumn: string): string =>
    commandLine(
      'init',
      ...(folder === cwd ? [] : [options.folder!]),
      ...flagWords({ ...options, textColumn }, FLAGS),
    );
  const documents =
    location === undefined
      ? undefined
      : await (await import('../init/documents.js')).chooseDocuments(location, folder, options, retry);
  const config = configWith(models, { documents: documents?.config, apps: { [APP_NAME]: app.settings } });
  const checked = await checkAsRun(destination, config, location);

  const result = writeProject(destination, config, models);
  return {
    ...result,
    documents: documents && { path: location!, count: checked.count, ...documents.columns },
    app: { name: APP_NAME, kind: app.kind, description: app.description },
    notes: [...checked.notes, ...(documents?.notes ?? []), ...app.notes, ...result.notes],
  };
}

/** From the working folder, as any path that is typed; failing that, from the project's. */
function locate(given: string, cwd: string, folder: string): string {
  if (!given)
    throw new InputError({
      place: '--documents',
      problem: 'the path is empty',
      remedy: 'Name a file or a folder.',
    });
  const places = [cwd, folder].map((start) => path.resolve(start, given));
  return places.find((place) => fs.existsSync(place)) ?? places[0]!;
}

/** A dry run of the project that is about to be written, so that init refuses all that the first run would. */
async function checkAsRun(
  destination: Destination,
  config: Fields,
  location: string | undefined,
): Promise<{ count: number; notes: string[] }> {
  const { estimateRun } = await import('./dry-run.js');
  const { hashedIdsNotice } = await import('../documents/read.js');
  const notices: string[] = [];
  const { documents, files } = await estimateRun({
    cwd: realFolder(destination.folder),
    config: {
      ...config,
      ...(location === undefined && { documents: fileToBe(destination, String(config.documents)) }),
      run_config: fileToBe(destination, RUN_CONFIG_FILE),
      tests: fileToBe(destination, SUITE_FILE),
    },
    notice: (message) => notices.push(message),
  });
  // The choice of the id is explained on its own.
  const notes = notices.filter((message) => message !== hashedIdsNotice(shownPath(location ?? '')));
  const short = files?.short.map(({ file }) => file) ?? [];
  if (short.length > 0)
    notes.push(
      `${plural(short.length, 'file has', 'files have')} very few words: ${clip(short.join(', '), 200)}`,
    );
  if (fs.existsSync(path.join(destination.folder, STORE_FOLDER)))
    notes.push(
      `The runs in ${STORE_FOLDER} are kept, and so is their baseline. If they are of other documents or another app, delete that folder.`,
    );
  return { count: documents, notes };
}
