import type * as z from 'zod';
import type { App } from '../apps/app.js';
import { functionApp } from '../apps/function.js';
import { modelNamed, vary } from '../apps/vary.js';
import { readText } from '../base/decode.js';
import { InputError } from '../base/errors.js';
import { formatInteger, plural } from '../base/format.js';
import { type CoveredDocuments, coveredDocuments } from '../baseline/covered-documents.js';
import { namesake, requireSameJudge } from '../baseline/same-setup.js';
import { callingOf } from '../run/engines/engine.js';
import { idleJournals } from '../run/find-journal.js';
import { planJob } from '../run/job.js';
import { runJob } from '../run/life-cycle.js';
import type { RunLocation } from '../store/catalog.js';
import type { RunMeta } from '../store/run-meta.js';
import { checkRunName, defaultRunName } from '../store/runs.js';
import { timestamp } from '../store/store.js';
import { worthRepeating } from '../try/advice.js';
import { concludeTry, gateOfProject } from '../try/conclude.js';
import type { TryResult } from '../try/result.js';
import { requireFitBaseline } from '../verdict/prepare.js';
import { Workspace } from '../workspace/workspace.js';
import {
  appChoice,
  callingOptions,
  checkOptions,
  count,
  extend,
  givenDocuments,
  integer,
  text,
  texts,
  workspaceOptions,
} from './options.js';

const schema = extend(workspaceOptions.and(callingOptions), {
  /** The name of an app of the config, or a function. Default: the config's app with the name of the baseline's. */
  app: appChoice.optional(),
  /** The paths of files that take the place of the app's prompts. */
  prompt: text.optional(),
  systemPrompt: text.optional(),
  /** `MODEL`, or `MODEL@ENDPOINT`. */
  model: text.optional(),
  /** Stored runs. Default: the store's baseline. */
  baselines: texts.optional(),
  /** In place of the config's documents. */
  documents: givenDocuments.optional(),
  /** Use only the first so many documents. */
  limit: count.optional(),
  /** Default: `try` and the time. */
  name: text.optional(),
  /** Seeds the builtin summarizers. */
  seed: integer.optional(),
});
export type TryOptions = z.infer<typeof schema>;

/** Runs a variant of the app and holds it against the baseline. It is no night: it stores a run, and changes nothing else. */
export async function tryVariant(options: TryOptions = {}): Promise<TryResult> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  workspace.requireProject();
  const locations = await baselineRuns(workspace, options.baselines);
  const stored = locations.map((location) => location.stored!);
  const app = variantOf(workspace, stored.at(-1)!, options);
  const spec = {
    app,
    documents: options.documents,
    seed: options.seed,
    batch: options.batch,
    baselines: options.baselines,
  };

  const unfinished = idleJournals(
    workspace,
    (made) => !!made.tried && made.app?.fingerprint === app.meta.fingerprint,
  );
  if (options.name !== undefined && !unfinished.some(({ header }) => header.name === options.name))
    await checkRunName(workspace.store, options.name);
  const whole = await planJob(workspace, spec);
  requireSameJudge(workspace, whole, stored);
  const today = await coveredDocuments(workspace, whole, locations);
  const { alpha } = gateOfProject(
    workspace,
    whole.shape,
    today.runs.map(({ run }) => run),
    whole.runConfig,
  );
  const comparable = comparableIds(workspace, today);
  const ids = new Set(comparable.slice(0, options.limit));
  // With K baseline runs and n documents, a two-sided p is never below 2 (K + 1)^-n.
  const fewest = Math.ceil(Math.log(2 / alpha) / Math.log(stored.length + 1));
  if (ids.size < fewest)
    workspace.notice(
      `With fewer than ${fewest} documents the result can only be "unclear", but the rows are shown.`,
    );

  const job = await planJob(workspace, { ...spec, accepts: (id) => ids.has(id) });
  const run = await runJob(workspace, job, callingOf(options), {
    reusable: unfinished,
    header: (earlier) => ({
      name: options.name ?? earlier?.name ?? defaultRunName('try', timestamp()),
      tried: { against: stored.map(({ id }) => id), documents: comparable.length },
    }),
    keepsJournal: (made) => worthRepeating(workspace, made),
  });
  return concludeTry(workspace, run);
}

async function baselineRuns(
  workspace: Workspace,
  references: readonly string[] | undefined,
): Promise<RunLocation[]> {
  const catalog = await workspace.catalog(references);
  const locations = catalog.baselines(undefined, references);
  if (locations.length === 0)
    throw new InputError({
      problem: 'there is no baseline to hold a variant against',
      remedy: `Make one first: ${workspace.command('run')}`,
    });
  for (const { name, stored } of locations)
    requireFitBaseline({ name, meta: stored ?? catalog.findStored(name) });
  return locations;
}

function variantOf(
  workspace: Workspace,
  baseline: RunMeta,
  { app: given, prompt, systemPrompt, model }: TryOptions,
): App {
  const project = workspace.requireProject();
  const app =
    typeof given === 'function'
      ? functionApp(given, project)
      : given === undefined
        ? namesake(workspace, baseline)
        : workspace.app(given);
  const flags = { '--prompt': prompt, '--system-prompt': systemPrompt, '--model': model };
  const [flag] = Object.entries(flags).find(([, value]) => value !== undefined) ?? [];
  if (flag === undefined) return app;
  const read = (file: string): string => readText(workspace.resolve(file));
  return vary(app, flag, {
    name: app.name,
    template: prompt === undefined ? undefined : { file: prompt, text: read(prompt) },
    systemPrompt: systemPrompt === undefined ? undefined : read(systemPrompt),
    ...(model !== undefined && modelNamed(model, project)),
  });
}

/** A call for a document that the baseline lacks would pay for nothing. */
function comparableIds(workspace: Workspace, { ids, uncovered }: CoveredDocuments): string[] {
  const extendIt = workspace.command('baseline', 'extend');
  if (uncovered.length === ids.length)
    throw new InputError({
      problem: "the baseline has none of today's documents",
      remedy: `Add them: ${extendIt}`,
    });
  if (uncovered.length > 0)
    workspace.notice(
      `The baseline lacks ${formatInteger(uncovered.length)} of today's ${plural(ids.length, 'document')}, so the try leaves those out. To add them: ${extendIt}`,
    );
  const lacking = new Set(uncovered);
  return ids.filter((id) => !lacking.has(id));
}
