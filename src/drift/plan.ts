/** From settings and column names to a plan. It needs no rows. */
import { suggest } from '../base/suggest.js';
import { COLUMN_KINDS, type DriftSettings, type MethodChoice } from '../config/drift.js';
import type { KeyPath } from '../config/json-file.js';
import type { Comparison, Shape } from '../query/frame.js';
import { isIdName, kindsOf } from './kinds.js';
import type { ColumnKind, DriftMethod } from './method.js';
import { findDriftMethod } from './method-table.js';
import type { ColumnDrift, LeftOut } from './result.js';
import { columnNames, columnType } from './run-rows.js';

/** Makes an error that points at a key of the settings. */
export type ErrorAtKey = (path: KeyPath, problem: string, remedy: string) => Error;

export interface PlannedColumn {
  name: string;
  role?: ColumnDrift['role'];
  /** Asked for by name, and so compared even if it looks like an id or matches a pattern of `exclude`. */
  named: boolean;
  /** Where the settings fix it. */
  kind?: ColumnKind;
  bounds: { lower?: number; upper?: number };
}

export interface DriftPlan {
  settings: DriftSettings;
  columns: PlannedColumn[];
  leftOut: LeftOut[];
  methods: readonly DriftMethod[];
  /** With no method, the default one applies. */
  methodFor(name: string, kind: ColumnKind): { method?: DriftMethod; threshold?: number };
}

/** Checks the methods, thresholds and bounds, which do not depend on the runs. */
export function checkMethods(
  settings: DriftSettings,
  methods: readonly DriftMethod[],
  errorAt: ErrorAtKey,
): void {
  const check = (path: KeyPath, { method: name, threshold }: MethodChoice = {}, kind?: ColumnKind): void => {
    if (name === undefined) return;
    const method = findDriftMethod(name, methods);
    const fitting = methods.filter(({ kinds }) => !kind || kinds.includes(kind)).map((known) => known.name);
    if (!method)
      throw errorAt([...path, 'method'], `unknown drift method "${name}"`, suggest(name, fitting, 'methods'));
    if (!fitting.includes(method.name))
      throw errorAt(
        [...path, 'method'],
        `${name} is not for ${kind} columns`,
        `Use one of ${fitting.join(', ')}.`,
      );
    if (method.gives !== 'distance' && threshold !== undefined && threshold >= 1)
      throw errorAt(
        [...path, 'threshold'],
        `${threshold} is no threshold for ${name}`,
        'Write a number below 1.',
      );
  };
  check([], settings);
  for (const kind of COLUMN_KINDS) check([kind], settings[kind], kind);
  for (const [name, own] of Object.entries(settings.by_column ?? {})) {
    check(['by_column', name], own, own.kind);
    if ((own.lower ?? -Infinity) > (own.upper ?? Infinity))
      throw errorAt(['by_column', name, 'lower'], 'the lower bound is above the upper one', 'Swap them.');
  }
}

export function requireKnown(
  runs: readonly Shape[],
  names: readonly string[],
  path: KeyPath,
  errorAt: ErrorAtKey,
): void {
  const known = columnNames(runs);
  const absent = names.find((name) => !known.includes(name));
  if (absent !== undefined)
    throw errorAt(path, `there is no column "${absent}"`, suggest(absent, known, 'columns'));
}

/** `*` stands for any characters. No regular expression is built, since many stars would make it slow. */
function matches(pattern: string, name: string): boolean {
  const [first, ...pieces] = pattern.split('*') as [string, ...string[]];
  const last = pieces.pop()!;
  let from = first.length;
  for (const piece of pieces) {
    const at = name.indexOf(piece, from);
    if (at < 0) return false;
    from = at + piece.length;
  }
  return name.startsWith(first) && name.slice(from).endsWith(last);
}

export function planDrift(
  settings: DriftSettings,
  { experiment, baselines }: Comparison<Shape>,
  methods: readonly DriftMethod[],
  errorAt: ErrorAtKey,
  { allowAbsentExcluded = false } = {},
): DriftPlan {
  checkMethods(settings, methods, errorAt);
  const runs = [experiment, ...baselines];
  const { target, prediction, exclude = [] } = settings;
  const byColumn = new Map(Object.entries(settings.by_column ?? {}));
  for (const key of ['columns', 'target', 'prediction'] as const)
    requireKnown(runs, [settings[key] ?? []].flat(), [key], errorAt);
  // A pattern need not match any column. One that is a column's own name stands for that column alone.
  const patterns = exclude.filter((entry) => entry.includes('*') && !columnNames(runs).includes(entry));
  const names = exclude.filter((entry) => !patterns.includes(entry));
  if (!allowAbsentExcluded) requireKnown(runs, names, ['exclude'], errorAt);
  for (const name of byColumn.keys()) requireKnown(runs, [name], ['by_column', name], errorAt);
  const methodOf = (choice?: MethodChoice): DriftMethod | undefined =>
    choice?.method === undefined ? undefined : findDriftMethod(choice.method, methods);

  const first = [target ?? [], prediction ?? []].flat();
  const columns: PlannedColumn[] = [];
  const leftOut: LeftOut[] = [];
  for (const name of new Set([...first, ...(settings.columns ?? columnNames(runs))])) {
    const types = runs.flatMap((run) => columnType(run, name) ?? []);
    const own = byColumn.get(name) ?? {};
    const named = first.includes(name) || !!settings.columns || byColumn.has(name);
    const isId = !named && (isIdName(name) || runs.some(({ rowId }) => rowId.includes(name)));
    const isTime = name === settings.time_column || types.includes('timestamp');
    const isList = types.some((type) => type.endsWith('_list'));
    const isExcluded = names.includes(name) || (!named && patterns.some((pattern) => matches(pattern, name)));
    const why = isExcluded ? 'excluded' : isId ? 'id' : isTime ? 'timestamp' : isList && 'list';
    if (why) {
      leftOut.push({ name, why });
      continue;
    }
    // A column that was added has nothing to drift from. One that was lost stays, with an unknown result.
    if (!named && baselines.length > 0 && !baselines.some((run) => columnType(run, name))) continue;
    const possible = [...new Set(types.flatMap(kindsOf))];
    const wanted = own.kind ? [own.kind] : methodOf(own)?.kinds;
    const fitting = possible.filter((kind) => wanted?.includes(kind) ?? true);
    if (fitting.length === 0) {
      throw errorAt(
        ['by_column', name, own.kind ? 'kind' : 'method'],
        `${name} can be ${possible.join(' or ')}, and ${own.kind ? `not ${own.kind}` : `${own.method} is for neither`}`,
        'Choose one that fits. One stray word makes a whole column of a CSV file text.',
      );
    }
    columns.push({
      name,
      role: name === target ? 'target' : name === prediction ? 'prediction' : undefined,
      named,
      kind: fitting.length === 1 ? fitting[0] : undefined,
      bounds: { lower: own.lower, upper: own.upper },
    });
  }

  const methodFor: DriftPlan['methodFor'] = (name, kind) => {
    // A ROC AUC is on another scale than all else, so text takes the general threshold only with a method.
    const general = methodOf(settings)?.kinds.includes(kind) ?? kind !== 'text';
    let threshold: number | undefined;
    for (const choice of [byColumn.get(name), settings[kind], general ? settings : undefined]) {
      threshold ??= choice?.threshold;
      // A broader threshold was meant for another method.
      if (choice?.method !== undefined) return { method: methodOf(choice), threshold };
    }
    return { threshold };
  };
  return { settings, columns, leftOut, methods, methodFor };
}
