import fs from 'node:fs';
import path from 'node:path';
import { cli, filesBelow } from './cli.js';
import { type Mood, simulatedProject } from './provider.js';
import { writeFiles } from './scratch.js';

const stores = new Map<string, Record<string, Buffer>>();

/**
 * A project with a baseline named `base`, and a server that has seen nothing yet. The CLI makes it once for each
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
    await cli(folder, 'run --name base --no-alerts');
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
