import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { type EndpointConfig, mostAtOnce } from '../config/endpoint.js';
import { type Environment, withDotEnv } from '../config/env.js';
import { resolveAccess } from '../llm/access.js';
import { openLink } from '../run/engines/queue/redis.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, countUpTo, extend, text, workspaceOptions } from './options.js';

const schema = extend(workspaceOptions, {
  /** The URL of Redis. Default: the variable SUMDRIFT_QUEUE. */
  queue: text.optional(),
  /** The most calls at once, over all endpoints. Default: each endpoint's own `concurrency`, or its ceiling. */
  concurrency: countUpTo(1024).optional(),
});
export type WorkerOptions = z.infer<typeof schema>;

export interface RunningWorker {
  /** The URL of Redis, without user name and password. */
  queue: string;
  /** The endpoints of the config whose keys this worker has. */
  endpoints: string[];
  concurrency: number;
  /** Takes no further job, finishes the calls on the wire and disconnects. */
  stop(): Promise<{ calls: number }>;
}

/** Makes calls for any `run --queue` on the same Redis, to the endpoints of its own config, until it is stopped. */
export async function startWorker(options: WorkerOptions = {}): Promise<RunningWorker> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  const environment = (): Promise<Environment> => withDotEnv(workspace.env, workspace.root);
  const env = await environment();
  const url = options.queue ?? env.SUMDRIFT_QUEUE;
  if (!url) {
    throw new InputError({
      place: '--queue',
      problem: 'a worker needs the URL of Redis',
      remedy: 'Give --queue redis://HOST:PORT, or set SUMDRIFT_QUEUE.',
    });
  }
  const endpoints = usableEndpoints(workspace, env, options.concurrency);
  const concurrency =
    options.concurrency ?? [...endpoints.values()].reduce((sum, config) => sum + mostAtOnce(config), 0);
  const { consume } = await import('../run/engines/queue/consumer.js');
  const link = await openLink(url);
  const finish = await consume(link, { endpoints, concurrency, environment, notice: workspace.notice }).catch(
    (error) => {
      link.close();
      throw error;
    },
  );
  let stopped: Promise<{ calls: number }> | undefined;
  return {
    queue: link.shown,
    endpoints: [...endpoints.keys()],
    concurrency,
    stop: () =>
      (stopped ??= finish()
        .then((calls) => ({ calls }))
        .finally(() => link.close())),
  };
}

/** A machine may hold the keys of only some endpoints; the others are left to other workers. */
function usableEndpoints(
  workspace: Workspace,
  env: Environment,
  concurrency: number | undefined,
): Map<string, EndpointConfig> {
  const { config, file } = workspace.requireProject();
  const usable = new Map<string, EndpointConfig>();
  const refused = new Map<string, InputError>();
  for (const [name, endpoint] of Object.entries(config.endpoints)) {
    try {
      resolveAccess(name, endpoint, env);
      // With "auto", the flag is a ceiling.
      const key = endpoint.concurrency === 'auto' ? 'max_concurrency' : 'concurrency';
      usable.set(name, { ...endpoint, [key]: concurrency ?? endpoint[key] });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refused.set(name, new InputError({ file: file.name, ...error.detail }));
    }
  }
  if (usable.size === 0) {
    const [first] = refused.values();
    throw first ?? file.error(['endpoints'], 'a worker needs an endpoint to call', "Use the run's config.");
  }
  for (const [name, { detail }] of refused)
    workspace.notice(`This worker leaves out the endpoint ${name}: ${detail.problem}.`);
  return usable;
}
