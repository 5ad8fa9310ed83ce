import type { Workspace } from '../../../workspace/workspace.js';
import type { Job } from '../../job.js';
import { remoteEndpoints } from '../../pipeline.js';
import { connect } from '../direct/caller.js';
import { driveCaller, type Engine } from '../engine.js';
import { Dispatcher } from './dispatcher.js';
import { queueName } from './messages.js';
import { openLink } from './redis.js';

/** Has workers make a job's calls, through the Redis at `url`. It needs no key. Nothing is enqueued yet. */
export async function queueEngine(workspace: Workspace, job: Job, url: string): Promise<Engine> {
  const { project, pipeline } = job;
  const { notice } = workspace;
  const queues = new Map(
    remoteEndpoints(pipeline).map((name) => [name, queueName(name, project.config.endpoints[name]!)]),
  );
  const builtin = await connect(job, [], workspace.env, notice);
  const link = await openLink(url);
  return {
    async drive(started, options, watcher) {
      const dispatcher = new Dispatcher(link, started.header.id, queues, builtin, notice);
      let finished = false;
      try {
        await dispatcher.start();
        await driveCaller(job, dispatcher, started, options, watcher);
        finished = true;
      } finally {
        await dispatcher.close(finished);
      }
    },
    async close() {
      link.close();
      await builtin.close();
    },
  };
}
