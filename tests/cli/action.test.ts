import fs from 'node:fs';
import path from 'node:path';
import { validateAction, validateWorkflow } from '@action-validator/core';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { prepare } from '../../src/cli/action/cache.js';
import { finish } from '../../src/cli/action/finish.js';
import { readRequest } from '../../src/cli/action/inputs.js';
import { readJob } from '../../src/cli/action/job.js';
import { writeResult } from '../../src/cli/action/result.js';
import { runStep } from '../../src/cli/action/run.js';
import { showBaseline } from '../../src/commands/baseline.js';
import { run } from '../../src/commands/run.js';
import { growBaseline } from '../../src/baseline/grow.js';
import { Workspace } from '../../src/workspace/workspace.js';
import { startServer } from '../support/chat-server.js';
import { editConfig, ROOT } from '../support/cli.js';
import {
  ACTION,
  BOT,
  PULL_REQUEST,
  readFolder,
  runnerEnvironment,
  startCommentsApi,
  startRepository,
  takeOutputs,
  TOKEN,
} from '../support/github.js';
import { simulatedProject } from '../support/provider.js';
import { scratch } from '../support/scratch.js';

const read = (file: string) => fs.readFileSync(path.join(ROOT, file), 'utf8');

/** The gate alone, since the suite's floors would still fail after a bad run is accepted. */
const SMALL = {
  count: 12,
  files: {
    'test_payloads.json': JSON.parse(read('test_payloads.json')).filter(
      ({ name }: { name: string }) => name === 'no_quality_regression',
    ),
  },
};

/** A job for a step that is called in this process. */
function jobOf(
  event: string,
  inputs: Record<string, string> = {},
  payload: object = {},
  checkout = scratch(),
) {
  const env = runnerEnvironment(checkout, event, payload);
  for (const [name, input] of Object.entries(ACTION.inputs))
    env[`SUMDRIFT_INPUT_${name.toUpperCase().replaceAll('-', '_')}`] = inputs[name] ?? input.default;
  env.SUMDRIFT_INPUT_TOKEN = TOKEN;
  const printed: string[] = [];
  return { job: readJob(env, (text) => void printed.push(text)), env, printed };
}

describe('the files', () => {
  test("action.yml and the example meet GitHub's schemas, which refuse broken ones", () => {
    const [action, workflow] = [read('action.yml'), read('examples/github-workflow.yml')];
    expect(validateAction(action).errors).toEqual([]);
    expect(validateWorkflow(workflow).errors).toEqual([]);
    expect(validateAction(action.replace('      shell: bash\n', '')).errors).not.toEqual([]);
    expect(validateAction(action.replace('continue-on-error', 'timeout-minutes')).errors).not.toEqual([]);
    expect(validateWorkflow(workflow.replace('runs-on', 'run-on')).errors).not.toEqual([]);
    expect(Object.keys(ACTION.inputs)).toEqual(
      expect.arrayContaining(Object.keys(parse(workflow).jobs.summaries.steps[1].with)),
    );
  });

  test('no script holds an expression, each input is passed on, and only the last step has the token', () => {
    const { steps } = ACTION.runs;
    expect(steps.filter((step) => step.run?.includes('${{'))).toEqual([]);
    const passed = new Set(steps.flatMap((step) => Object.values(step.env ?? {})));
    expect(passed).toEqual(new Set(Object.keys(ACTION.inputs).map((name) => `\${{ inputs.${name} }}`)));
    expect(steps.filter((step) => JSON.stringify(step).includes('token'))).toEqual([steps.at(-1)]);
  });
});

