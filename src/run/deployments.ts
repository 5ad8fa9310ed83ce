import { textOf } from '../base/json.js';
import type { Project } from '../config/project.js';
import { fixedDeployment } from '../llm/request.js';
import type { Workspace } from '../workspace/workspace.js';
import { type PipelineConfig, remoteEndpoints } from './pipeline.js';

/** A deployment serves one model whatever the request names, so a change of `model` would be tested on the old one. */
export async function warnOfSharedDeployments(
  workspace: Workspace,
  { config }: Project,
  pipeline: PipelineConfig,
): Promise<void> {
  const { app, judge } = pipeline;
  for (const name of remoteEndpoints(pipeline)) {
    const fixed = fixedDeployment(config.endpoints[name]!);
    if (!fixed) continue;
    const lastRun = (await workspace.catalog()).runs.findLast((run) => run.app?.name === app?.name);
    const users = [app?.model, judge, ...Object.values(config.apps), lastRun?.app, lastRun?.judge];
    // An app need not name the only endpoint that there is.
    const models = new Set(
      users
        .map((user) => (user && (user.endpoint ?? name) === name ? textOf(user.model) : ''))
        .filter(Boolean),
    );
    if (models.size < 2) continue;
    workspace.notice(
      `Calls for ${[...models].join(' and ')} all go to the deployment "${fixed.deployment}" (endpoints.${name}.${fixed.key}), which serves one model. Take the deployment out of the endpoint, and give each "model" the name of its own deployment.`,
    );
  }
}
