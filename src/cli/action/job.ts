import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../../base/errors.js';
import type { Environment } from '../../config/env.js';
import { renderWorkflowCommand } from '../../report/ci/github.js';

/** The inputs of action.yml, which passes `timeout-minutes` as SUMDRIFT_INPUT_TIMEOUT_MINUTES. */
type InputName =
  | 'accept'
  | 'args'
  | 'working-directory'
  | 'store'
  | 'timeout-minutes'
  | 'comment'
  | 'comment-author'
  | 'token';

/** The parts of an event's payload that the action reads. */
interface EventPayload {
  pull_request?: { number: number; head?: { sha: string } };
  issue?: { number: number; pull_request?: object };
  workflow_run?: { event: string };
}

/** One use of the action: its inputs, its event, and its ways to talk to the runner. */
export interface GithubJob {
  env: Environment;
  input(name: InputName): string;
  /** A variable that every runner sets. */
  variable(name: string): string;
  /** The project's folder. */
  cwd: string;
  /** The project's folder and store as the workflow names them; empty for the defaults. */
  label: string;
  /** Tells the projects of a repository apart, in the cache, the artifact and the comment. */
  id: string;
  /** A folder for this project that the runner empties after the job. */
  temp: string;
  /** Set where the code under test is not merged. A merge queue has no number. */
  pullRequest: { number?: number; commit?: string } | undefined;
  print(text: string): void;
  warn(message: string): void;
  setOutputs(outputs: Record<string, string | number>): void;
}

export function readJob(env: Environment, print: (text: string) => void): GithubJob {
  const input = (name: InputName): string =>
    env[`SUMDRIFT_INPUT_${name.toUpperCase().replaceAll('-', '_')}`]?.trim() ?? '';
  const variable = (name: string): string => {
    if (env[name]) return env[name];
    throw new InputError({ problem: `${name} is not set`, remedy: 'Use this script through action.yml.' });
  };
  const checkout = variable('GITHUB_WORKSPACE');
  const cwd = path.resolve(checkout, input('working-directory'));
  const label = [cwd, ...(input('store') ? [path.resolve(cwd, input('store'))] : [])]
    .map((folder) => path.relative(checkout, folder).replaceAll(path.sep, '/'))
    .filter(Boolean)
    .join(', ');
  // Caches are found by prefix, so the hash keeps the folder "news" from matching "news-de".
  const hash = createHash('sha256').update(label).digest('hex').slice(0, 8);
  const id = ['sumdrift', ...(label.slice(0, 60).match(/[a-z\d]+/gi) ?? []), hash].join('-');
  const event = JSON.parse(fs.readFileSync(variable('GITHUB_EVENT_PATH'), 'utf8')) as EventPayload;
  return {
    env,
    input,
    variable,
    cwd,
    label,
    id,
    temp: path.join(variable('RUNNER_TEMP'), id),
    pullRequest: pullRequestOf(variable('GITHUB_EVENT_NAME'), event),
    print,
    warn: (message) => print(renderWorkflowCommand('warning', { title: 'sumdrift' }, [message])),
    setOutputs(outputs) {
      // With a random delimiter, no value can end itself early and set another output.
      const end = randomUUID();
      const entries = Object.entries(outputs).map(([name, value]) => `${name}<<${end}\n${value}\n${end}\n`);
      fs.appendFileSync(variable('GITHUB_OUTPUT'), entries.join(''));
    },
  };
}

function pullRequestOf(name: string, event: EventPayload): GithubJob['pullRequest'] {
  if (event.issue?.pull_request) return { number: event.issue.number };
  if (!/^(pull_request|merge_group)/.test(event.workflow_run?.event ?? name)) return undefined;
  return { number: event.pull_request?.number, commit: event.pull_request?.head?.sha };
}
