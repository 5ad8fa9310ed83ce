import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import type { RunOptions } from '../../src/commands/run-plan.js';
import { filesBelow } from './cli.js';
import { type Mood, simulatedProject } from './provider.js';
import { writeFiles } from './scratch.js';

const stores = new Map<string, Record<string, Buffer>>();

/** Makes a run that a test only builds on. In this process, that spares a start of the CLI. */
export async function storeRun(cwd: string, options: RunOptions = {}, expected = 'passed') {
  const { run } = await import('../../src/commands/run.js');
  const { status } = await run({ cwd, env: { PATH: process.env.PATH }, ...options });
  expect(status).toBe(expected);
}

/**
 * A project with a baseline named `base`, and a server that has seen nothing yet. It is made once for each
 * setup, and later projects get a copy of that store.
 */
export async function projectWithBaseline(
  setup: Parameters<typeof simulatedProject>[0] = {},
  mood: Partial<Mood> = {},
) {
  const project = await simulatedProject(setup);
  const { folder, server } = project;
  Object.assign(project.mood, mood);
  const key = JSON.stringify([{ ...setup, config: { ...setup.config, alerts: undefined } }, mood]);
  const known = setup.intercept ? undefined : stores.get(key);
  if (known) writeFiles(folder, known);
  else {
    await storeRun(folder, { name: 'base', alerts: false });
    const files = filesBelow(path.join(folder, '.sumdrift'));
    if (!setup.intercept)
      stores.set(
        key,
        Object.fromEntries(files.map((file) => [path.relative(folder, file), fs.readFileSync(file)])),
      );
  }
  server.requests.length = 0;
  return project;
}
