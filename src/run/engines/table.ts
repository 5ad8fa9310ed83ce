import { withDotEnv } from '../../config/env.js';
import { ROLES } from '../../llm/calls.js';
import type { Workspace } from '../../workspace/workspace.js';
import type { Job } from '../job.js';
import { remoteModel } from '../pipeline.js';
import type { Calling, ConnectEngine, Engine } from './engine.js';

/** Every engine. The first that applies is taken, and only that one is loaded. */
const ENGINES: readonly {
  applies(calling: Calling): boolean;
  load(): Promise<{ connect: ConnectEngine }>;
}[] = [
  { applies: ({ batch }) => batch === true, load: () => import('./batch/engine.js') },
  { applies: ({ queue }) => queue !== undefined, load: () => import('./queue/engine.js') },
  { applies: () => true, load: () => import('./direct/engine.js') },
];

/** Checks prices and keys, and makes the clients. Nothing is sent yet. */
export async function connectEngine(workspace: Workspace, job: Job, calling: Calling): Promise<Engine> {
  const unpriced = ROLES.find((role) => !job.prices[role]);
  if (calling.budget && unpriced) {
    const { model } = remoteModel(job.pipeline, unpriced)!;
    const example = `"prices": { "${model}": { "input_per_million": 0.15, "output_per_million": 0.6 } }`;
    throw job.project.file.error(
      ['prices'],
      `--max-cost needs the price of "${model}"`,
      `Add ${example} with your figures.`,
    );
  }
  const { connect } = await ENGINES.find((engine) => engine.applies(calling))!.load();
  const engine = await connect(workspace, job, calling);
  try {
    const app = await connectApp(workspace, job, calling);
    return { ...engine, close: () => Promise.all([app?.close(), engine.close()]).then(() => {}) };
  } catch (error) {
    await engine.close();
    throw error;
  }
}

/** An app that is code runs on this machine, whatever the engine. */
async function connectApp(
  { env, root, notice }: Workspace,
  { pipeline: { app } }: Job,
  { budget }: Calling,
): Promise<{ close(): Promise<void> } | undefined> {
  if (!app?.connect) return undefined;
  if (budget) notice(`--max-cost counts the app "${app.name}" only as far as its answers report a cost.`);
  return app.connect(await withDotEnv(env, root), notice);
}
