import fs from 'node:fs';
import path from 'node:path';
import type { App } from '../apps/app.js';
import { loadApps, noApp } from '../apps/kinds.js';
import { commandLine } from '../base/command-line.js';
import { onceEach } from '../base/objects.js';
import { suggest } from '../base/suggest.js';
import type { Environment } from '../config/env.js';
import {
  findConfig,
  type InlineConfig,
  inlineProject,
  loadProject,
  noProject,
  type Project,
} from '../config/project.js';
import { loadRunConfig, RUN_CONFIG_FILE, type RunConfig } from '../config/run-config.js';
import { SUITE_FILE } from '../config/suite-file.js';
import { Catalog } from '../store/catalog.js';
import { Store, STORE_FOLDER } from '../store/store.js';
import type { Extensions, Plugin } from './plugins.js';

/** What every job takes. */
export interface WorkspaceOptions {
  /** The folder that paths are relative to. Default: the working folder. */
  cwd?: string;
  /** The path of `sumdrift.json`, or its content. Default: the nearest one from `cwd` upward, if any. */
  config?: string | InlineConfig;
  /** Default: `.sumdrift` beside the config. */
  store?: string;
  /** Default: `process.env`. */
  env?: Environment;
  /** Told, once each, of what was skipped or assumed. */
  notice?: (message: string) => void;
  /** Statistics, drift methods and descriptors, besides those of the config's `plugins`. */
  plugins?: readonly Plugin[];
}

/** Where a job runs: a project, if there is one, and a store. */
export class Workspace {
  readonly cwd: string;
  readonly env: Environment;
  readonly project: Project | undefined;
  /** The project's apps; the first is the default. */
  readonly apps: readonly App[];
  readonly root: string;
  readonly store: Store;
  readonly notice: (message: string) => void;
  #extensions: Promise<Extensions> | undefined;

  constructor(private readonly options: WorkspaceOptions) {
    this.cwd = path.resolve(options.cwd ?? '.');
    this.env = options.env ?? process.env;
    this.notice = onceEach(options.notice);
    const config = options.config ?? findConfig(this.cwd);
    this.project =
      typeof config === 'string'
        ? loadProject(this.resolve(config))
        : config && inlineProject(config, this.cwd);
    this.apps = this.project ? loadApps(this.project) : [];
    this.root = this.project?.root ?? this.cwd;
    const configured = path.resolve(this.root, this.project?.config.store ?? STORE_FOLDER);
    this.store = new Store(options.store === undefined ? configured : this.resolve(options.store));
  }

  resolve(file: string): string {
    return path.resolve(this.cwd, file);
  }

  requireProject(): Project {
    if (!this.project) throw noProject(this.cwd);
    return this.project;
  }

  /** The app of this name; with none, the first. */
  app(name?: string): App {
    const { file } = this.requireProject();
    const app = this.apps.find((candidate) => name === undefined || candidate.name === name);
    if (app) return app;
    if (this.apps.length === 0) throw noApp(this.requireProject());
    const names = this.apps.map((candidate) => candidate.name);
    throw file.error(['apps'], `there is no app "${name}"`, suggest(name!, names, 'apps'));
  }

  catalog(baselines?: readonly string[]): Promise<Catalog> {
    return Catalog.read(this.store, this.cwd, baselines);
  }

  /** Loads the plugins on first use, so that a command that needs none runs none of their code. */
  extensions(): Promise<Extensions> {
    return (this.#extensions ??= import('./plugins.js').then(({ loadExtensions }) =>
      loadExtensions(this.project, this.options.plugins, this.notice),
    ));
  }

  /** With those of the plugins; undefined where there are none, and the built-in table applies. */
  async statistics(): Promise<Extensions['statistics'] | undefined> {
    return (this.project?.config.plugins ?? this.options.plugins) && (await this.extensions()).statistics;
  }

  /** The columns that the config's descriptors add to every run. */
  async derived(): Promise<Extensions['derived']> {
    return this.project?.config.descriptors ? (await this.extensions()).derived : [];
  }

  /** The run config that was named, or the project's; undefined where there is none. */
  runConfig(named?: string): RunConfig | undefined {
    const file = this.#projectFile(named, this.project?.config.run_config, RUN_CONFIG_FILE);
    return file === undefined ? undefined : loadRunConfig(file);
  }

  /** The suite file that was named, or the project's; undefined where there is none. */
  suitePath(named?: string): string | undefined {
    return this.#projectFile(named, this.project?.config.tests, SUITE_FILE);
  }

  /** A command line for a user to type, which leads to this same project and store. */
  command(...words: string[]): string {
    const { config, store } = this.options;
    return commandLine(
      ...words,
      ...(config && typeof config === 'string' ? ['--config', config] : []),
      ...(store ? ['--store', store] : []),
    );
  }

  #projectFile(named: string | undefined, configured: string | undefined, usual: string): string | undefined {
    if (named !== undefined) return this.resolve(named);
    const file = path.resolve(this.root, configured ?? usual);
    return configured !== undefined || (!this.project?.inline && fs.existsSync(file)) ? file : undefined;
  }
}
