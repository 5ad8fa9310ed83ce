import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { Ajv } from 'ajv';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { loadApps } from '../../src/apps/kinds.js';
import { loadProject } from '../../src/config/project.js';
import { loadRunConfig } from '../../src/config/run-config.js';
import { SuiteEditor } from '../../src/config/suite-edit.js';
import { gateSpec, loadSuite } from '../../src/config/suite-file.js';
import { initProject } from '../../src/index.js';
import { ROOT, spec } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const NAMES = ['sumdrift', 'run_config', 'test_payloads'] as const;
type Name = (typeof NAMES)[number];

// Through the package's own name, so that `exports` is tested too.
const schemaOf = (name: Name): object =>
  createRequire(import.meta.url)(`sumdrift/schemas/${name}.schema.json`);

const ajv = new Ajv({
  keywords: ['allowComments', 'allowTrailingCommas'],
  strictTypes: false,
  validateFormats: false,
  allErrors: true,
});
for (const name of NAMES) ajv.addSchema(schemaOf(name), name);

/** Each error as its place, with the key that is unknown or missing. */
function errorsOf(name: Name, value: unknown): string[] {
  if (ajv.validate(name, value)) return [];
  return ajv.errors!.map(({ instancePath, params }) =>
    [instancePath, params.additionalProperty ?? params.missingProperty]
      .filter((part) => part !== undefined)
      .join('/'),
  );
}

function projectFilesIn(folder: string, recursive: boolean): string[] {
  return fs
    .readdirSync(folder, { recursive, encoding: 'utf8' })
    .filter((file) => NAMES.some((name) => path.basename(file) === `${name}.json`))
    .map((file) => path.join(folder, file));
}

function expectValid(files: string[]): void {
  for (const file of files)
    expect(
      errorsOf(path.basename(file, '.json') as Name, parse(fs.readFileSync(file, 'utf8'))),
      file,
    ).toEqual([]);
}

test('the shipped, example and fixture files are valid', () => {
  const files = ['.', 'examples', 'fixtures'].flatMap((folder) =>
    projectFilesIn(path.join(ROOT, folder), folder !== '.'),
  );
  expect(files.length).toBeGreaterThanOrEqual(10);
  expectValid(files);
});

test.each([{}, { provider: 'openai', model: 'small' }])(
  'init with %j writes valid files',
  async (options) => {
    const folder = scratch();
    await initProject({ folder, ...options });
    const files = projectFilesIn(folder, false);
    expect(files).toContain(path.join(folder, 'sumdrift.json'));
    expectValid(files);
  },
);

test.each(NAMES)('every key in the schema of %s has a description', (name) => {
  const bare: string[] = [];
  const visit = (node: unknown, at: string): void => {
    if (typeof node !== 'object' || node === null) return;
    for (const [key, inner] of Object.entries(node)) {
      if (at.endsWith('/properties') && !inner.description) bare.push(`${at}/${key}`);
      // A condition only repeats a key that is described elsewhere.
      if (key !== 'if') visit(inner, `${at}/${key}`);
    }
  };
  visit(schemaOf(name), '');
  expect(bare).toEqual([]);
});

const config = (more: object): object => ({ documents: 'd.csv', apps: { a: {} }, ...more });
const app = (settings: object): object => config({ apps: { a: settings } });
const endpoint = (more: object): object =>
  config({ endpoints: { e: { base_url: 'http://localhost:1/v1', ...more } } });
const load = (value: object): unknown =>
  loadApps(loadProject(path.join(scratch({ 'sumdrift.json': value }), 'sumdrift.json')));

test('a config with each kind of app, metric, descriptor and alert is valid, and loads', () => {
  const full = config({
    $schema: 'node_modules/sumdrift/schemas/sumdrift.schema.json',
    documents: { path: 'd.xlsx', sheet: 'June' },
    endpoints: { e: { base_url: 'http://localhost:1/v1', concurrency: 'auto', batch: { poll_seconds: 5 } } },
    apps: {
      chat: { model: 'm', extra_body: { stop: ['\n'], nested: { a: null } } },
      command: { command: ['python3', 'app.py'], json: true, files: ['src'] },
      http: {
        http: { url: 'http://localhost:1/{id}', body: [{ text: '{raw_document}' }] },
        concurrency: 'auto',
      },
      module: { module: 'app.mjs', timeout_seconds: 5 },
    },
    judge: {
      model: 'm',
      default_metrics: ['text_fluency'],
      metrics: {
        a: { type: 'rubric', criteria: 'c', levels: ['1', '2', '3', '4', '5'] },
        b: { type: 'classifier', criteria: 'c', target: 'x', non_target: 'y' },
        c: { type: 'style_match' },
        d: { type: 'coverage', facts: 'facts' },
        e: { type: 'faithfulness' },
      },
    },
    descriptors: {
      a: 'words',
      b: { type: 'rouge', variant: 2, against: 'x' },
      c: { type: 'of_a_plugin', part: '!' },
    },
    drift: { alpha: null, method: 'of_a_plugin', by_column: { x: { method: 'ks', lower: 0 } } },
    alerts: [
      { type: 'slack', url_env: 'HOOK' },
      { type: 'webhook', url: 'http://localhost:1', headers: { a: 'b' } },
      { type: 'email', host: 'localhost', from: 'a@example.com', to: ['b@example.com'] },
    ],
  });
  expect(errorsOf('sumdrift', full)).toEqual([]);
  expect(load(full)).toHaveLength(4);
});

