import fs from 'node:fs';
import { expect, test } from 'vitest';
import { run, type RunOptions } from '../../src/index.js';
import { readBatchState } from '../../src/run/engines/batch/state.js';
import { batchProject } from '../support/batch-server.js';
import { failure } from '../support/chat-server.js';
import { filesBelow } from '../support/cli.js';
import { isJudging, plantOf, simulatedProject } from '../support/provider.js';

const builtinJudge = { judge: { endpoint: 'builtin' } };

async function statusesOf(cwd: string, options: RunOptions = {}, notices: string[] = []) {
  const notice = (message: string) => void notices.push(message);
  return (await run({ cwd, env: {}, test: false, notice, ...options })).run.statuses;
}

test('a budget that is spent in mid-run stops it, and a resume loses no row', async () => {
  const { folder, control } = await simulatedProject({
    intercept: ({ index }) => (index < 15 ? undefined : failure(400, 'Over.', 'budget_exceeded')),
  });
  await expect(statusesOf(folder)).rejects.toThrow(/credit is used up[^]*--resume/);
  control.intercept = undefined;
  expect(await statusesOf(folder, { resume: true })).toEqual({ ok: 20 });
});

test('--resume retries the rejected rows of a stored run, and no others', async () => {
  const { folder, control, server } = await simulatedProject({
    count: 6,
    config: builtinJudge,
    intercept: (request) => (plantOf(request) < 4 ? undefined : failure(400, 'Ask your admin.')),
  });
  expect(await statusesOf(folder)).toEqual({ ok: 4, rejected: 2 });
  control.intercept = undefined;
  expect(await statusesOf(folder, { resume: true })).toEqual({ ok: 6 });
  expect(server.requests).toHaveLength(8);
});

test("system_role false puts an app's system prompt in the user's turn", async () => {
  const app = { system_prompt: 'Be brief.', system_role: false };
  const { folder, server } = await simulatedProject({ count: 1, app, config: builtinJudge });
  await statusesOf(folder);
  expect(server.requests[0]!.body.messages).toEqual([
    { role: 'user', content: expect.stringMatching(/^Be brief\.\n\nSummarize:\nPlant 0/) },
  ]);
});

test('two models on one Azure deployment are named before any call, at once or one after the other', async () => {
  const endpoint = { azure: { api_version: '2024-10-21', deployment: 'prod' } };
  const notices: string[] = [];
  let saidFirst = false;
  const both = await simulatedProject({
    count: 1,
    endpoint,
    intercept: ({ index }) => void (index === 0 && (saidFirst = notices.length > 0)),
  });
  await statusesOf(both.folder, {}, notices);
  expect([saidFirst, notices[0]]).toEqual([true, expect.stringMatching(/writer and rater .*"prod"/)]);

  const { folder } = await simulatedProject({ count: 1, endpoint, config: builtinJudge });
  notices.length = 0;
  await statusesOf(folder, {}, notices);
  expect(notices).toEqual([]);
  const file = `${folder}/sumdrift.json`;
  fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('writer', 'newer'));
  await statusesOf(folder, {}, notices);
  expect(notices[0]).toMatch(/newer and writer .*endpoints.main.azure.deployment/);
});

test('batches find the format and the roles that the judge takes, as live calls do', async () => {
  const { folder, hooks } = await batchProject({ count: 12 });
  hooks.line = (line) => {
    if (!isJudging(line)) return undefined;
    if (line.body.messages[0].role === 'system') return failure(400, 'System role not supported');
    return line.body.response_format ? failure(400, 'Failed to initialize samplers') : undefined;
  };
  const notices: string[] = [];
  expect(await statusesOf(folder, { batch: true }, notices)).toEqual({ ok: 12 });
  expect(notices.filter((notice) => notice.startsWith('rater'))).toEqual([
    expect.stringContaining('takes no system role'),
    expect.stringContaining('rejects the format json_schema, so judge asks with tools'),
  ]);
});

test.each([
  ['Completed', 'completed'],
  ['SUCCESS', 'completed'],
  ['JOB_STATE_SUCCEEDED', 'completed'],
  ['canceled', 'cancelled'],
  ['TIMEOUT_EXCEEDED', 'expired'],
  ['Failed', 'failed'],
  ['InProgress', 'running'],
  ['CANCELLATION_REQUESTED', 'running'],
  ['incomplete', 'unknown'],
])('the batch status %s is read as %s', (status, stage) => {
  expect(readBatchState({ status })).toMatchObject({ stage, ended: !['running', 'unknown'].includes(stage) });
});

test('a batch in an unknown status, or long overdue, stops the run and is not sent again', async () => {
  const { folder, hooks, batches, sizes } = await batchProject({
    count: 2,
    endpoint: { max_wait_seconds: 0.1 },
    config: builtinJudge,
  });
  const showing = (status: string) => {
    hooks.http = async ({ url }, serve) => {
      const answer = await serve();
      return url.endsWith('batch_0') ? { body: { ...batches[0]!.view, status } } : answer;
    };
  };
  showing('parked');
  await expect(statusesOf(folder, { batch: true })).rejects.toThrow(/unknown status \(parked\)[^]*--resume/);

  showing('in_progress');
  const record = filesBelow(folder).find((file) => /batches.\w+\.json$/.test(file))!;
  fs.writeFileSync(record, JSON.stringify({ ...JSON.parse(fs.readFileSync(record, 'utf8')), created_at: 1 }));
  await expect(statusesOf(folder, { resume: true })).rejects.toThrow('has not ended after 48 hours');

  showing('Completed');
  expect([await statusesOf(folder, { resume: true }), sizes()]).toEqual([{ ok: 2 }, [2]]);
});

test.each([
  [500, 'error'],
  [400, 'rejected'],
])('a batch resume finishes where only documents that always get a %d are left', async (status, name) => {
  const { folder, hooks } = await batchProject({
    count: 16,
    endpoint: { max_attempts: 1 },
    config: builtinJudge,
  });
  hooks.line = (line) => (plantOf(line) < 12 ? failure(status, 'No.') : undefined);
  expect(await statusesOf(folder, { batch: true })).toEqual({ ok: 4, [name]: 12 });
  expect(await statusesOf(folder, { resume: true })).toEqual({ ok: 4, [name]: 12 });
});
