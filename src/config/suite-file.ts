import * as z from 'zod';
import { shippedFile } from '../base/package.js';
import { JsonFile, type KeyPath } from './json-file.js';

export const SUITE_FILE = 'test_payloads.json';

const params = z.record(z.string(), z.unknown());

/** One test, in Distributional's shape. Statistics and assertions check their own params. */
export const testSpecSchema = z.strictObject({
  name: z.string().min(1),
  description: z.string().nullish(),
  tag_names: z.array(z.string()).nullish(),
  critical: z.boolean().optional(),
  /** The test holds anyway where chance explains its value, or where a quality column got better. */
  beyond_noise: z.boolean().optional(),
  statistic_name: z.string(),
  statistic_params: params.nullish(),
  statistic_inputs: z
    .array(
      z.strictObject({
        select_query_template: z.strictObject({ select: z.string(), filter: z.string().nullish() }),
      }),
    )
    .nullish(),
  assertion: z.strictObject({ name: z.string(), params }),
  // Bookkeeping of dbnl's service, accepted and ignored.
  id: z.string().nullish(),
  org_id: z.string().nullish(),
  project_id: z.string().nullish(),
  tag_ids: z.array(z.string()).nullish(),
  created_at: z.string().nullish(),
  updated_at: z.string().nullish(),
});
export type TestSpec = z.infer<typeof testSpecSchema>;

export interface SuiteFile {
  file: JsonFile;
  /** Where the list of tests stands; undefined where the file is one bare test. */
  listPath: KeyPath | undefined;
  tests: { spec: TestSpec; path: KeyPath }[];
}

/** Takes a list of tests, a single test, or a project export with `test_specs`. */
export function parseSuite(file: JsonFile): SuiteFile {
  const { value } = file;
  const exported = typeof value === 'object' && value !== null && 'test_specs' in value;
  const listPath = exported ? ['test_specs'] : Array.isArray(value) ? [] : undefined;
  const tests = listPath
    ? file
        .parse(z.array(testSpecSchema), exported ? value.test_specs : value, listPath)
        .map((spec, i) => ({ spec, path: [...listPath, i] }))
    : [{ spec: file.parse(testSpecSchema), path: [] }];
  const names = new Set<string>();
  for (const { spec, path } of tests) {
    if (names.has(spec.name))
      throw file.error([...path, 'name'], `two tests are named "${spec.name}"`, 'Rename one.');
    names.add(spec.name);
  }
  return { file, listPath, tests };
}

export function loadSuite(path: string): SuiteFile {
  return parseSuite(JsonFile.read(path));
}

export function suiteOf(specs: readonly TestSpec[], name = 'the given tests'): SuiteFile {
  return parseSuite(new JsonFile(name, JSON.stringify(specs, null, 2)));
}

export function shippedSuite(): SuiteFile {
  return loadSuite(shippedFile(SUITE_FILE));
}

export const GATE_STATISTIC = 'regression_p_value';

export const DEFAULT_ALPHA = 0.01;

export function gateSpec(alpha = DEFAULT_ALPHA): TestSpec {
  return {
    name: 'no_quality_regression',
    tag_names: ['Gate'],
    statistic_name: GATE_STATISTIC,
    assertion: { name: 'greater_than', params: { other: alpha } },
  };
}
