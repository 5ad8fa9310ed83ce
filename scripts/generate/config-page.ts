import { keyRow, keyRows, keysOf, type Schema } from './json-schema.js';
import { code, fenced, table } from './markdown.js';
import type { ProjectSchemas } from './project-schemas.js';

const CONFIG_EXAMPLE = {
  documents: { path: 'tickets.csv', id_column: 'Ticket', text_column: 'Body' },
  endpoints: { main: { base_url: 'https://api.openai.com/v1', api_key_env: 'OPENAI_API_KEY' } },
  apps: { basic: { model: 'gpt-4o-mini', prompt: 'Summarize:\n\n{raw_document}' } },
  judge: { model: 'gpt-4o' },
};

const TEST_EXAMPLE = {
  name: 'toxicity_floor',
  statistic_name: 'percentile',
  statistic_params: { percentage: 0.1 },
  statistic_inputs: [{ select_query_template: { select: '{EXPERIMENT}.text_toxicity_score' } }],
  assertion: { name: 'greater_than', params: { other: 1 } },
};

export function configPage({ sumdrift, run_config, test_payloads }: ProjectSchemas): string[] {
  const sections = Object.entries(sumdrift.properties!).filter(([, schema]) => objectsIn(schema).length > 0);
  const linked = ([key, ...rest]: string[]): string[] => {
    const section = sections.find(([name]) => code(name) === key);
    return [section ? `[${key}](#${section[0]})` : key!, ...rest];
  };
  return [
    '# Config reference',
    fenced('json', JSON.stringify(CONFIG_EXAMPLE)),
    `A project has up to three files: [\`sumdrift.json\`](#sumdriftjson), [\`run_config.json\`](#run_configjson) and
[\`test_payloads.json\`](#test_payloadsjson). Each may hold comments and trailing commas, and may be up to 16 MiB and 64
levels deep. An unknown or repeated key is an error. Paths in \`sumdrift.json\` are relative to that file.`,
    `The package has a JSON Schema for each file in \`schemas/\`. An editor completes and checks a file that names its schema
in \`$schema\`. Rules between keys, and the names of files, endpoints and columns, are checked only when a command runs.`,
    '## sumdrift.json',
    keyTable(keyRows(sumdrift).map(linked)),
    ...sections.flatMap(([key, schema]) => section(key, schema)),
    '## run_config.json',
    'It declares the columns that a run must have, in the format of Distributional (dbnl). An item of `scalars` has the keys of an item of `columns`.',
    keyTable(nestedRows(run_config).filter(([key]) => !key!.startsWith('`scalars['))),
    '## test_payloads.json',
    fenced('json', JSON.stringify([TEST_EXAMPLE])),
    `${test_payloads.description} Only an object can hold \`$schema\`. A test has these keys; see also the
[statistics](tables.md#statistics), [assertions](tables.md#assertions) and [functions](tables.md#expression-functions).`,
    keyTable(nestedRows(test_payloads.definitions!.test!)),
  ];
}

/** A long description is given once. */
function keyTable(rows: string[][]): string {
  const shortened = rows.map(([key, takes, byDefault, meaning]) => {
    const [first] = rows.find((row) => row[3] === meaning)!;
    return [key!, takes!, byDefault!, first === key || meaning!.length < 40 ? meaning! : `As for ${first}.`];
  });
  return table(['key', 'takes', 'default', 'meaning'], shortened);
}

interface Nested {
  /** From the key to the object: `[]` for an item of a list, and `.NAME` for an entry by name. */
  path: string;
  object: Schema;
}

/** The objects with fixed keys that a value can be or hold. Where there are several kinds, each has a title. */
function objectsIn(schema: Schema, path = ''): Nested[] {
  const within = (parts: unknown[], step = ''): Nested[] =>
    parts.flatMap((part) => (typeof part === 'object' ? objectsIn(part as Schema, path + step) : []));
  if (schema.if) return within([schema.then, schema.else]);
  if (schema.properties) return [{ path, object: schema }];
  return [
    ...within(schema.anyOf ?? schema.oneOf ?? []),
    ...within([schema.items], '[]'),
    ...within([schema.additionalProperties], '.NAME'),
  ];
}

const hasKinds = (schema: Schema): boolean => objectsIn(schema).length > 1;

/** Each key's row, followed by those of the keys under it. */
function nestedRows(object: Schema, prefix = ''): string[][] {
  return keysOf(object).flatMap(([key, schema]) => [
    keyRow(object, key, prefix),
    ...(hasKinds(schema) ? [] : objectsIn(schema, prefix + key)).flatMap((inner) =>
      nestedRows(inner.object, `${inner.path}.`),
    ),
  ]);
}

/** The keys that all kinds of object share come first, once. A key that has kinds of its own gets its own section. */
function section(key: string, schema: Schema, parent = ''): string[] {
  const kinds = objectsIn(schema, parent + key).map((kind) => ({ ...kind, rows: nestedRows(kind.object) }));
  const { path, object, rows } = kinds[0]!;
  const isShared = (row: string[]): boolean =>
    kinds.every((kind) => kind.rows.some((other) => other.join() === row.join()));
  return [
    `### ${key}`,
    `The keys of ${code(path)}${kinds.length > 1 ? ', by kind' : ''}.`,
    keyTable(rows.filter(isShared)),
    ...(kinds.length > 1 ? kinds : []).flatMap((kind) => [
      `#### ${kind.object.title}`,
      keyTable(kind.rows.filter((row) => !isShared(row))),
    ]),
    ...Object.entries(object.properties!).flatMap(([inner, value]) =>
      hasKinds(value) ? section(inner, value, `${path}.`) : [],
    ),
  ];
}
