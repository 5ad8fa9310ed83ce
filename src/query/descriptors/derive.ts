import { DOCUMENT_COLUMN, SUMMARY_COLUMN } from '../../base/columns.js';
import { messageOf } from '../../base/errors.js';
import { fingerprint } from '../../base/fingerprint.js';
import { suggest } from '../../base/suggest.js';
import type { Project } from '../../config/project.js';
import type { Cell, Field } from '../../table/column.js';
import type { TableSource } from '../../table/options.js';
import { buildTable, cellsOf, fieldsOf, type Table, textsOf } from '../../table/table.js';
import { isEnglish, isInOtherScript } from '../../text/language.js';
import type { Descriptor } from './descriptor.js';

/** A descriptor as the config sets it up. */
export interface DerivedColumn extends Field {
  /** A hash of its settings. A stored column with another fingerprint is computed afresh. */
  fingerprint: string;
  /** It has been computed in more than one way, so a column that comes with no fingerprint cannot be trusted. */
  versioned: boolean;
  /** The columns that it would read among `fields`, whether or not they are there. */
  inputsIn(fields: readonly Field[]): string[];
  compute(table: Table, inputs: readonly string[]): Cell[];
}

export function embeddingColumn(column: string): string {
  return `${column}_embedding`;
}

export function planDescriptors(
  { config, file }: Project,
  known: readonly Descriptor[],
  notice: (message: string) => void,
): DerivedColumn[] {
  const { language = 'en' } = config;
  return Object.entries(config.descriptors ?? {}).map(([name, given]) => {
    const at = ['descriptors', name];
    const {
      type,
      column = SUMMARY_COLUMN,
      against,
      ...rest
    } = typeof given === 'string' ? ({ type: given } as Exclude<typeof given, string>) : given;
    const descriptor = known.find((candidate) => candidate.name === type);
    if (!descriptor)
      throw file.error(
        at,
        `unknown descriptor "${type}"`,
        suggest(
          type,
          known.map((candidate) => candidate.name),
          'descriptors',
        ),
      );
    if (against !== undefined && descriptor.inputs === 1)
      throw file.error([...at, 'against'], `${type} reads one column`, 'Remove "against".');
    const params = descriptor.params ? file.parse(descriptor.params, rest, at) : rest;
    const named = [column, against ?? DOCUMENT_COLUMN].slice(0, descriptor.inputs);
    const embedded = descriptor.takes === 'embedding';
    const { englishOnly, usesLanguage, version } = descriptor;
    const wrongLanguage = englishOnly && !isEnglish(language);
    const sayWhyNull = (where: string): void =>
      notice(`The descriptor ${name} is null ${where}: ${type} is a measure for English only.`);
    if (wrongLanguage) sayWhyNull(`with the language "${language}"`);
    const applies = ([text]: unknown[]): boolean => {
      if (wrongLanguage) return false;
      if (!englishOnly || typeof text !== 'string' || !isInOtherScript(text)) return true;
      sayWhyNull('for texts that are not in Latin script');
      return false;
    };
    const checked = (value: unknown): Cell => {
      if (value === null || value === undefined || (typeof value === 'number' && !Number.isFinite(value)))
        return null;
      if (value instanceof Promise) {
        value.catch(() => {});
        throw new TypeError('compute must be synchronous');
      }
      const fits =
        descriptor.gives === 'int'
          ? value === (Number(value) | 0)
          : typeof value === (descriptor.gives === 'float' ? 'number' : descriptor.gives);
      if (fits) return value as Cell;
      throw new TypeError(`it gave a ${typeof value} that is no ${descriptor.gives}`);
    };
    return {
      name,
      type: descriptor.gives,
      fingerprint: fingerprint([
        type,
        named,
        rest,
        version,
        ...(usesLanguage || wrongLanguage ? [language] : []),
      ]),
      versioned: version !== undefined,
      inputsIn: (fields) =>
        named.map((input) =>
          embedded && !fields.some((field) => field.name === input && field.type === 'number_list')
            ? embeddingColumn(input)
            : input,
        ),
      compute(table, inputs) {
        const columns = inputs.map((input): Cell[] =>
          embedded ? cellsOf(table, input) : textsOf(table, input),
        );
        try {
          return columns[0]!.map((_, row) => {
            const values = columns.map((cells) => cells[row]);
            return values.some((value) => value === null) || !applies(values)
              ? null
              : checked(descriptor.compute(values as [never, never], params, language));
          });
        } catch (error) {
          throw file.error(
            at,
            `the descriptor "${type}" failed: ${messageOf(error)}`,
            'Fix the descriptor. It may return null for a value that it cannot give.',
          );
        }
      },
    };
  });
}

export function withDerived(
  table: Table,
  derived: readonly DerivedColumn[],
  fields: readonly Field[] = fieldsOf(table),
): Table {
  if (derived.length === 0) return table;
  const added = buildTable(
    derived.map((column) => ({
      name: column.name,
      type: column.type,
      values: column.compute(table, column.inputsIn(fields)),
    })),
  );
  return table.assign(added);
}

/**
 * A file with the descriptors that it can have, each computed only when it is read. So a baseline that predates a
 * descriptor has it too. `stored` gives the fingerprints of those that sumdrift put into the file.
 */
export function withDescriptors(
  source: TableSource,
  all: readonly DerivedColumn[],
  stored: Record<string, string> = {},
): TableSource & { computed?: Record<string, string> } {
  const has = (name: string): boolean => source.fields.some((field) => field.name === name);
  const stale = ({ name, fingerprint: now, versioned }: DerivedColumn): boolean =>
    !has(name) || (Object.hasOwn(stored, name) ? stored[name] !== now : versioned);
  const derived = all.filter((column) => stale(column) && column.inputsIn(source.fields).every(has));
  if (derived.length === 0) return source;
  const own = source.fields.filter(({ name }) => !derived.some((column) => column.name === name));
  // A column that is computed afresh keeps its place, so that shards of different ages can be merged.
  const fields = [
    ...new Map(
      [...source.fields, ...derived.map(({ name, type }) => ({ name, type }))].map((field) => [
        field.name,
        field,
      ]),
    ).values(),
  ];
  return {
    fields,
    computed: Object.fromEntries(derived.map((column) => [column.name, column.fingerprint])),
    metadata: source.metadata,
    placeOf: (row) => source.placeOf(row),
    async *batches(columns, only) {
      const isWanted = ({ name }: Field): boolean => columns?.includes(name) ?? true;
      const wanted = derived.filter(isWanted);
      const read = new Set([
        ...own.filter(isWanted).map(({ name }) => name),
        ...wanted.flatMap((column) => column.inputsIn(source.fields)),
      ]);
      for await (const batch of source.batches([...read], only))
        yield withDerived(batch, wanted, source.fields).select(
          fields.filter(isWanted).map(({ name }) => name),
        );
    },
  };
}
