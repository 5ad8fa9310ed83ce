import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { generatedFiles, ROOT } from '../../scripts/generate/files.js';
import { DRIFT_METHODS } from '../../src/drift/method-table.js';
import { DESCRIPTORS } from '../../src/query/descriptors/descriptor.js';

test('the schemas and the reference pages are current', async () => {
  const stale = [...(await generatedFiles())]
    .filter(
      ([name, text]) => fs.readFileSync(path.join(ROOT, name), 'utf8').replaceAll('\r\n', '\n') !== text,
    )
    .map(([name]) => name);
  expect(stale, 'Run "npm run generate", and commit the result').toEqual([]);
});

test('every built-in drift method and descriptor has its help, which plugins may leave out', () => {
  expect([...DRIFT_METHODS, ...DESCRIPTORS].filter(({ help }) => !help).map(({ name }) => name)).toEqual([]);
});
