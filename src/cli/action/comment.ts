import { EnvHttpProxyAgent, request } from 'undici';
import type { GithubJob } from './job.js';

interface Comment {
  id: number;
  body?: string;
  /** Null where the account was deleted. */
  user: { login: string } | null;
}

/** The most that GitHub gives at once. */
const PAGE_SIZE = 100;
const MAX_PAGES = 30;
const TIMEOUT_MS = 30_000;
const REMEDY_FOR_403 =
  'The workflow needs the permission "pull-requests: write", which a pull request from a fork never gets.';

/** Rewrites this project's comment on a pull request, or adds it. */
export async function updateComment(job: GithubJob, pullRequest: number, text: string): Promise<void> {
  const marker = `<!-- ${job.id} -->\n`;
  const body = `${marker}${text}`;
  const author = job.input('comment-author');
  const isOwn = ({ user }: Comment): boolean => user?.login.toLowerCase() === author.toLowerCase();
  const thread = `${pullRequest}/comments`;
  for (let page = 1; page <= MAX_PAGES; page++) {
    const comments = await callApi<Comment[]>(job, 'GET', `${thread}?per_page=${PAGE_SIZE}&page=${page}`);
    // Anyone can copy the marker, and the token could then edit that person's comment.
    const earlier = comments.find((comment) => isOwn(comment) && comment.body?.startsWith(marker));
    if (earlier) return void (await callApi(job, 'PATCH', `comments/${earlier.id}`, body));
    if (comments.length < PAGE_SIZE) {
      const added = await callApi<Comment>(job, 'POST', thread, body);
      if (!isOwn(added))
        job.warn(`Set the input comment-author to ${added.user?.login}, or each job will add a new comment.`);
      return;
    }
  }
  throw new Error(`the pull request has over ${MAX_PAGES * PAGE_SIZE} comments.`);
}

/** No redirect is followed, so the token goes to GITHUB_API_URL alone. */
async function callApi<T>(job: GithubJob, method: string, route: string, body?: string): Promise<T> {
  const url = `${job.variable('GITHUB_API_URL')}/repos/${job.variable('GITHUB_REPOSITORY')}/issues/${route}`;
  const dispatcher = new EnvHttpProxyAgent();
  try {
    const reply = await request(url, {
      dispatcher,
      method,
      headers: {
        accept: 'application/vnd.github+json',
        authorization: `Bearer ${job.input('token')}`,
        'content-type': 'application/json',
        'user-agent': 'sumdrift',
      },
      body: body === undefined ? undefined : JSON.stringify({ body }),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (reply.statusCode < 300) return (await reply.body.json()) as T;
    const { message = 'no message' } = (await reply.body.json().catch(() => ({}))) as { message?: string };
    const remedy = reply.statusCode === 403 && !/rate limit/i.test(message) ? ` ${REMEDY_FOR_403}` : '';
    throw new Error(`GitHub answered ${reply.statusCode} (${message}).${remedy}`);
  } finally {
    await dispatcher.destroy();
  }
}
