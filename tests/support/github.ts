// Stand-ins for GitHub, after its documentation: a runner that plays action.yml, the cache, artifacts and comments.
import type { ChildProcess } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { type Answer, type Seen, startServer } from './chat-server.js';
import { filesBelow, launch, ROOT } from './cli.js';
import { scratch, writeFiles } from './scratch.js';

type Texts = Record<string, string>;
type Files = Record<string, Buffer>;

interface Step {
  id?: string;
  if?: string;
  run?: string;
  uses?: string;
  env?: Texts;
  with?: Texts;
}

export const ACTION: {
  inputs: Record<string, { default: string }>;
  outputs: Record<string, { value: string }>;
  runs: { steps: Step[] };
} = parse(fs.readFileSync(path.join(ROOT, 'action.yml'), 'utf8'));

export const TOKEN = 'token-of-the-job';
export const BOT = 'github-actions[bot]';
export const PULL_REQUEST = { pull_request: { number: 7, head: { sha: 'feedbee5'.repeat(5) } } };

/** The comments of pull request 7. `refuse` answers in the API's place, where it gives something. */
export async function startCommentsApi() {
  const api = {
    comments: [] as { id: number; body: string; user: { login: string } | null }[],
    login: BOT,
    refuse: undefined as ((request: Seen) => Answer | undefined) | undefined,
  };
  const error = (status: number, message: string) => ({ status, body: { message } });
  const server = await startServer((request) => {
    const { method, headers, body } = request;
    const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1');
    const refusal = api.refuse?.(request);
    if (refusal) return refusal;
    if (!headers['user-agent']) return error(403, 'Please make sure your request has a User-Agent header');
    if (headers.authorization !== `Bearer ${TOKEN}`) return error(401, 'Bad credentials');
    if (body?.body?.length > 65_536) return error(422, 'Body is too long (maximum is 65536 characters)');
    const route = `${method} ${pathname.replace('/v1/repos/OWNER/REPOSITORY/issues/', '')}`;
    if (route === 'GET 7/comments') {
      const size = Math.min(100, Number(searchParams.get('per_page') ?? 30));
      const page = Number(searchParams.get('page') ?? 1);
      return { body: api.comments.slice((page - 1) * size, page * size) };
    }
    if (route === 'POST 7/comments') {
      api.comments.push({ id: 1000 + api.comments.length, body: body.body, user: { login: api.login } });
      return { status: 201, body: api.comments.at(-1) };
    }
    const comment = api.comments.find(({ id }) => route === `PATCH comments/${id}`);
    return comment ? { body: Object.assign(comment, { body: body.body }) } : error(404, 'Not Found');
  });
  return Object.assign(api, { url: server.url, requests: server.requests });
}

/** The variables that a runner sets for a job. */
export function runnerEnvironment(checkout: string, event: string, payload: object = {}): Texts {
  const temp = scratch({ 'event.json': payload, output: '', summary: '' });
  return {
    GITHUB_ACTIONS: 'true',
    GITHUB_ACTION_PATH: ROOT,
    GITHUB_ACTOR: 'ACTOR',
    GITHUB_EVENT_NAME: event,
    GITHUB_EVENT_PATH: path.join(temp, 'event.json'),
    GITHUB_OUTPUT: path.join(temp, 'output'),
    GITHUB_REPOSITORY: 'OWNER/REPOSITORY',
    GITHUB_RUN_ATTEMPT: '1',
    GITHUB_RUN_ID: '41',
    GITHUB_SERVER_URL: 'https://github.example',
    GITHUB_SHA: 'c0ffee12'.repeat(5),
    GITHUB_STEP_SUMMARY: path.join(temp, 'summary'),
    GITHUB_WORKSPACE: checkout,
    RUNNER_TEMP: temp,
  };
}

