import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { freePort } from './ports.js';

export const hasRedis = spawnSync('redis-server', ['--version']).status === 0;

export interface RedisServer {
  url: string;
  /** Starts it again on the same port, with what was last saved in its folder. */
  start(): Promise<void>;
  kill(): Promise<void>;
}

/** A real redis-server on a free loopback port. It saves only when told to. The caller kills it. */
export async function startRedis(folder: string, password?: string): Promise<RedisServer> {
  const port = await freePort();
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--dir', folder, '--save', ''];
  if (password) args.push('--requirepass', password);
  let child: ChildProcess;
  const server: RedisServer = {
    url: `redis://${password ? `:${password}@` : ''}127.0.0.1:${port}`,
    start: () =>
      new Promise((resolve, reject) => {
        let log = '';
        child = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
        child.stdout!.on('data', (text) => (log += text).includes('Ready to accept') && resolve());
        child.on('error', reject).on('close', () => reject(new Error(`redis-server ended:\n${log}`)));
      }),
    async kill() {
      if (child.kill('SIGKILL')) await once(child, 'close');
    },
  };
  await server.start();
  return server;
}
