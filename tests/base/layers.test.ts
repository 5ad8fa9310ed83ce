import path from 'node:path';
import { Linter } from 'eslint';
import { expect, test } from 'vitest';
import layers from '../../scripts/eslint-layers.js';
import { ROOT } from '../support/cli.js';

test.for([
  ['suite/a.js', "import '../query/b.js';", 0],
  ['run/engines/a.js', "import '../b.js';", 0],
  ['suite/a.js', "import '../run/b.js';", 1],
  ['stats/a.js', "await import('../cli/b.js');", 1],
  ['cli/a.js', "export * from '../index.js';", 1],
  ['misc/a.js', '', 1],
] as const)('%s with %s has %i faults', ([file, code, faults]) => {
  const config = {
    plugins: { own: { rules: { layers } } },
    rules: { 'own/layers': 'error' },
  } as Linter.Config;
  expect(new Linter({ cwd: ROOT }).verify(code, config, path.join(ROOT, 'src', file))).toHaveLength(faults);
});
