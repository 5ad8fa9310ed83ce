import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { BIN, cli, launch, spec } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const PROJECT = {
  'sumdrift.json': { documents: 'a.csv', apps: { a: {} }, plugins: ['p.mjs'] },
  'a.csv': 'x\n1\n3\n',
  'test_payloads.json': [spec('doubled', 'twice', ['{EXPERIMENT}.x'], ['greater_than', { other: 0 }])],
};
const TEST = 'test a.csv --baseline a.csv --json';

/** A copy of the package with no node_modules beside it, and a way to list what it holds. */
function copyOfPackage() {
  const root = scratch({ 'package.json': { version: '0.0.0', type: 'module' } });
  fs.cpSync(path.dirname(BIN), path.join(root, 'bin'), { recursive: true });
  const contents = () =>
    fs
      .readdirSync(root, { recursive: true, encoding: 'utf8' })
      .map((name) => [name, fs.statSync(path.join(root, name)).mtimeMs]);
  return { bin: path.join(root, 'bin', path.basename(BIN)), contents };
}

test('a command loads its plugin, and no command writes into the installed package', async () => {
  const { bin, contents } = copyOfPackage();
  const before = contents();
  const plugin = "export const statistics = [{ name: 'twice', inputs: 1, compute: ([x]) => 2 * x.mean() }];";
  const folder = scratch({ ...PROJECT, 'p.mjs': plugin });
  const run = (args: string) => launch([process.execPath, bin, ...args.split(' ')], folder).finished;

  expect((await run(TEST)).json).toMatchObject({ status: 'passed', tests: [{ value: 4 }] });
  for (const args of ['--help', 'show a.csv', 'runs']) expect((await run(args)).code).toBe(0);
  expect(contents()).toEqual(before);
});

test('a command that is left waiting for nothing is no pass', async () => {
  const folder = scratch({ ...PROJECT, 'p.mjs': 'await new Promise(() => {});' });
  expect((await cli(folder, TEST, 3)).json).toMatchObject({
    status: 'inconclusive',
    error: { message: expect.stringContaining('stopped halfway') },
  });
});
