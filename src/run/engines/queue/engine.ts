import { remoteEndpoints } from '../../pipeline.js';
import { execute } from '../direct/execute.js';
import type { ConnectEngine } from '../engine.js';
import { Dispatcher } from './dispatcher.js';
import { queueName } from './messages.js';
import { openLink } from './redis.js';

/** Has workers make a job's calls, through Redis. It needs no key. */
export const connect: ConnectEngine = async ({ notice }, { project, pipeline }, calling) => {
  const queues = new Map(
    remoteEndpoints(pipeline).map((name) => [name, queueName(name, project.config.endpoints[name]!)]),
  );
  const link = await openLink(calling.queue!);
  return {
    async makeCalls({ journal, header }, watcher) {
      const dispatcher = new Dispatcher(link, header.id, queues, notice);
      let finished = false;
      try {
        await dispatcher.start();
        await execute(pipeline, journal, dispatcher, calling, watcher);
        finished = true;
      } finally {
        await dispatcher.close(finished);
      }
    },
    close: () => Promise.resolve(link.close()),
  };
};
