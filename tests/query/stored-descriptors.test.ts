import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { completion, startServer } from '../support/chat-server.js';
import { cli, editConfig, ROOT, rowsOf, spec } from '../support/cli.js';
import { scratch, writeFiles } from '../support/scratch.js';

/**
 * Made by the released version 36f6b7e: the runs `old`, `old-shard` (1/2) and `old-broken` (one call failed), and an
 * export of the first. Each summary is like "Q2 sales rose 10%. 收入增长。", which it stored as 5 `words` with half of its
 * figures `invented`. Today that is 6 words and none.
 */
const OLD = path.join(ROOT, 'fixtures', 'stores', 'first-descriptors');

const SAME_VALUES = ['invented', 'words'].map((name) =>
  spec(name, 'abs_diff_mean', [`{EXPERIMENT}.${name}`, `{BASELINE}.${name}`], ['equal_to', { other: 0 }]),
);

async function oldProject() {
  const server = await startServer(({ raw }) =>
    completion(`Q2 sales rose ${/rose (\d+)/.exec(raw)![1]}%. 收入增长。`),
  );
  const cwd = scratch({ 'test_payloads.json': SAME_VALUES });
  fs.cpSync(OLD, cwd, { recursive: true });
  fs.renameSync(path.join(cwd, 'store'), path.join(cwd, '.sumdrift'));
  editConfig(cwd, (config) => (config.endpoints.main.base_url = server.url));
  return { cwd, server };
}

const valuesOf = async (cwd: string, run: string) => [
  ...new Set((await rowsOf(cwd, run)).map(({ invented, words }) => `${invented} ${words}`)),
];

const meansOf = async (cwd: string, column: string) => {
  const { json, stderr } = await cli(cwd, 'history --json');
  return { stderr, means: json.nights.map(({ means }: { means: Record<string, number> }) => means[column]) };
};

test('old values are computed afresh on either side of a test, of drift and of compare', async () => {
  const { cwd } = await oldProject();
  expect((await meansOf(cwd, 'invented')).means).toEqual([0.5, 0.5]);
  await cli(cwd, 'run --name new --baseline old');
  await cli(cwd, 'test old --baseline new');
  await cli(cwd, 'test new --baseline old.csv');
  expect(await valuesOf(cwd, 'old')).toEqual(['0 6']);
  await cli(cwd, 'drift new --baseline old --columns invented,words --drift-share 0');
  expect((await cli(cwd, 'compare old new')).stdout).not.toMatch(/invented.*0\.5|words.*5\.0/);
});

test('history leaves out the old means, but not those of an unchanged descriptor', async () => {
  const { cwd } = await oldProject();
  await cli(cwd, 'run --name new --baseline old');
  const { means, stderr } = await meansOf(cwd, 'invented');
  expect(means).toEqual([null, null, 0]);
  expect(stderr).toContain('Earlier runs computed invented in another way');
  expect((await meansOf(cwd, 'size')).means).toEqual([24, 24, 24]);
});

test('values that cannot be computed afresh are not compared', async () => {
  const { cwd } = await oldProject();
  await cli(cwd, 'run --name new --baseline old');
  editConfig(cwd, (config) => delete config.descriptors);
  for (const sides of ['new --baseline old', 'old --baseline new']) {
    const { stdout, stderr } = await cli(cwd, `test ${sides}`, 3);
    expect(stderr).toContain('computed invented, words in another way');
    expect(stdout).toContain('2 errored');
  }
  expect((await cli(cwd, 'compare old new')).stderr).toContain('in another way');
  expect(await valuesOf(cwd, 'old')).toEqual(['0.5 5']);
});

test('an old shard merges with a new one, and an old run resumes, into one measure', async () => {
  const { cwd, server } = await oldProject();
  await cli(cwd, 'run --resume --baseline old');
  expect(server.requests).toHaveLength(1);
  expect(await valuesOf(cwd, 'latest')).toEqual(['0 6']);
  await cli(cwd, 'run --name new-shard --shard 2/2');
  await cli(cwd, 'merge old-shard new-shard --name merged');
  editConfig(cwd, (config) => delete config.descriptors);
  expect(await valuesOf(cwd, 'merged')).toEqual(['0 6']);
});

test('a change of language is a change of measure, and of the builtin judge', async () => {
  const { cwd, server } = await oldProject();
  server.handler = () => completion('Les ventes ont augmenté de 1,4 million.');
  writeFiles(cwd, { 'documents.jsonl': '{"raw_document_id":"a","raw_document":"Plus 1 400 000."}\n' });
  editConfig(cwd, (config) => (config.language = 'en-GB'));
  await cli(cwd, 'run --name english --baseline old', 1);
  expect(await valuesOf(cwd, 'english')).toEqual(['0.5 7']);
  editConfig(cwd, (config) => (config.language = 'fr'));
  await cli(cwd, 'run --name french --baseline english');
  expect(await valuesOf(cwd, 'english')).toEqual(['0 7']);
  expect((await meansOf(cwd, 'invented')).means.slice(-2)).toEqual([null, 0]);
  expect((await meansOf(cwd, 'words')).means.slice(-2)).toEqual([7, 7]);
  const judgeOf = async (run: string) =>
    /judge.*\((\w{8})\)/.exec((await cli(cwd, `show ${run}`)).stdout)![1];
  expect(await judgeOf('english')).toBe(await judgeOf('old'));
  expect(await judgeOf('french')).not.toBe(await judgeOf('old'));
});
