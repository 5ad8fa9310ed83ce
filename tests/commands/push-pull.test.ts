import { createRequire } from 'node:module';
import { expect, onTestFinished, test } from 'vitest';
import { run } from '../../src/commands/run.js';
import { pullStore } from '../../src/commands/pull.js';
import { pushStore } from '../../src/commands/push.js';
import { cli, jsonLines } from '../support/cli.js';
import { documents } from '../support/provider.js';
import { scratch } from '../support/scratch.js';

const S3rver = createRequire(import.meta.url)('s3rver');

test('a baseline outlives its machine in a bucket of s3rver, which prune leaves alone', async () => {
  const server = new S3rver({
    address: '127.0.0.1',
    port: 0,
    silent: true,
    directory: scratch(),
    configureBuckets: [{ name: 'nightly' }],
  });
  const { port } = await server.run();
  onTestFinished(() => server.close());
  const machine = () =>
    scratch({
      'documents.jsonl': jsonLines(documents(8)),
      'sumdrift.json': {
        documents: 'documents.jsonl',
        apps: { basic: { endpoint: 'builtin', model: 'lead' } },
      },
      '.env':
        'AWS_ACCESS_KEY_ID=S3RVER\nAWS_SECRET_ACCESS_KEY=S3RVER\nSUMDRIFT_REMOTE=s3://nightly/team/app\n',
    });
  const env = { CI: 'true', AWS_ENDPOINT_URL: `http://127.0.0.1:${port}` };
  const [first, second] = [machine(), machine()];

  expect((await cli(first, 'pull --baseline', 0, env)).stderr).toContain('Nothing has been pushed');
  await run({ cwd: first, env, name: 'first', seed: 1, setBaseline: true });
  expect((await cli(first, 'push', 0, env)).stdout).toContain(
    'Pushed 1 run, 1 verdict and 1 baseline setting',
  );

  expect((await cli(second, 'pull --baseline --json', 0, env)).json.new_baseline).toEqual(['first']);
  const { verdict } = await run({ cwd: second, env, name: 'second', seed: 1 });
  expect(verdict).toMatchObject({ status: 'passed', baseline: ['first'] });
  expect(await pushStore({ cwd: second, env })).toMatchObject({ baselines: [], already_there: 3 });

  const { stdout } = await cli(second, 'prune --older-than 0d');
  expect(stdout).toContain('Spared first: it is the baseline.');
  expect(stdout).toContain('Removed 1 run, 1 verdict and 0 journals');
  expect((await pullStore({ cwd: second, env })).runs).toEqual([verdict!.experiment_id]);
});
