import fs from 'node:fs';
import { messageOf } from '../../base/errors.js';
import { code } from '../../report/ci/markdown-text.js';
import type { GithubJob } from './job.js';
import { readResult } from './result.js';

/** The last step: writes the summary and the comment, and gives the exit code. Neither can change that code. */
export async function finish(job: GithubJob): Promise<number> {
  const { exitCode, markdown } = readResult(job);
  const text = `${markdown}\n${footer(job)}\n`;
  try {
    fs.appendFileSync(job.variable('GITHUB_STEP_SUMMARY'), text);
  } catch (error) {
    job.warn(`The job summary was not written: ${messageOf(error)}`);
  }
  const number = job.pullRequest?.number;
  if (number !== undefined && job.input('comment') !== 'false') {
    const { updateComment } = await import('./comment.js');
    await updateComment(job, number, text).catch((error: unknown) =>
      job.warn(`The pull request's comment was not written: ${messageOf(error)}`),
    );
  }
  return exitCode;
}

function footer(job: GithubJob): string {
  const repository = `${job.variable('GITHUB_SERVER_URL')}/${job.variable('GITHUB_REPOSITORY')}`;
  const commit = job.pullRequest?.commit ?? job.variable('GITHUB_SHA');
  return [
    ...(job.label ? [`Project ${code(job.label)}`] : []),
    `Commit ${code(commit.slice(0, 7))}`,
    `[Log and full report](${repository}/actions/runs/${job.variable('GITHUB_RUN_ID')})`,
  ].join(' · ');
}
