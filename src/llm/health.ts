/** Documents that must run out of attempts, with no success since they began, before a model counts as down. */
const FAILURES_TO_STOP = 8;
/** Documents that must be rejected, with none ever accepted, before the settings count as wrong. */
const REJECTIONS_TO_STOP = 10;

/**
 * A resume tries the failed calls again in a row, so a few documents that always fail would look like an endpoint
 * that is down, every time. Under this one id they count as one.
 */
export const FAILED_BEFORE = 'failed before';

/** What `Health` needs to know of a call. A call without a document id counts as a document of its own. */
interface CallIdentity {
  firstRequest: number;
  request: { document?: string };
}

/**
 * Tells a model that fails on everything from a few documents that always fail. There is one for each app
 * and judge, so that good summaries do not hide a judge that is down. Requests are numbered as they are sent.
 */
export class Health {
  private sent = 0;
  private readonly inFlight = new Set<number>();
  /** How many requests had been sent when the last answer came. */
  private answeredAt = 0;
  private readonly failures = new Set<string | number>();
  private readonly rejections = new Set<string | number>();
  private suspectedAt: number | undefined;

  /** Returns the request's number, for `requestEnded`. */
  requestSent(): number {
    this.inFlight.add(++this.sent);
    return this.sent;
  }

  requestEnded(request: number): void {
    this.inFlight.delete(request);
  }

  /** The model dealt with a request, if only by refusing its document. */
  answered(): void {
    this.answeredAt = this.sent;
    this.suspectedAt = undefined;
    this.failures.clear();
  }

  silentSince({ firstRequest }: CallIdentity): boolean {
    return this.answeredAt < firstRequest;
  }

  /** The call ran out of attempts. True if the model is down. */
  failed(call: CallIdentity): boolean {
    if (this.silentSince(call)) this.failures.add(call.request.document ?? call.firstRequest);
    return this.failures.size >= FAILURES_TO_STOP && this.confirmed();
  }

  /** The call was rejected with no explanation. True if every call is. */
  rejected(call: CallIdentity): boolean {
    if (this.answeredAt > 0) return false;
    this.rejections.add(call.request.document ?? call.firstRequest);
    return this.rejections.size >= REJECTIONS_TO_STOP && this.confirmed();
  }

  /** Failures come back sooner than replies, so the verdict waits for the requests that were in flight. */
  private confirmed(): boolean {
    this.suspectedAt ??= this.sent;
    const [oldest = Infinity] = this.inFlight;
    return oldest > this.suspectedAt;
  }
}
