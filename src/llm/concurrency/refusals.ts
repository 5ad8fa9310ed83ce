/** How far one check moves the share of checks that were refused. */
const WEIGHT = 0.2;

/** What a request was sent right after. */
export type Check = 'a refusal' | 'a cut' | undefined;

/**
 * Tells a server that is full from one that refuses some requests whatever the load. A server that is full also
 * refuses the request that takes a refused one's place, so that request serves as a check.
 */
export class Refusals {
  private unchecked = 0;
  private cutIsUnchecked = false;
  /** Any request until this time is a check, since a server with many slots frees one every moment. */
  private checkUntil = -Infinity;
  private refusedChecks = 0.5;

  sent(now: number): Check {
    if (this.cutIsUnchecked) {
      this.cutIsUnchecked = false;
      return 'a cut';
    }
    if (this.unchecked === 0 && now > this.checkUntil) return undefined;
    this.unchecked = Math.max(0, this.unchecked - 1);
    return 'a refusal';
  }

  /** After a cut a full server accepts too, so that says nothing. */
  accepted(check: Check): void {
    if (check === 'a refusal') this.refusedChecks *= 1 - WEIGHT;
  }

  /** True if the server is full, and the limit is to be cut. */
  refused(check: Check, sentAt: number, now: number): boolean {
    if (check) this.refusedChecks += (1 - this.refusedChecks) * WEIGHT;
    const isFull = check !== undefined && this.refusedChecks > 0.5;
    if (isFull) this.cutIsUnchecked = true;
    else this.unchecked++;
    this.checkUntil = isFull ? -Infinity : now + (now - sentAt);
    return isFull;
  }
}
