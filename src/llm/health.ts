/** Calls that must run out of attempts, with no success since they began, before a model counts as down. */
export const FAILURES_TO_STOP = 8;
/** Calls that must be rejected, with none ever accepted, before the settings count as wrong. */
export const REJECTIONS_TO_STOP = 10;

/**
 * Tells a model that fails on everything from a few documents that always fail. There is one for each app
 * and judge, so that good summaries do not hide a judge that is down. Requests are numbered as they leave.
 */
export class Health {
  private sent = 0;
  private readonly onWire = new Set<number>();
  /** How many requests had left when the last answer came. */
  private answeredAt = 0;
  private failures = 0;
  private rejections = 0;
  private suspectedAt: number | undefined;

  /** Gives the request's number. */
  leave(): number {
    this.onWire.add(++this.sent);
    return this.sent;
  }

  arrive(request: number): void {
    this.onWire.delete(request);
  }

  /** The model dealt with a request, if only by refusing its document. */
  answered(): void {
    this.answeredAt = this.sent;
    this.failures = this.rejections = 0;
    this.suspectedAt = undefined;
  }

  silentSince(request: number): boolean {
    return this.answeredAt < request;
  }

  /** A call that began with this request ran out of attempts. True if the model is down. */
  failed(firstRequest: number): boolean {
    if (this.silentSince(firstRequest)) this.failures++;
    return this.failures >= FAILURES_TO_STOP && this.confirmed();
  }

  /** A call was rejected with no explanation. True if every call is. */
  rejected(): boolean {
    return this.answeredAt === 0 && ++this.rejections >= REJECTIONS_TO_STOP && this.confirmed();
  }

  /** Failures come back sooner than replies, so the requests that were out at the time are heard first. */
  private confirmed(): boolean {
    this.suspectedAt ??= this.sent;
    const [oldest = Infinity] = this.onWire;
    return oldest > this.suspectedAt;
  }
}
