import { StoppedError } from '../../../base/errors.js';
import { plural } from '../../../base/format.js';
import type { Link } from './redis.js';
import { presentWorkers } from './worker-registry.js';

/** How long an endpoint may go unserved while other workers are up. Workers that start together differ by less. */
const UNSERVED_MS = 5_000;

/** Keeps count of the workers that serve a run's endpoints. */
export class WorkerMonitor {
  /** The calls that they can make at once. */
  capacity = 0;
  /** An endpoint that once had a worker is waited for: that worker may be restarting. */
  readonly #served = new Set<string>();
  /** By endpoint, the last sum of the limits that workers on "auto" have found. */
  readonly #found = new Map<string, number>();
  #strangersSince: number | undefined;

  constructor(
    private readonly link: Link,
    /** Queue names by endpoint. */
    private readonly queues: ReadonlyMap<string, string>,
    private readonly notice: (message: string) => void,
  ) {}

  /** Throws if there are workers, but none has one of the endpoints. */
  async look(): Promise<void> {
    const { redis, shown } = this.link;
    const workers = await presentWorkers(redis);
    const now = performance.now();
    this.#strangersSince = workers.length > 0 ? (this.#strangersSince ?? now) : undefined;
    let capacity = 0;
    for (const [endpoint, queue] of this.queues) {
      const slots = workers.reduce((sum, worker) => sum + (worker.slots[queue] ?? 0), 0);
      capacity += slots;
      const found = workers.reduce((sum, worker) => sum + (worker.found?.[queue] ?? 0), 0);
      if (found > 0) this.#found.set(endpoint, found);
      if (slots > 0) this.#served.add(endpoint);
      else if (this.#served.has(endpoint) || now - (this.#strangersSince ?? now) < UNSERVED_MS)
        this.notice(`Waiting for a worker with the endpoint ${endpoint} at ${shown}: see "sumdrift worker".`);
      else {
        throw new StoppedError(
          `no worker at ${shown} has the endpoint ${endpoint}`,
          `Start one whose config has endpoints.${endpoint} with the same base_url, and whose environment has its key.`,
        );
      }
    }
    this.capacity = capacity;
  }

  reportConcurrency(): void {
    for (const [endpoint, calls] of this.#found)
      this.notice(
        `The concurrency of endpoint ${endpoint} settled on ${plural(calls, 'call')} at once, over its workers on "auto".`,
      );
  }
}
