import { InputError } from '../../base/errors.js';
import type { GithubJob } from './job.js';

/** What the inputs ask for, less what the event does not allow. */
export interface Request {
  /** What follows `sumdrift baseline set`. Where there is any, no run is made. */
  accept: string[];
  /** The flags for `sumdrift run`. */
  args: string[];
  timeoutMs: number;
}

const SET_BASELINE = '--set-baseline';
/** The action sets these itself, or they would end the command with no verdict. */
const RESERVED = /^(--(config|store|html|junit|dry-run|help|version)(=|$)|-[hV]$)/;
/** GitHub ends any job after five days. */
const MAX_MINUTES = 7200;

export function readRequest(job: GithubJob): Request {
  const given = splitWords(job.input('args'), 'args');
  const reserved = given.find((word) => RESERVED.test(word));
  if (reserved !== undefined) {
    throw new InputError({
      place: 'the input args',
      problem: `the action cannot pass ${reserved} on`,
      remedy: 'Leave it out. The inputs working-directory and store choose the project.',
    });
  }
  const minutes = Number(job.input('timeout-minutes'));
  if (!(minutes > 0 && minutes <= MAX_MINUTES)) {
    throw new InputError({
      place: 'the input timeout-minutes',
      problem: `"${job.input('timeout-minutes')}" is not a number above 0 and up to ${MAX_MINUTES}`,
      remedy: 'Give the minutes that a run may take, such as 60.',
    });
  }
  if (!['true', 'false'].includes(job.input('comment'))) {
    throw new InputError({
      place: 'the input comment',
      problem: `"${job.input('comment')}" is neither true nor false`,
      remedy: 'Give true or false.',
    });
  }

  const request = {
    accept: [],
    args: given.filter((word) => word !== SET_BASELINE),
    timeoutMs: Math.ceil(minutes * 60_000),
  };
  const accept = splitWords(job.input('accept'), 'accept');
  if (accept.length === 0 && !given.includes(SET_BASELINE)) return request;
  // A schedule that set the baseline every night would pass for ever, even with its store lost.
  if (job.variable('GITHUB_EVENT_NAME') !== 'workflow_dispatch') {
    job.warn(
      `Only a workflow that is started by hand sets the baseline: accept and ${SET_BASELINE} are ignored.`,
    );
    return request;
  }
  return ['', 'new'].includes(accept.join(' '))
    ? { ...request, args: [SET_BASELINE, ...request.args] }
    : { ...request, accept };
}

/** Splits at white space outside quotes. No other character is special, and nothing is expanded. */
function splitWords(text: string, input: string): string[] {
  const quoted = /"([^"]*)"|'([^']*)'/g;
  if (/["']/.test(text.replace(quoted, ''))) {
    throw new InputError({
      place: `the input ${input}`,
      problem: 'a quotation mark is not closed',
      remedy: 'Close it, or put it inside quotation marks of the other kind.',
    });
  }
  return (text.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? []).map((word) => word.replace(quoted, '$1$2'));
}
