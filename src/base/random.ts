/** A seeded source of randomness (sfc32), so that every sampled result is reproducible. */
export interface Random {
  /** 32 random bits, as an unsigned integer. */
  bits(): number;
  /** Uniform on [0, 1). */
  uniform(): number;
  /** Uniform on the integers from 0 to n - 1. */
  below(n: number): number;
  normal(): number;
}

/** A 32-bit hash of text that is the same on every machine: FNV-1a with a final avalanche. */
export function hashText(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

export function seededRandom(seed: number | string): Random {
  const state = Int32Array.from([0, 1, 2, 3], (part) => hashText(`${part}:${seed}`));
  const bits = (): number => {
    const result = (state[0]! + state[1]! + state[3]!) | 0;
    state[3]!++;
    state[0] = state[1]! ^ (state[1]! >>> 9);
    state[1] = state[2]! + (state[2]! << 3);
    state[2] = ((state[2]! << 21) | (state[2]! >>> 11)) + result;
    return result >>> 0;
  };
  for (let i = 0; i < 12; i++) bits();
  const uniform = (): number => bits() / 2 ** 32;
  return {
    bits,
    uniform,
    below: (n) => Math.floor(uniform() * n),
    // Box-Muller.
    normal: () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform()),
  };
}

/** Fisher-Yates, in place. */
export function shuffle<T extends { length: number; [index: number]: unknown }>(items: T, random: Random): T {
  for (let i = items.length - 1; i > 0; i--) {
    const j = random.below(i + 1);
    const item = items[i];
    items[i] = items[j];
    items[j] = item;
  }
  return items;
}
