import * as z from 'zod';
import { shippedFile } from '../base/package.js';
import { JsonFile, type KeyPath, schemaKey } from './json-file.js';

export const SUITE_FILE = 'test_payloads.json';

const params = z.record(z.string(), z.unknown());
const IGNORED = "Bookkeeping of Distributional's service. It is accepted, and not used.";

/** One test, in Distributional's shape. Statistics and assertions check their own params. */
export const testSpecSchema = z.strictObject({
  name: z.string().min(1).describe("The test's name, which no other test of the suite may have."),
  description: z.string().nullish().describe("The test's purpose, which the HTML and JUnit reports show."),
  tag_names: z
    .array(z.string())
    .nullish()
    .describe('Tags by which `--include-tag`, `--exclude-tag` and `--require-tag` choose tests.'),
  critical: z.boolean().optional().meta({
    description:
      'Whether the verdict fails when the assertion does not hold. With false, the test only warns.',
    default: true,
  }),
  beyond_noise: z.boolean().optional().meta({
    description:
      'Pass anyway where chance explains the value, or where a quality column got better. Statistics of whole runs, and those that resample by themselves, refuse this key.',
    default: false,
  }),
  statistic_name: z.string().describe("The statistic to compute: a built-in one, or a plugin's."),
  statistic_params: params
    .nullish()
    .describe('The params of the statistic, such as `{ "percentage": 0.1 }` for `percentile`.'),
  statistic_inputs: z
    .array(
      z.strictObject({
        select_query_template: z
          .strictObject({
            select: z
              .string()
              .describe(
                'An expression that gives a value for each row, such as `{EXPERIMENT}.text_fluency_score` or `{BASELINE}.text_fluency_score`. It may be up to 20,000 characters long and 500 levels deep.',
              ),
            filter: z
              .string()
              .nullish()
              .describe(
                "An expression that keeps only the rows for which it is true, such as `section = 'risks'`.",
              ),
          })
          .describe('The values of this input.'),
      }),
    )
    .nullish()
    .describe('As many inputs as the statistic takes: none, one or two. Of two, the experiment goes first.'),
  assertion: z
    .strictObject({
      name: z.string().describe('The comparison to make.'),
      params: params.describe('Its thresholds, such as `{ "other": 0.01 }`.'),
    })
    .describe("What the statistic's value must be for the test to pass."),
  id: z.string().nullish().describe(IGNORED),
  org_id: z.string().nullish().describe(IGNORED),
  project_id: z.string().nullish().describe(IGNORED),
  tag_ids: z.array(z.string()).nullish().describe(IGNORED),
  created_at: z.string().nullish().describe(IGNORED),
  updated_at: z.string().nullish().describe(IGNORED),
});
export type TestSpec = z.infer<typeof testSpecSchema>;

/** A file that is one bare test may name its schema, and keeps that key when `suite add` makes it a list. */
export const testInFileSchema = testSpecSchema
  .extend({ $schema: schemaKey })
  .transform(({ $schema, ...spec }) => spec);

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
        .parse(z.array(testInFileSchema), exported ? value.test_specs : value, listPath)
        .map((spec, i) => ({ spec, path: [...listPath, i] }))
    : [{ spec: file.parse(testInFileSchema), path: [] }];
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