describe('whole jobs', () => {
  test('from no baseline to a red pull request that leaves no trace, and on to an accepted change', async () => {
    const hook = await startServer(() => ({ body: {} }));
    const alerts = [{ type: 'webhook', url_env: 'HOOK' }];
    const { folder, mood, server } = await simulatedProject({
      ...SMALL,
      config: { baseline_runs: 3, alerts },
    });
    const repository = await startRepository(folder);
    const { api, caches, runJob } = repository;
    const env = { HOOK: hook.url, CI: 'false' };

    const first = await runJob('workflow_dispatch', { accept: 'new', args: '--name first' }, env);
    expect(first, first.log).toMatchObject({ code: 0, outputs: { status: 'passed', run: 'first' } });
    expect(first.summary).toContain('It is now the baseline.');

    // A night that cannot restore the store does not pass, and its empty store is not the one that later jobs get.
    repository.cacheIsDown = true;
    const lost = await runJob('schedule', { accept: 'new', args: '--name lost --no-alerts' }, env);
    repository.cacheIsDown = false;
    expect(lost).toMatchObject({ code: 3, outputs: { status: 'inconclusive', 'exit-code': '3' } });
    expect(lost.summary).toContain('start from this run: run the workflow with the input accept set to lost');
    expect(caches).toHaveLength(2);

    mood.damage = 1;
    const hostile = `--set-baseline --meta 'note=$(touch pwned) \`touch pwned\`' --name pr`;
    const pr = await runJob('pull_request', { accept: 'first', args: hostile }, env);
    expect(pr).toMatchObject({ code: 1, outputs: { status: 'failed', 'exit-code': '1', cause: 'app' } });
    expect(pr.log).toContain('FAILED  pr against first');
    expect(pr.summary.match(/### ❌ sumdrift: failed/g)).toHaveLength(1);
    expect(pr.summary).toContain('$(touch pwned)');
    expect(pr.summary).toContain('If the change is wanted: merge, and then accept the next run');
    expect(pr.summary).not.toContain('--store');
    expect(api.comments).toHaveLength(1);
    expect(api.comments[0].body).toContain(pr.summary);
    expect(Object.keys(pr.artifact).sort()).toEqual([
      'junit.xml',
      'report.html',
      'report.md',
      'verdict.json',
    ]);
    expect(fs.readFileSync(pr.outputs.report)).toEqual(pr.artifact['report.html']);
    expect(fs.readdirSync(pr.checkout).sort()).toEqual(['.sumdrift', ...fs.readdirSync(folder)].sort());
    expect(readFolder(path.join(pr.checkout, '.sumdrift'))).toEqual(caches[0].files);
    expect([caches.length, hook.requests.length]).toEqual([2, 0]);

    const red = await runJob('schedule', { args: '--name red' }, env);
    expect([red.code, caches.length, hook.requests.length]).toEqual([1, 3, 1]);
    expect(red.summary).toContain(
      'If the change is wanted: run the workflow with the input accept set to red',
    );

    server.requests.length = 0;
    const accepted = await runJob('workflow_dispatch', { accept: 'red' }, env);
    expect(accepted).toMatchObject({ code: 0, outputs: { status: 'accepted' } });
    expect(server.requests).toEqual([]);

    const next = await runJob('schedule', { args: '--name next' }, env);
    expect(next.code, next.log).toBe(0);
    const saved = await showBaseline({ cwd: folder, store: scratch(caches.at(-1)!.files) });
    expect(saved.baseline).toEqual(['red', 'next']);
    expect(api.requests).toHaveLength(2);
  });

  test('a cancelled job saves its calls, and a re-run pays for the rest alone', async () => {
    const { folder, server, control } = await simulatedProject({ count: 6, endpoint: { concurrency: 1 } });
    const repository = await startRepository(folder);
    let stopping = '';
    control.intercept = async ({ index }) => {
      if (index !== 4) return undefined;
      repository.step!.stderr!.on('data', (text) => (stopping += text));
      repository.step!.kill('SIGINT');
      await expect.poll(() => stopping).toContain('Stopping');
      return undefined;
    };
    const cancelled = await repository.runJob('workflow_dispatch', { accept: 'new' });
    expect(cancelled).toMatchObject({ code: 130, outputs: { status: 'inconclusive', run: '' } });
    expect(cancelled.summary).toContain('re-run this job');
    expect(server.requests).toHaveLength(5);

    const again = await repository.runJob(
      'workflow_dispatch',
      { accept: 'new' },
      { GITHUB_RUN_ATTEMPT: '2' },
    );
    expect(again.code, again.log).toBe(0);
    expect(server.requests).toHaveLength(12);
  });
});

describe('the step that runs', () => {
  async function outputsOf(checkout: string, inputs: Record<string, string>) {
    const { job, env, printed } = jobOf('workflow_dispatch', inputs, {}, checkout);
    prepare(job);
    await runStep(job);
    const code = await finish(job);
    const summary = fs.readFileSync(env.GITHUB_STEP_SUMMARY, 'utf8');
    return { code, summary, outputs: takeOutputs(env.GITHUB_OUTPUT), log: printed.join('') };
  }

  test.each([
    [{ 'working-directory': 'no-such-folder' }, 'there is no such folder'],
    [{ args: '--dry-run' }, 'cannot pass --dry-run on'],
    [{ args: '--store=elsewhere' }, 'cannot pass --store=elsewhere on'],
    [{ args: '--meta "a=b' }, 'a quotation mark is not closed'],
    [{ 'timeout-minutes': 'soon' }, '"soon" is not a number'],
    [{ comment: 'yes' }, 'neither true nor false'],
    [{ accept: 'latest' }, 'no store was restored'],
  ])('%j is bad input, and the summary says so', async (inputs, message) => {
    const { folder, server } = await simulatedProject();
    const { code, log, summary, outputs } = await outputsOf(folder, inputs);
    expect([code, outputs.status, server.requests.length]).toEqual([2, 'error', 0]);
    expect(log).toMatch(/^::error /);
    expect(log).toContain(message);
    expect(summary).toContain('sumdrift: no verdict');
  });

  test('the time limit stops the run, and the store is still saved', async () => {
    const { folder } = await simulatedProject({ intercept: () => 'hang' });
    const { code, summary, outputs } = await outputsOf(folder, { 'timeout-minutes': '0.0001' });
    // The signal may come before the CLI listens for it.
    expect([3, 143]).toContain(code);
    expect(summary).toContain('reached the time limit');
    expect(outputs).toMatchObject({
      status: 'inconclusive',
      'save-key': expect.stringMatching(/^sumdrift-/),
    });
  });

  test("the cache holds the config's store, and no project's keys match another's prefixes", async () => {
    const { folder } = await simulatedProject({ config: { store: 'kept' } });
    const checkout = path.dirname(folder);
    const name = path.basename(folder);
    const prepared = (inputs: Record<string, string>) => {
      const { job, env } = jobOf('schedule', { 'working-directory': name, ...inputs }, {}, checkout);
      prepare(job);
      return takeOutputs(env.GITHUB_OUTPUT);
    };
    const [usual, other] = [prepared({}), prepared({ store: 'baseline' })];
    expect([usual.store, other.store]).toEqual([`${name}/kept`, `${name}/baseline`]);
    expect(prepared({ 'working-directory': `./${name}/` })).toEqual(usual);
    for (const prefix of usual['restore-keys'].split('\n'))
      expect(other['restore-keys']).not.toContain(prefix);
  });

  test.each([
    ['pull_request', PULL_REQUEST, { number: 7 }],
    ['pull_request_target', PULL_REQUEST, { number: 7 }],
    ['pull_request_review', PULL_REQUEST, { number: 7 }],
    ['issue_comment', { issue: { number: 7, pull_request: {} } }, { number: 7 }],
    ['merge_group', {}, { number: undefined }],
    ['workflow_run', { workflow_run: { event: 'pull_request' } }, { number: undefined }],
    ['schedule', {}, undefined],
    ['push', {}, undefined],
  ])('%s cannot set the baseline', (event, payload, pullRequest) => {
    const { job, printed } = jobOf(event, { accept: 'latest', args: '--limit 5\n"--set-baseline"' }, payload);
    expect({ pullRequest: job.pullRequest }).toMatchObject({ pullRequest });
    expect(readRequest(job)).toMatchObject({ accept: [], args: ['--limit', '5'] });
    expect(printed).toEqual([expect.stringMatching(/^::warning .*started by hand/)]);
  });

  test('only quiet nights of the same setup join the baseline, up to baseline_runs', async () => {
    const { folder: cwd, mood } = await simulatedProject({ ...SMALL, config: { baseline_runs: 3 } });
    const night = async (name: string, setBaseline?: boolean) => {
      const { verdict } = await run({ cwd, name, setBaseline, env: { CI: 'true' }, judgeCheck: 'never' });
      await growBaseline(new Workspace({ cwd }), verdict!, true);
      return verdict!.status;
    };
    await night('a', true);
    mood.damage = 1;
    expect(await night('bad')).toBe('failed');
    mood.damage = 0;
    editConfig(cwd, (config) => (config.apps.basic.model = 'other'));
    expect(await night('changed')).toBe('passed');
    editConfig(cwd, (config) => (config.apps.basic.model = 'writer'));
    for (const name of ['b', 'c', 'd']) await night(name);
    expect((await showBaseline({ cwd })).baseline).toEqual(['a', 'b', 'c']);
  });
});

describe('the comment', () => {
  type Api = Awaited<ReturnType<typeof startCommentsApi>>;

  async function report(api: Api, markdown: string, inputs: Record<string, string> = {}, exitCode = 0) {
    const { job, env, printed } = jobOf('pull_request', inputs, PULL_REQUEST);
    env.GITHUB_API_URL = api.url;
    writeResult(job, { exitCode, markdown });
    expect(await finish(job)).toBe(exitCode);
    expect(fs.readFileSync(env.GITHUB_STEP_SUMMARY, 'utf8')).toContain(markdown);
    return printed.join('');
  }

  test("is found on a later page, and another author's copy and another project's are left alone", async () => {
    const api = await startCommentsApi();
    await report(api, 'old');
    await report(api, 'other project', { 'working-directory': 'news' });
    const [own, other] = structuredClone(api.comments);
    const earlier = Array.from({ length: 230 }, (_, id) =>
      id % 2
        ? { id, body: own.body, user: { login: 'ACTOR' } }
        : { id, body: `> ${own.body}`, user: { login: BOT } },
    );
    const unchanged = [{ id: 999, body: own.body, user: null }, ...earlier, other];
    api.comments = structuredClone([...unchanged, own]);
    expect(await report(api, 'new')).toBe('');
    expect(api.comments).toEqual([...unchanged, { ...own, body: own.body.replace('old', 'new') }]);
    expect(other.body).toContain(
      'Project `news` · Commit `feedbee` · [Log and full report](https://github.example/OWNER/REPOSITORY/actions/runs/41)',
    );
  });

  test.each([
    ['POST', { status: 403, body: { message: 'Resource not accessible' } }, 'pull-requests: write', 0],
    ['GET', { status: 502, body: '<html>' }, 'GitHub answered 502', 1],
    ['GET', { status: 301, headers: { location: '/moved' }, body: {} }, 'GitHub answered 301', 0],
    ['GET', 'reset' as const, 'not written', 3],
  ])('a %s that gets %j is a warning, and the verdict stands', async (method, answer, warning, exitCode) => {
    const api = await startCommentsApi();
    api.refuse = (request) => (request.method === method ? answer : undefined);
    const log = await report(api, 'text', {}, exitCode);
    expect(log).toMatch(/^::warning .*\n$/);
    expect(log).toContain(warning);
    expect(api.comments).toEqual([]);
  });

  test('names the comment-author that another token needs, and can be turned off', async () => {
    const api = await startCommentsApi();
    await report(api, 'text', { comment: 'false' });
    expect(api.requests).toEqual([]);
    api.login = 'APP[bot]';
    expect(await report(api, 'text')).toContain('Set the input comment-author to APP[bot]');
    expect(await report(api, 'text', { 'comment-author': 'app[bot]' })).toBe('');
    expect(api.comments).toHaveLength(1);
  });
});