/** Reads a step's outputs, and empties the file for the next step. */
export function takeOutputs(file: string): Texts {
  const entries = fs.readFileSync(file, 'utf8').matchAll(/^([\w-]+)<<(.+)\n([^]*?)\n\2$/gm);
  fs.writeFileSync(file, '');
  return Object.fromEntries([...entries].map(([, name, , value]) => [name, value]));
}

export function readFolder(folder: string): Files {
  return Object.fromEntries(
    filesBelow(folder).map((file) => [path.relative(folder, file), fs.readFileSync(file)]),
  );
}

/** A repository whose files are those of `folder`. Each job has a fresh checkout, so only the cache carries over. */
export async function startRepository(folder: string) {
  const api = await startCommentsApi();
  const repository = {
    api,
    /** Oldest first. */
    caches: [] as { key: string; path: string; files: Files }[],
    cacheIsDown: false,
    /** The process of the step that is under way. */
    step: undefined as ChildProcess | undefined,
    runJob,
  };

  async function runJob(event: string, given: Texts = {}, extra: Texts = {}) {
    const checkout = scratch(readFolder(folder));
    const payload = event.startsWith('pull_request') ? PULL_REQUEST : {};
    const env: Texts = { ...runnerEnvironment(checkout, event, payload), GITHUB_API_URL: api.url, ...extra };
    const context: Texts = { 'github.token': TOKEN };
    const expand = (text: unknown) =>
      String(text).replace(/\$\{\{ (\S+) \}\}/g, (_, name: string) => context[name] ?? '');
    const expandAll = (texts: Texts = {}) =>
      Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, expand(text)]));
    for (const [name, input] of Object.entries(ACTION.inputs))
      context[`inputs.${name}`] = given[name] ?? expand(input.default);
    const job = { code: 0 as number | null, log: '', artifact: {} as Files, checkout };

    const actions: Record<string, (inputs: Texts) => void> = {
      'actions/cache/restore'(inputs) {
        const found = [inputs.key, ...inputs['restore-keys'].split('\n')]
          .map((prefix) =>
            repository.caches.findLast((c) => c.path === inputs.path && c.key.startsWith(prefix)),
          )
          .find(Boolean);
        if (found && !repository.cacheIsDown) writeFiles(path.resolve(checkout, inputs.path), found.files);
      },
      'actions/cache/save'({ key, path: saved }) {
        const store = path.resolve(checkout, saved);
        if (fs.existsSync(store) && !repository.caches.some((cache) => cache.key === key))
          repository.caches.push({ key, path: saved, files: readFolder(store) });
      },
      'actions/upload-artifact': (inputs) => void (job.artifact = readFolder(inputs.path)),
    };

    // The build would replace the node_modules that the tests run on.
    for (const step of ACTION.runs.steps.filter(({ id }) => id !== 'build')) {
      const [, always, needed] = step.if ? /^(always\(\) && )?(\S+) != ''$/.exec(step.if)! : [];
      if ((job.code !== 0 && !always) || (needed && !context[needed])) continue;
      if (step.uses) {
        actions[step.uses.split('@')[0]](expandAll(step.with));
        continue;
      }
      const command = ['bash', '--noprofile', '--norc', '-eo', 'pipefail', '-c', step.run!];
      const { child, finished } = launch(command, checkout, { ...env, ...expandAll(step.env) });
      repository.step = child;
      const { code, stdout, stderr } = await finished;
      job.code ||= code ?? 1;
      job.log += stderr + stdout;
      for (const [name, value] of Object.entries(takeOutputs(env.GITHUB_OUTPUT)))
        context[`steps.${step.id}.outputs.${name}`] = value;
    }
    const outputs = Object.entries(ACTION.outputs).map(([name, { value }]) => [name, expand(value)]);
    return {
      ...job,
      outputs: Object.fromEntries(outputs) as Texts,
      summary: fs.readFileSync(env.GITHUB_STEP_SUMMARY, 'utf8'),
    };
  }

  return repository;
}
