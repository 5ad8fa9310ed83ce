import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import * as z from 'zod';
import { InputError, messageOf } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import { describeIssue } from '../config/issues.js';
import type { Project } from '../config/project.js';
import type { DriftMethod } from '../drift/method.js';
import { DRIFT_METHODS } from '../drift/method-table.js';
import { type DerivedColumn, planDescriptors } from '../query/descriptors/derive.js';
import { type Descriptor, DESCRIPTORS } from '../query/descriptors/descriptor.js';
import { CannotTell } from '../stats/sample.js';
import { driftedColumnStatistics, driftStatistic } from '../suite/statistics/drift.js';
import type { SampleStatistic, Statistic } from '../suite/statistics/statistic.js';
import { STATISTICS } from '../suite/statistics/table.js';

type Optional<T, Key extends keyof T> = Omit<T, Key> & Partial<Pick<T, Key>>;

/** What a module named under `plugins` exports, by name or as its default; or what the library is given. */
export interface Plugin {
  statistics?: readonly Optional<SampleStatistic, 'describe' | 'params' | 'takes'>[];
  driftMethods?: readonly DriftMethod[];
  descriptors?: readonly Descriptor[];
}

/** The built-in tables with those of the plugins. */
export interface Extensions {
  statistics: readonly Statistic[];
  driftMethods: readonly DriftMethod[];
  /** The descriptors that the config sets up. */
  derived: readonly DerivedColumn[];
}

const callable = z.custom((value) => typeof value === 'function', 'expected a function');
const common = {
  name: z.string().min(1),
  compute: callable,
  params: z.looseObject({ safeParse: callable }).optional(),
};
const inputs = z.literal([1, 2]);

const pluginSchema = z.object({
  statistics: z
    .array(
      z.object({
        ...common,
        inputs,
        takes: z.enum(['number', 'string', 'any']).optional(),
        describe: callable.optional(),
      }),
    )
    .optional(),
  driftMethods: z
    .array(
      z.object({
        ...common,
        kinds: z.array(z.enum(['numerical', 'categorical', 'text'])).min(1),
        gives: z.enum(['p_value', 'distance', 'roc_auc']),
        threshold: z.number(),
        floor: z.number().optional(),
      }),
    )
    .optional(),
  descriptors: z
    .array(z.object({ ...common, inputs, gives: z.enum(['int', 'float', 'boolean', 'string']) }))
    .optional(),
});

export async function loadExtensions(
  project: Project | undefined,
  given: readonly Plugin[] = [],
  notice: (message: string) => void = () => {},
): Promise<Extensions> {
  const tables = {
    statistics: [...STATISTICS],
    driftMethods: [...DRIFT_METHODS],
    descriptors: [...DESCRIPTORS],
  };
  const add = (plugin: Plugin, file: string): void => {
    const refuse = (place: string | undefined, problem: string, remedy: string): never => {
      throw new InputError({ file, place, problem, remedy });
    };
    const { error } = pluginSchema.safeParse(plugin, { reportInput: true });
    const issue = error && describeIssue(error.issues, pluginSchema);
    if (issue) refuse(issue.path.join('.'), issue.problem, issue.remedy);
    const { statistics = [], driftMethods = [], descriptors = [] } = plugin;
    if (statistics.length + driftMethods.length + descriptors.length === 0)
      refuse(undefined, 'it adds nothing', 'Export a list named statistics, driftMethods or descriptors.');
    // A plugin gets copies, since sorting a run's own column would put its rows out of line for later tests.
    const methods = driftMethods.map((method): DriftMethod => ({
      ...method,
      compute: (experiment, baseline, options) =>
        guarded(method.name, () => method.compute(experiment.copy(), baseline.copy(), options)),
    }));
    const own = statistics.map((statistic): Statistic => ({
      describe: () => statistic.name,
      params: z.looseObject({}),
      takes: 'number',
      ...statistic,
      compute: (samples, params) =>
        guarded(statistic.name, () =>
          statistic.compute(
            samples.map((sample) => sample.copy()),
            params,
          ),
        ),
    }));
    const extend = <T extends { name: string }>(table: T[], entries: readonly T[]): void => {
      for (const entry of entries) {
        if (table.some(({ name }) => name === entry.name))
          refuse(undefined, `the name "${entry.name}" is taken`, 'Choose another.');
        table.push(entry);
      }
    };
    extend(tables.statistics, [...own, ...methods.map(driftStatistic)]);
    extend(tables.driftMethods, methods);
    extend(tables.descriptors, descriptors);
  };
  for (const [i, name] of (project?.config.plugins ?? []).entries()) {
    const file = path.resolve(project!.root, name);
    if (!fs.existsSync(file))
      throw project!.file.error(
        ['plugins', i],
        `there is no file ${shownPath(file)}`,
        'Give the path from this config.',
      );
    add(await importPlugin(file), shownPath(file));
  }
  for (const plugin of given) add(plugin, 'plugins');
  const rebound = driftedColumnStatistics(tables.driftMethods);
  return {
    ...tables,
    statistics: tables.statistics.map((known) => rebound.find(({ name }) => name === known.name) ?? known),
    derived: project ? planDescriptors(project, tables.descriptors, notice) : [],
  };
}

async function importPlugin(file: string): Promise<Plugin> {
  try {
    const module = (await import(pathToFileURL(file).href)) as Plugin & { default?: Plugin };
    return { ...module.default, ...module };
  } catch (error) {
    throw new InputError({
      file: shownPath(file),
      problem: `it could not be loaded: ${messageOf(error)}`,
      remedy: 'It must be a JavaScript module; the ending .mjs makes it an ES module.',
    });
  }
}

/** Whatever a plugin throws, and a result that is none, makes its test errored: never passed, and never a crash. */
function guarded<Result>(name: string, compute: () => Result): Result {
  let result: Result;
  try {
    result = compute();
  } catch (error) {
    throw new CannotTell(`${name}: ${messageOf(error)}`);
  }
  if (result instanceof Promise) {
    result.catch(() => {});
    throw new CannotTell(`${name}: compute must be synchronous`);
  }
  if (result === null || result === undefined) throw new CannotTell(`${name} gave no value`);
  return result;
}
