import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { cli, editConfig, jsonLines, launch, ROOT, rowsOf } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { AWKWARD, PATIENCE } from './support.js';

test.each(['python-script', 'http-route', 'node-module'])(
  'the example %s runs to a verdict',
  async (name) => {
    const copy = scratch();
    fs.cpSync(path.join(ROOT, 'examples'), copy, {
      recursive: true,
      filter: (file) => !file.endsWith('.sumdrift'),
    });
    const folder = path.join(copy, name);
    if (name === 'http-route') {
      const { output } = launch([process.execPath, 'server.mjs'], folder, { PORT: '0' });
      await expect.poll(() => output.stdout, PATIENCE).toContain('\n');
      editConfig(folder, (config) => (config.apps.route.http.url = output.stdout.trim()));
    }
    await cli(folder, 'run --name first');
    const { json } = await cli(folder, 'run --json');
    expect(json).toMatchObject({ status: 'passed', baseline: ['first'], rows: { total: 8, unscored: 0 } });

    // Each example gives back a document of one sentence whole.
    fs.writeFileSync(path.join(copy, 'documents.jsonl'), jsonLines([{ raw_document: AWKWARD }]));
    await cli(folder, 'run --no-test');
    expect((await rowsOf(folder))[0].summary_text).toBe(AWKWARD);
  },
);
