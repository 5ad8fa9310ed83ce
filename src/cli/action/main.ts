// The script of action.yml. Its one argument names the step, and all else comes from the environment.
import { reportFailure } from '../exit.js';
import { type GithubJob, readJob } from './job.js';

const STEPS: Record<string, (job: GithubJob) => Promise<number | void>> = {
  prepare: async (job) => (await import('./cache.js')).prepare(job),
  run: async (job) => (await import('./run.js')).runStep(job),
  finish: async (job) => (await import('./finish.js')).finish(job),
};

try {
  const step = STEPS[process.argv[2] ?? ''];
  if (!step) throw new Error(`the step must be one of ${Object.keys(STEPS).join(', ')}`);
  process.exitCode = (await step(readJob(process.env, (text) => process.stdout.write(text)))) ?? 0;
} catch (error) {
  process.exitCode = reportFailure(error, false);
}
