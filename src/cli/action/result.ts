import fs from 'node:fs';
import path from 'node:path';
import { writeAtomic } from '../../base/files.js';
import type { GithubJob } from './job.js';

/** What the step that runs leaves for the step that finishes. */
export interface Result {
  exitCode: number;
  markdown: string;
}

const fileOf = (job: GithubJob): string => path.join(job.temp, 'result.json');

export function writeResult(job: GithubJob, result: Result): void {
  writeAtomic(fileOf(job), JSON.stringify(result));
}

export function readResult(job: GithubJob): Result {
  return JSON.parse(fs.readFileSync(fileOf(job), 'utf8')) as Result;
}
