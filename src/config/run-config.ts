import * as z from 'zod';
import { shippedFile } from '../base/package.js';
import { suggest } from '../base/suggest.js';
import { JsonFile } from './json-file.js';

export const RUN_CONFIG_FILE = 'run_config.json';

const declaredSchema = z.strictObject({
  name: z.string().min(1),
  type: z.enum(['int', 'long', 'float', 'double', 'boolean', 'string', 'category', 'list']),
  component: z.string().nullish(),
  description: z.string().nullish(),
  greater_is_better: z.boolean().nullish(),
});
export type DeclaredColumn = z.infer<typeof declaredSchema>;

const runConfigSchema = z.strictObject({
  columns: z.array(declaredSchema).min(1),
  scalars: z.array(declaredSchema).nullish(),
  row_id: z.array(z.string()).nullish(),
  components_dag: z.record(z.string(), z.array(z.string())).nullish(),
  display_name: z.string().nullish(),
  description: z.string().nullish(),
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
