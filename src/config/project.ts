import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { JsonFile, type KeyPath } from './json-file.js';
import type { EmbeddingsConfig } from './metrics.js';
import { configSchema, DEFAULT_JUDGE, type DocumentsConfig, type JudgeConfig } from './schema.js';

export const CONFIG_FILE = 'sumdrift.json';
export const BUILTIN = 'builtin';

export interface ModelChoice {
  endpoint: string;
  model: string;
}

export type Judge = JudgeConfig & ModelChoice;

export interface Embeddings extends EmbeddingsConfig {
  endpoint: string;
}

/** The library can be given documents and an app beside the config. */
const inlineSchema = configSchema.extend({
  documents: configSchema.shape.documents.optional(),
  apps: configSchema.shape.apps.default({}),
  /** The limits of an app that is given as a function. */
  function: z.looseObject({}).optional(),
});
type ProjectConfig = z.infer<typeof inlineSchema>;

/** What `sumdrift.json` holds, with `documents` and `apps` optional. */
export type InlineConfig = z.input<typeof inlineSchema>;

export interface Project {
  file: JsonFile;
  /** The folder that the config's paths are relative to. */
  root: string;
  /** The config was given as an object, so no file beside it belongs to the project unless it is named. */
  inline: boolean;
  config: ProjectConfig;
  /** Undefined only where the config is inline. */
  documents: DocumentsConfig | undefined;
  judge: Judge;
  embeddings: Embeddings | undefined;
}

/** The nearest `sumdrift.json` from `folder` upward. */
export function findConfig(folder: string): string | undefined {
  const file = path.join(folder, CONFIG_FILE);
  if (fs.existsSync(file)) return file;
  return folder === path.dirname(folder) ? undefined : findConfig(path.dirname(folder));
}

export function loadProject(configPath: string): Project {
  const file = JsonFile.read(configPath);
  return projectOf(file, file.parse(configSchema), path.dirname(path.resolve(configPath)), false);
}

/** The project of a config that is an object. Its paths are relative to `root`. */
export function inlineProject(config: InlineConfig, root: string): Project {
  const file = JsonFile.of('the given config', config);
  return projectOf(file, file.parse(inlineSchema), root, true);
}

function projectOf(file: JsonFile, config: ProjectConfig, root: string, inline: boolean): Project {
  if (Object.hasOwn(config.endpoints, BUILTIN)) {
    throw file.error(
      ['endpoints', BUILTIN],
      `"${BUILTIN}" always exists and takes no settings`,
      'Remove it, or give this endpoint another name.',
    );
  }
  const documents = typeof config.documents === 'string' ? { path: config.documents } : config.documents;
  const judge = config.judge ?? DEFAULT_JUDGE;
  const embeddings = config.embeddings && {
    ...config.embeddings,
    ...resolveModel(config.embeddings, '', ['embeddings'], config, file),
  };
  if (embeddings?.endpoint === BUILTIN)
    throw file.error(['embeddings'], 'the builtin endpoint has no embeddings', 'Name an endpoint that has.');
  return {
    file,
    root,
    inline,
    config,
    documents: documents && {
      ...documents,
      path: path.resolve(root, documents.path),
      formats: config.document_formats,
    },
    embeddings,
    judge: { ...judge, ...resolveModel(judge, 'heuristic', ['judge'], config, file) },
  };
}

/** Fills in the endpoint and model of the settings at `at`, where the config leaves no doubt of them. */
export function resolveModel(
  given: { endpoint?: string; model?: string },
  builtinModel: string,
  at: KeyPath,
  config: ProjectConfig,
  file: JsonFile,
): ModelChoice {
  const own = Object.keys(config.endpoints);
  const known = [...own, BUILTIN];
  if (given.endpoint === undefined && own.length > 1) {
    throw file.error([...at, 'endpoint'], '"endpoint" is missing', `Name one of: ${known.join(', ')}.`);
  }
  const endpoint = given.endpoint ?? known[0]!;
  if (!known.includes(endpoint)) {
    throw file.error(
      [...at, 'endpoint'],
      `there is no endpoint "${endpoint}"`,
      suggest(endpoint, known, 'endpoints'),
    );
  }
  const model = given.model ?? (endpoint === BUILTIN ? builtinModel : undefined);
  if (!model)
    throw file.error([...at, 'model'], '"model" is missing', `Name a model of the endpoint "${endpoint}".`);
  return { endpoint, model };
}

export function noProject(folder: string): InputError {
  return new InputError({
    problem: `no ${CONFIG_FILE} in ${folder} or a folder above it`,
    remedy: 'Run "sumdrift init" to write one, or name one with --config.',
  });
}
