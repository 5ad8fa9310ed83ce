import * as z from 'zod';
import { shippedFile } from '../base/package.js';
import { suggest } from '../base/suggest.js';
import { JsonFile, schemaKey } from './json-file.js';

export const RUN_CONFIG_FILE = 'run_config.json';

const declaredSchema = z.strictObject({
  name: z.string().min(1).describe("The column's name."),
  type: z
    .enum(['int', 'long', 'float', 'double', 'boolean', 'string', 'category', 'list'])
    .describe(
      "The type of its values. Null fits every type. A declared field of an app's answer is null where it is absent or has another type.",
    ),
  component: z.string().nullish().describe('The part of your system that makes it. It is a note for people.'),
  description: z.string().nullish().describe('A note for people.'),
  greater_is_better: z
    .boolean()
    .nullish()
    .describe(
      "Which direction is better. The gate tests the columns that have this key; where none has it, those named `*_score`. The shipped file sets it on scores only, because latency follows the provider's load.",
    ),
});
export type DeclaredColumn = z.infer<typeof declaredSchema>;

export const runConfigSchema = z.strictObject({
  $schema: schemaKey,
  columns: z
    .array(declaredSchema)
    .min(1)
    .describe('The columns that a run must have. Undeclared columns are kept.'),
  scalars: z
    .array(declaredSchema)
    .nullish()
    .describe(
      'Values of a whole run, declared as columns are. Each comes from a constant column or from `--meta name=value`.',
    ),
  row_id: z
    .array(z.string())
    .nullish()
    .describe(
      'The declared columns that pair the rows of imported tables. Runs that sumdrift makes pair by `raw_document_id`.',
    ),
  components_dag: z
    .record(z.string(), z.array(z.string()))
    .nullish()
    .describe("Part of Distributional's format. It is accepted, and not used."),
  display_name: z
    .string()
    .nullish()
    .describe("Part of Distributional's format. It is accepted, and not used."),
  description: z
    .string()
    .nullish()
    .describe("Part of Distributional's format. It is accepted, and not used."),
});

/** `run_config.json`: the columns that a run must have. */
export interface RunConfig extends z.infer<typeof runConfigSchema> {
  file: JsonFile;
}

export function loadRunConfig(path: string): RunConfig {
  const file = JsonFile.read(path);
  const config = file.parse(runConfigSchema);
  const names = new Set<string>();
  config.columns.forEach(({ name }, i) => {
    if (names.has(name)) throw file.error(['columns', i, 'name'], `"${name}" is declared twice`, 'Keep one.');
    names.add(name);
  });
  config.row_id?.forEach((name, i) => {
    if (names.has(name)) return;
    throw file.error(
      ['row_id', i],
      `"${name}" is not a declared column`,
      suggest(name, [...names], 'columns'),
    );
  });
  return { ...config, file };
}

export function shippedRunConfig(): RunConfig {
  return loadRunConfig(shippedFile(RUN_CONFIG_FILE));
}
