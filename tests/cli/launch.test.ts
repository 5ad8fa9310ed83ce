import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { BIN, cli, launch, ROOT, spec } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const PROJECT = {
  'sumdrift.json': { documents: 'a.csv', apps: { a: {} }, plugins: ['p.mjs'] },
  'a.csv': 'x\n1\n3\n',
  'test_payloads.json': [spec('doubled', 'twice', ['{EXPERIMENT}.x'], ['greater_than', { other: 0 }])],
};
const TEST = 'test a.csv --baseline a.csv --json';

/** A copy of the bin that has compiled nothing yet. */
function freshBin() {
  const root = scratch({ 'package.json': { version: '0.0.0' } });
  const filter = (file: string) => path.basename(file) !== 'compiled';
  fs.cpSync(path.dirname(BIN), path.join(root, 'bin'), { recursive: true, filter });
  fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(root, 'node_modules'), 'junction');
  return { bin: path.join(root, 'bin', path.basename(BIN)), compiled: path.join(root, 'bin', 'compiled') };
}

test('a command and its plugin work with its compiled code missing, kept, cut short or not to be stored', async () => {
  const { bin, compiled } = freshBin();
  const plugin = "export const statistics = [{ name: 'twice', inputs: 1, compute: ([x]) => 2 * x.mean() }];";
  const folder = scratch({ ...PROJECT, 'p.mjs': plugin });
  const works = async () => {
    const { json } = await launch([process.execPath, bin, ...TEST.split(' ')], folder).finished;
    expect(json).toMatchObject({ status: 'passed', tests: [{ value: 4 }] });
  };
  await works();
  const file = path.join(compiled, fs.readdirSync(compiled)[0]);
  const { ino } = fs.statSync(file);
  await works();
  expect(fs.statSync(file).ino).toBe(ino);

  fs.truncateSync(file, 1000);
  await works();
  expect(fs.statSync(file).size).toBeGreaterThan(1000);

  fs.rmSync(compiled, { recursive: true });
  fs.writeFileSync(compiled, 'in the way');
  await works();
});

test('a command that is left waiting for nothing is no pass', async () => {
  const folder = scratch({ ...PROJECT, 'p.mjs': 'await new Promise(() => {});' });
  expect((await cli(folder, TEST, 3)).json).toMatchObject({
    status: 'inconclusive',
    error: { message: expect.stringContaining('stopped halfway') },
  });
});
