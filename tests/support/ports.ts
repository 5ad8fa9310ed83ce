import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';

/** A free loopback port below those that systems hand out, so that no other test's server is given it meanwhile. */
export async function freePort(): Promise<number> {
  for (let tries = 1; ; tries++) {
    const port = randomInt(12_000, 32_000);
    const probe = net.createServer().listen(port, '127.0.0.1');
    try {
      await once(probe, 'listening');
    } catch (error) {
      if (tries < 20) continue;
      throw error;
    }
    await once(probe.close(), 'close');
    return port;
  }
}
