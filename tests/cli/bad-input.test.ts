import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { cli, jsonLines, spec } from '../support/cli.js';
import { documents, simulatedProject } from '../support/provider.js';
import { scratch } from '../support/scratch.js';

const suite = (...tests: object[]) => ({ files: { 'test_payloads.json': tests } });
const above = ['greater_than', { other: 1 }] as [string, object];

test.for([
  [
    'a wrong key',
    { endpoint: { concurency: 4 } },
    /sumdrift\.json, line \d+, endpoints\.main\.concurency: unknown key.*\nDid you mean "concurrency"/,
  ],
  [
    'a word where a number or a keyword belongs',
    { endpoint: { concurrency: 'fast' } },
    /auto\. Or write a number/,
  ],
  [
    'a key in the config',
    { endpoint: { api_key: 'sk-secret' } },
    /unknown key "api_key"\nKeep the key in the environment/,
  ],
  [
    'a value out of range',
    { app: { temperature: 9 } },
    /apps\.basic\.temperature: 9 is out of range\nWrite a number that is at most 2/,
  ],
  [
    'an unknown endpoint',
    { judge: { endpoint: 'mian' } },
    /judge\.endpoint: there is no endpoint "mian"\nDid you mean "main"/,
  ],
  [
    'an unset key variable',
    { endpoint: { api_key_env: 'NO_SUCH_KEY' } },
    /sumdrift\.json, endpoints\.main\.api_key_env: .*NO_SUCH_KEY/,
  ],
  [
    'a prompt with no document',
    { app: { prompt: 'Summarize.' } },
    /sumdrift\.json, line \d+, apps\.basic\.prompt: the prompt has no \{raw_document\}.*\nPut/,
  ],
  [
    'broken JSON',
    { files: { 'sumdrift.json': '{\n "documents": "d"\n "apps": {} }' } },
    /sumdrift\.json, line 3, column 2: not valid JSON: comma expected/,
  ],
  ['endless nesting', { files: { 'sumdrift.json': '['.repeat(100_000) } }, /nested deeper than 64/],
  [
    'an empty documents file',
    { files: { 'documents.jsonl': '' } },
    /documents\.jsonl: the file is empty\nCheck/,
  ],
  [
    'a header with no documents',
    { config: { documents: 'd.csv' }, files: { 'd.csv': 'raw_document_id,raw_document\n' } },
    /d\.csv: there are no documents/,
  ],
  [
    'a duplicate row id',
    { files: { 'documents.jsonl': jsonLines([...documents(3), ...documents(1)]) } },
    /documents\.jsonl, line 4: duplicate row id "doc-0", first at line 1\nGive/,
  ],
  [
    'a document with no text',
    { rows: [...documents(1), { raw_document_id: 'x', raw_document: ' ' }] },
    /line 2: "raw_document" is empty/,
  ],
  [
    'no text column',
    { rows: [{ raw_document_id: 'x', body: 'Text.' }] },
    /no column "raw_document"\n.*text_column/,
  ],
  [
    'an unknown column',
    suite(spec('t', 'mean', ['1 + {EXPERIMENT}.text_fluncy_score'], above)),
    /test_payloads\.json, line \d+, \[0\].*select: unknown column "text_fluncy_score" in the run\n.*\n {19}\^\nDid you mean "text_fluency_score"/,
  ],
  [
    'a mean of text',
    suite(spec('t', 'mean', ['{EXPERIMENT}.summary_text'], above)),
    /mean needs numbers here/,
  ],
  [
    'a percentage of 10',
    suite(
      spec('t', 'percentile', ['{EXPERIMENT}.text_fluency_score'], above, {
        statistic_params: { percentage: 10 },
      }),
    ),
    /percentage: 10 is out of range/,
  ],
  [
    'too few inputs',
    suite(spec('t', 'diff_mean', ['{EXPERIMENT}.text_fluency_score'], above)),
    /diff_mean takes 2 inputs, not 1/,
  ],
  [
    'a gate that could not fail',
    suite(spec('t', 'regression_p_value', [], ['greater_than', { other: 0.0001 }])),
    /could not fail\nRaise "permutations"/,
  ],
  [
    'a declared column that the run lacks',
    { files: { 'run_config.json': { columns: [{ name: 'region', type: 'string' }] } } },
    /run_config\.json, line \d+, columns\[0\]\.name: the run has no column "region"/,
  ],
] as const)('%s is exit 2 before any call', async ([, setup, message]) => {
  const { folder, server } = await simulatedProject(setup as object);
  const { stdout, stderr } = await cli(folder, 'run', 2);
  expect(stderr).toMatch(message);
  expect(stderr.match(/^sumdrift:/gm)).toHaveLength(1);
  expect(stderr).not.toContain('sk-secret');
  expect(stdout).toBe('');
  expect(server.requests).toEqual([]);
});

test.for([
  ['run', /no sumdrift\.json in .*\nRun "sumdrift init"/],
  ['run --limit 0', /whole number of 1 or more/],
  ['rnu', /unknown command 'rnu'/],
  ['test', /there is no run "latest"/],
  ['test nowhere.csv', /no run or file "nowhere\.csv"/],
] as const)('"%s" in an empty folder is exit 2', async ([args, message]) => {
  expect((await cli(scratch(), args, 2)).stderr).toMatch(message);
});

test('with --json, an error is one JSON document too', async () => {
  expect((await cli(scratch(), 'run --json', 2)).json).toMatchObject({
    status: 'error',
    error: { remedy: expect.stringContaining('init') },
  });
});

test.for(['run --junit documents.jsonl', 'report -o sumdrift.json', 'drift --html documents.jsonl'])(
  '"%s" does not write a report over data',
  async (command) => {
    const { folder } = await simulatedProject();
    const file = path.join(folder, command.split(' ').at(-1)!);
    const before = fs.readFileSync(file, 'utf8');
    expect((await cli(folder, command, 2)).stderr).toContain('a report would replace it');
    expect(fs.readFileSync(file, 'utf8')).toBe(before);
  },
);
