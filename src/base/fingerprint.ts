import { createHash } from 'node:crypto';

/** A short hash of a JSON value that does not depend on the order of keys. */
export function fingerprint(value: unknown): string {
  const canonical = JSON.stringify(value, (_, part: unknown) =>
    part && typeof part === 'object' && !Array.isArray(part)
      ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)))
      : part,
  );
  return digest(canonical);
}

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

/** A fingerprint of a set: the sum of its members' digests, so that order does not matter and parts add up. */
export class SetFingerprint {
  #sum = 0n;

  add(hexDigest: string): this {
    this.#sum = BigInt.asUintN(64, this.#sum + BigInt(`0x${hexDigest}`));
    return this;
  }

  toString(): string {
    return this.#sum.toString(16).padStart(16, '0');
  }
}