test.each([
  ['/documents', { apps: { a: {} } }],
  ['/baseline_run', config({ baseline_run: 3 })],
  ['/baseline_runs', config({ baseline_runs: 11 })],
  ['/judge/format', config({ judge: { format: 'json' } })],
  [
    '/judge/metrics/a/levels',
    config({ judge: { metrics: { a: { type: 'rubric', criteria: 'c', levels: ['1'] } } } }),
  ],
  ['/endpoints/e/api_key', endpoint({ api_key: 'k' })],
  ['/endpoints/e/api_key_env', endpoint({ api_key_env: 'sk-123' })],
  ['/endpoints/e/base_url', endpoint({ base_url: 'localhost:8000' })],
  ['/apps/a/promt', app({ promt: '{raw_document}' })],
  ['/apps/a/temperature', app({ temperature: '0.5' })],
  ['/apps/a/command', app({ command: 'python3 app.py' })],
  ['/apps/a/model', app({ command: ['app'], model: 'm' })],
  ['/apps/a/concurrency', app({ module: 'app.mjs', concurrency: 'auto' })],
  ['/apps/a/http/url', app({ http: { method: 'POST' } })],
  ['/alerts/0/url', config({ alerts: [{ type: 'slack' }] })],
  ['/alerts/0/when', config({ alerts: [{ type: 'slack', url_env: 'HOOK', when: 'failed' }] })],
])('a slip at %s is refused by the schema and by sumdrift', (place, value) => {
  expect(errorsOf('sumdrift', value)).toContain(place);
  expect(() => load(value)).toThrow('sumdrift.json');
});

const one = (statistic: string, more: object = {}): object => ({
  ...spec('t', statistic, ['x'], ['less_than', { other: 1 }]),
  ...more,
});

test.each<[string, Name, unknown]>([
  ['/descriptors/a/pattern', 'sumdrift', config({ descriptors: { a: { type: 'regex' } } })],
  ['/descriptors/a/against', 'sumdrift', config({ descriptors: { a: { type: 'words', against: 'x' } } })],
  ['/columns/0/type', 'run_config', { columns: [{ name: 'x', type: 'integer' }] }],
  [
    '/columns/0/higher_is_better',
    'run_config',
    { columns: [{ name: 'x', type: 'int', higher_is_better: true }] },
  ],
  [
    '/0/statistic_params/percentage',
    'test_payloads',
    [one('percentile', { statistic_params: { percentage: 95 } })],
  ],
  ['/0/statistic_inputs', 'test_payloads', [one('diff_mean')]],
  ['/assertion/name', 'test_payloads', one('mean', { assertion: { name: 'below', params: { other: 1 } } })],
  [
    '/test_specs/0/assertion/params/upper',
    'test_payloads',
    { test_specs: [one('mean', { assertion: { name: 'between', params: { lower: 1 } } })] },
  ],
])('a slip at %s is refused by the schema of %s', (place, name, value) => {
  expect(errorsOf(name, value)).toContain(place);
});

test("a plugin's statistic is valid with any params", () => {
  expect(errorsOf('test_payloads', [one('range', { statistic_params: { trim: 0.1 } })])).toEqual([]);
});

test('the run config and a suite that is an object may name their schema', () => {
  const $schema = 'some.schema.json';
  const files = {
    'run_config.json': { $schema, columns: [{ name: 'x', type: 'int' }] },
    'test_payloads.json': { $schema, ...one('mean') },
    'list/test_payloads.json': { $schema, test_specs: [one('mean')] },
  };
  const folder = scratch(files);
  const at = (name: string): string => path.join(folder, name);
  expectValid(Object.keys(files).map(at));
  expect(loadRunConfig(at('run_config.json')).columns).toHaveLength(1);
  for (const name of ['test_payloads.json', 'list/test_payloads.json']) {
    const editor = new SuiteEditor(loadSuite(at(name)));
    editor.put(gateSpec());
    expect(editor.suite.tests.map((each) => each.spec)).toEqual([one('mean'), gateSpec()]);
  }
});
