/** Time, passed in so that tests need not wait. */
export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  /** Calls `wake` after a delay, unless the function that it returns is called first. */
  after(ms: number, wake: () => void): () => void;
}

/** Node fires a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => performance.timeOrigin + performance.now(),
  after(ms, wake) {
    const timer = setTimeout(wake, Math.min(Math.ceil(ms), LONGEST_TIMER_MS));
    return () => clearTimeout(timer);
  },
};

const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** Thousands of calls share a signal. It gets one listener for them all, so Node sees no leak. */
function listenersOf(signal: AbortSignal): Set<() => void> {
  const known = listeners.get(signal);
  if (known) return known;
  const fresh = new Set<() => void>();
  listeners.set(signal, fresh);
  signal.addEventListener('abort', () => fresh.forEach((listener) => listener()), { once: true });
  return fresh;
}

/**
 * A wait that rejects with the reason of the first signal to abort.
 * `start` begins the wait, and returns the function that cancels it.
 */
export function interruptible<T>(
  signals: readonly AbortSignal[],
  start: (done: (value: T) => void) => () => void,
): Promise<T> {
  return new Promise((resolve, reject) => {
    for (const signal of signals) signal.throwIfAborted();
    const forget = (): void => signals.forEach((signal) => listenersOf(signal).delete(interrupt));
    const interrupt = (): void => {
      forget();
      reject(signals.find((signal) => signal.aborted)?.reason as Error);
      cancel();
    };
    for (const signal of signals) listenersOf(signal).add(interrupt);
    const cancel = start((value) => {
      forget();
      resolve(value);
    });
  });
}

export function sleep(clock: Clock, ms: number, signals: readonly AbortSignal[]): Promise<void> {
  return interruptible(signals, (done) => clock.after(ms, done));
}
