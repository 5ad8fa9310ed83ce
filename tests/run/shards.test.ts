import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { inShard } from '../../src/documents/shard.js';
import { cli, editConfig, jsonLines, rowsOf } from '../support/cli.js';
import { documents, essence, simulatedProject } from '../support/provider.js';

test('three shards from three stores merge into the run that one process makes', async () => {
  const { folder, server } = await simulatedProject({ count: 40 });
  const whole = (await cli(folder, 'run --name whole --json')).json;
  server.requests.length = 0;
  for (const i of [1, 2, 3]) {
    expect(
      (
        await cli(folder, `run --shard ${i}/3 --store s${i} --meta job=${i} --meta branch=main --json`, 0, {
          CI: '1',
        })
      ).json.status,
    ).toBe('stored');
    await cli(folder, `export latest --store s${i} -o ${i}.parquet`);
  }
  expect(server.requests).toHaveLength(80);
  const merged = (await cli(folder, 'merge 3.parquet 1.parquet 2.parquet --name merged --json')).json;
  expect([merged.rows, merged.meta, merged.usage]).toEqual([40, { branch: 'main' }, whole.usage]);
  expect(essence(await rowsOf(folder, 'merged'))).toEqual(essence(await rowsOf(folder, 'whole')));
  expect((await cli(folder, 'test --json')).json).toMatchObject({
    experiment: 'merged',
    baseline: ['whole'],
  });
  expect((await cli(folder, 'test 1.parquet', 2)).stderr).toContain('merge');
  expect((await cli(folder, 'baseline set 1.parquet', 2)).stderr).toContain('one shard');
});

test('merge refuses a missing or repeated shard, and shards of another app, judge or documents', async () => {
  const { folder } = await simulatedProject({ count: 6 });
  const config = fs.readFileSync(path.join(folder, 'sumdrift.json'));
  await cli(folder, 'run --shard 1/2 --name one');
  const refusal = async (runs: string) => (await cli(folder, `merge ${runs}`, 2)).stderr;
  expect(await refusal('one')).toContain('shard 2/2 is missing');
  expect(await refusal('one one')).toContain('shard 1/2 is repeated');
  const changes = {
    app: () => editConfig(folder, ({ apps }) => (apps.basic.temperature = 1)),
    judge: () => editConfig(folder, ({ judge }) => (judge.model = 'other')),
    documents: () => fs.writeFileSync(path.join(folder, 'documents.jsonl'), jsonLines(documents(7))),
  };
  for (const [aspect, change] of Object.entries(changes)) {
    fs.writeFileSync(path.join(folder, 'sumdrift.json'), config);
    change();
    await cli(folder, 'run --shard 2/2');
    expect(await refusal('one latest')).toContain(`${aspect} is not that of one`);
  }
  expect((await cli(folder, 'run --shard 0/2', 2)).stderr).toContain('from 1/N');
});

test('a shard with no document still merges', async () => {
  const { folder } = await simulatedProject({ count: 1 });
  for (const i of [1, 2]) await cli(folder, `run --shard ${i}/2 --name s${i}`);
  expect((await cli(folder, 'merge s1 s2 --json')).json.rows).toBe(1);
});

test("a document's shard is fixed by its id", () => {
  // SHA-256 of "abc" starts ba7816bf8f01, which is 1 modulo 16.
  expect([1, 2, 3].map((index) => inShard('abc', { index, count: 16 }))).toEqual([false, true, false]);
});
