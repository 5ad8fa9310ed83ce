import fs from 'node:fs';
import path from 'node:path';
import { readText } from '../base/decode.js';
import { InputError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { JsonFile, type KeyPath } from './json-file.js';
import type { EmbeddingsConfig } from './metrics.js';
import {
  type AppConfig,
  type Config,
  configSchema,
  DEFAULT_JUDGE,
  type DocumentsConfig,
  type JudgeConfig,
} from './schema.js';

export const CONFIG_FILE = 'sumdrift.json';
export const BUILTIN = 'builtin';
export const PLACEHOLDER = '{raw_document}';

const DEFAULT_PROMPT = `Summarize this document in three sentences.\n\n${PLACEHOLDER}`;

/** The thing under test, with every default filled in and every prompt file read. */
export interface App extends Omit<AppConfig, 'prompt_file' | 'system_prompt_file' | 'description'> {
  name: string;
  endpoint: string;
  model: string;
  prompt: string;
}

export interface Judge extends JudgeConfig {
  endpoint: string;
  model: string;
}

export interface Embeddings extends EmbeddingsConfig {
  endpoint: string;
}

export interface Project {
  file: JsonFile;
  /** The folder that the config's paths are relative to. */
  root: string;
  config: Config;
  documents: DocumentsConfig;
  /** In the file's order; the first is the default. */
  apps: App[];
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
  const config = file.parse(configSchema);
  const root = path.dirname(path.resolve(configPath));
  if (Object.hasOwn(config.endpoints, BUILTIN)) {
    throw file.error(
      ['endpoints', BUILTIN],
      `"${BUILTIN}" always exists and takes no settings`,
      'Remove it, or give this endpoint another name.',
    );
  }
  const apps = file.keysAt(['apps']).map((name) => resolveApp(name, config, file, root));
  if (apps.length === 0) throw file.error(['apps'], 'there is no app', 'Add one, such as "basic": {}.');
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
    config,
    documents: { ...documents, path: path.resolve(root, documents.path) },
    apps,
    embeddings,
    judge: { ...judge, ...resolveModel(judge, 'heuristic', ['judge'], config, file) },
  };
}

export function findApp(project: Project, name: string | undefined): App {
  const app = project.apps.find((candidate) => name === undefined || candidate.name === name);
  if (app) return app;
  const names = project.apps.map((candidate) => candidate.name);
  throw project.file.error(['apps'], `there is no app "${name}"`, suggest(name!, names, 'apps'));
}

function resolveApp(name: string, config: Config, file: JsonFile, root: string): App {
  const app = config.apps[name];
  const at = ['apps', name];
  if (!app || !Object.hasOwn(config.apps, name))
    throw file.error(at, 'this name is reserved', 'Choose another.');
  const read = (key: 'prompt' | 'system_prompt'): string | undefined => {
    const promptFile = app[`${key}_file`];
    if (promptFile === undefined) return app[key];
    if (app[key] !== undefined)
      throw file.error([...at, key], `both "${key}" and "${key}_file" are set`, 'Keep one.');
    // A checkout on Windows must not make it another app.
    return readText(path.resolve(root, promptFile)).replaceAll('\r\n', '\n');
  };
  const prompt = read('prompt') ?? DEFAULT_PROMPT;
  if (!prompt.includes(PLACEHOLDER)) {
    throw file.error(
      [...at, app.prompt_file ? 'prompt_file' : 'prompt'],
      `the prompt has no ${PLACEHOLDER}, so the model would never see the document`,
      `Put ${PLACEHOLDER} where the document's text belongs.`,
    );
  }
  const { prompt_file, system_prompt_file, description, ...settings } = app;
  return {
    ...settings,
    name,
    ...resolveModel(app, 'ranked', at, config, file),
    prompt,
    system_prompt: read('system_prompt'),
  };
}

function resolveModel(
  given: { endpoint?: string; model?: string },
  builtinModel: string,
  at: KeyPath,
  config: Config,
  file: JsonFile,
): { endpoint: string; model: string } {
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
