import * as z from 'zod';
import { type AppFunction, functionApp } from '../apps/function.js';
import { makeChecks } from '../doctor/checklist.js';
import type { GivenDocument } from '../documents/in-memory.js';
import type { Checkup } from '../report/terminal/doctor.js';
import { Workspace } from '../workspace/workspace.js';
import { callback, checkOptions, extend, text, workspaceOptions } from './options.js';

const schema = extend(workspaceOptions, {
  /** Only this app: its name, or a function. Default: every app of the config. */
  app: z.union([text, callback<AppFunction>()], 'the name of an app, or a function').optional(),
  /** In place of the config's documents, as for `run`. */
  documents: z.custom<readonly GivenDocument[]>(Array.isArray, 'an array of texts or rows').optional(),
  signal: z.instanceof(AbortSignal, { error: 'an AbortSignal' }).optional(),
});
export type DoctorOptions = z.infer<typeof schema>;

/** Makes one tiny call for each app, the judge and the embeddings, and lists what worked. It stores no run. */
export async function doctor(options: DoctorOptions = {}): Promise<Checkup> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  const project = workspace.requireProject();
  const { app } = options;
  const chosen = typeof app === 'function' ? functionApp(app, project) : workspace.app(app);
  const checks = await makeChecks(workspace, app === undefined ? workspace.apps : [chosen], options);
  const worst = (['failed', 'inconclusive'] as const).find((bad) =>
    checks.some(({ status }) => status === bad),
  );
  return { status: worst ?? 'passed', checks };
}
