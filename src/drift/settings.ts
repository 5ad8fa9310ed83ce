import { InputError } from '../base/errors.js';
import { COLUMN_KINDS, driftSchema, type DriftSettings, type MethodChoice } from '../config/drift.js';
import { describeIssue } from '../config/issues.js';
import type { KeyPath } from '../config/json-file.js';
import type { Project } from '../config/project.js';
import type { ErrorAtKey } from './plan.js';

/** The settings that a caller gave, laid over the config's. An error is reported where its key came from. */
export function driftSettings(
  given: DriftSettings,
  project: Project | undefined,
): { settings: DriftSettings; errorAt: ErrorAtKey } {
  const flagError: ErrorAtKey = (path, problem, remedy) =>
    new InputError({ place: flagOf(path), problem, remedy });
  const { error } = driftSchema.safeParse(given, { reportInput: true });
  if (error) {
    const { path, problem, remedy } = describeIssue(error.issues, driftSchema);
    throw flagError(path, problem, remedy);
  }
  const configured = project?.config.drift ?? {};
  const settings = mergeSettings(configured, given);
  for (const kind of COLUMN_KINDS) settings[kind] = mergeSettings(configured[kind], given[kind]);
  const byColumn = new Map(Object.entries(configured.by_column ?? {}));
  for (const [name, own] of Object.entries(given.by_column ?? {}))
    byColumn.set(name, mergeSettings(byColumn.get(name), own));
  settings.by_column = Object.fromEntries(byColumn);
  const isGiven = (path: KeyPath): boolean =>
    path.reduce<unknown>((value, key) => (value as Record<string, unknown> | undefined)?.[key], given) !==
    undefined;
  return {
    settings,
    errorAt: (path, problem, remedy) =>
      project && !isGiven(path)
        ? project.file.error(['drift', ...path], problem, remedy)
        : flagError(path, problem, remedy),
  };
}

/** A threshold goes with its method: another method does not inherit it. */
function mergeSettings<T extends MethodChoice>(under: T | undefined, given: T | undefined): T {
  const defined = Object.entries(given ?? {}).filter(([, value]) => value !== undefined);
  const replaced = given?.method !== undefined && given.method !== under?.method;
  return { ...under, ...(replaced && { threshold: undefined }), ...Object.fromEntries(defined) } as T;
}

function flagOf([first, second, third]: KeyPath): string {
  if (first === 'by_column')
    return third === undefined ? `the settings of ${second}` : `--column-${third} ${second}`;
  return `--${[first, typeof second === 'string' ? second : []].flat().join('-').replaceAll('_', '-')}`;
}
