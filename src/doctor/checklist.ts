import { isDeepStrictEqual } from 'node:util';
import type { App } from '../apps/app.js';
import type { Fields } from '../base/json.js';
import { withDotEnv } from '../config/env.js';
import type { DoctorCheck } from '../report/terminal/doctor.js';
import { type Job, type JobSpec, planJob } from '../run/job.js';
import type { Workspace } from '../workspace/workspace.js';
import { checkApp } from './app.js';
import { about, badSettings } from './finding.js';
import { checkEmbeddings, checkJudge } from './judge-and-embeddings.js';
import { ModelChecker } from './model.js';
import { pickSamples } from './samples.js';
import { checkAlert, checkBucket, checkStore } from './settings.js';

/** Makes every check, one call at a time. Where no app can be planned, the first app's error is thrown, as in a run. */
export async function makeChecks(
  workspace: Workspace,
  apps: readonly App[],
  { signal, documents }: Pick<JobSpec, 'documents'> & { signal?: AbortSignal },
): Promise<DoctorCheck[]> {
  const project = workspace.requireProject();
  const plans: PromiseSettledResult<Job>[] = [];
  for (const app of apps) plans.push(...(await Promise.allSettled([planJob(workspace, { app, documents })])));
  const first = plans.find((plan) => plan.status === 'fulfilled')?.value;
  if (!first) throw (plans[0] as PromiseRejectedResult).reason;
  const samples = await pickSamples(first);
  const env = await withDotEnv(workspace.env, workspace.root);
  const models = new ModelChecker(project, { env, signal });

  const checks: DoctorCheck[] = [];
  let fields: Fields | undefined;
  for (const [i, plan] of plans.entries()) {
    const subject = `apps.${apps[i]!.name}`;
    if (plan.status === 'rejected') {
      checks.push(...about(subject, [badSettings(plan.reason)]));
      continue;
    }
    const job = plan.value;
    // The columns that an app names decide how a document's further columns are read.
    const sameColumns = isDeepStrictEqual(job.pipeline.extraFields, first.pipeline.extraFields);
    const result = await checkApp(job.pipeline, sameColumns ? samples : await pickSamples(job), models, {
      env,
      signal,
    });
    if (job === first) ({ fields } = result);
    checks.push(...about(subject, result.findings));
  }
  return [
    ...checks,
    ...about('judge', await checkJudge(first.pipeline, samples, fields, models)),
    ...about('embeddings', await checkEmbeddings(first.pipeline, samples, fields, models)),
    ...about('store', [await checkStore(workspace)]),
    ...about('bucket', [checkBucket(env)]),
    ...(project.config.alerts ?? []).flatMap((alert, i) =>
      about(`alerts[${i}]`, checkAlert(alert, `alerts[${i}]`, env)),
    ),
  ];
}
