import { DOCUMENT_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { clip } from '../base/format.js';
import { suggest } from '../base/suggest.js';
import { type DeclaredColumn, type RunConfig, shippedRunConfig } from '../config/run-config.js';
import type { Shape } from '../query/frame.js';
import { qualityColumns } from '../suite/quality.js';
import { type Cell, type ColumnType, isNumeric } from '../table/column.js';
import { cellsOf, cellText } from '../table/table.js';
import { directedColumns, type DirectionOptions, withDirections } from './directions.js';
import type { FileOptions, OpenRun } from './open-run.js';

type DeclaredType = DeclaredColumn['type'];

/** Whether every value of a column of this type is sure to be of the declared one. */
function typeFits(declared: DeclaredType, type: ColumnType): boolean {
  if (declared === 'int' || declared === 'long') return type === 'int' || type === 'long';
  if (declared === 'float' || declared === 'double') return isNumeric(type);
  if (declared === 'list' || type.endsWith('_list')) return declared === 'list' && type.endsWith('_list');
  return declared === 'category' || type === declared;
}

/** pandas saves a column of integers that has a gap as floats, and booleans often travel as 0 and 1. */
export function cellFits(declared: DeclaredType, cell: Cell): boolean {
  if (cell === null) return true;
  if (declared === 'boolean') return cell === 0 || cell === 1;
  return (declared === 'int' || declared === 'long') && Number.isInteger(cell);
}

/** Every declared column must be there. Gives back those whose type alone does not show that they fit. */
export function checkColumns(shape: Shape, runConfig: RunConfig): DeclaredColumn[] {
  const names = shape.fields.map(({ name }) => name);
  return runConfig.columns.filter((declared, i) => {
    const field = shape.fields.find(({ name }) => name === declared.name);
    if (field) return !typeFits(declared.type, field.type);
    const remedy = `Add the column, or remove it here. ${suggest(declared.name, names, 'columns')}`;
    throw runConfig.file.error(
      ['columns', i, 'name'],
      `${shape.name} has no column "${declared.name}"`,
      remedy,
    );
  });
}

export function wrongType(
  declared: DeclaredColumn,
  runConfig: RunConfig,
  value: string,
  file: string,
  place: string,
): InputError {
  return new InputError({
    file,
    place,
    problem: `"${declared.name}" holds ${JSON.stringify(clip(value, 60))}, but ${runConfig.file.name} declares it ${declared.type}`,
    remedy: 'Correct the value, or the declared type.',
  });
}

export async function checkRun(run: OpenRun, runConfig: RunConfig): Promise<void> {
  for (const declared of checkColumns(run, runConfig)) {
    const { type } = run.fields.find(({ name }) => name === declared.name)!;
    let first: { row: number; text: string } | undefined;
    let row = 0;
    search: for await (const batch of run.source.batches([declared.name])) {
      for (const cell of cellsOf(batch, declared.name)) {
        if (!cellFits(declared.type, cell)) {
          const found = { row, text: cellText(cell, type)! };
          // One word makes a whole column of a CSV file text; that word is the one to show.
          const culprit = type !== 'string' || Number.isNaN(Number(found.text));
          if (culprit || !first) first = found;
          if (culprit) break search;
        }
        row++;
      }
    }
    if (first) throw wrongType(declared, runConfig, first.text, run.name, run.source.placeOf(first.row));
  }
}

/** The shipped run config, for as many of its columns as the run has. */
export function defaultRunConfig(shape: Shape): RunConfig {
  const shipped = shippedRunConfig();
  const fits = (declared: DeclaredColumn): boolean =>
    shape.fields.some(
      ({ name, type }) => name === declared.name && (typeFits(declared.type, type) || isNumeric(type)),
    );
  const columns = shipped.columns
    .filter(fits)
    .map((declared) => (declared.greater_is_better ? { ...declared, type: 'float' as const } : declared));
  const further = shape.fields.filter(
    ({ name, type }) =>
      /_score$/.test(name) && isNumeric(type) && !columns.some((known) => known.name === name),
  );
  return {
    ...shipped,
    columns: [
      ...columns,
      ...further.map(({ name }) => ({ name, type: 'float' as const, greater_is_better: true })),
    ],
  };
}

/**
 * A table that has nothing but ids in common with a project's run config is no run of that project. Nor is one that
 * shares only the texts too, unless it has scores that were not named for it and so may be the project's, misspelled.
 */
function isForeign(run: OpenRun, runConfig: RunConfig, options: DirectionOptions): boolean {
  const ownMeasures =
    directedColumns(options).length > 0 ||
    run.meta?.greater_is_better !== undefined ||
    qualityColumns(run, undefined).columns.length === 0;
  const lacksAllBut = (common: readonly string[]): boolean => {
    const declared = runConfig.columns.filter(({ name }) => !common.includes(name));
    return (
      declared.length > 0 && !declared.some(({ name }) => run.fields.some((field) => field.name === name))
    );
  };
  const ids = runConfig.row_id ?? [];
  return lacksAllBut(ids) || (ownMeasures && lacksAllBut([...ids, DOCUMENT_COLUMN, SUMMARY_COLUMN]));
}

/** The run config that a run must fit, given the one that the workspace has. */
export function applicableRunConfig(
  run: OpenRun,
  found: RunConfig | undefined,
  options: FileOptions & DirectionOptions,
  notice: (message: string) => void,
): RunConfig | undefined {
  const fromPipeline = run.meta?.origin === 'pipeline';
  if (!found) return fromPipeline ? defaultRunConfig(run) : undefined;
  if (options.runConfig !== undefined || fromPipeline || !isForeign(run, found, options)) return found;
  notice(
    `${run.name} has none of the columns of ${found.file.name} besides ids and texts, so its types are inferred.`,
  );
  return undefined;
}

/** The applicable run config, with the directions that the run was imported with. */
export function declarationsOf(
  ...[run, ...rest]: Parameters<typeof applicableRunConfig>
): RunConfig | undefined {
  return withDirections(applicableRunConfig(run, ...rest), run.meta?.greater_is_better);
}
