import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { completion, type Seen } from '../support/chat-server.js';
import { cli, editConfig, jsonLines } from '../support/cli.js';
import { documents, isJudging, plantOf, ratings, simulatedProject } from '../support/provider.js';

const SURE = 'Sure! Here is a summary:';

/** A project with a baseline. Once `provider.changed` is set, the judge takes a point from every score. */
async function project(app: object = {}) {
  const provider = { changed: false, preamble: '', model: undefined as string | undefined };
  const intercept = (request: Seen) => {
    if (isJudging(request))
      return completion(JSON.stringify(ratings(request, () => (request.raw.includes('Rock') ? 3 : 4))));
    const text = `${provider.preamble}${plantOf(request)} ${provider.changed ? 'Rock' : 'Salt'} was made, and costs rose.`;
    const top = { model: provider.model ?? request.body.model };
    const capped = (request.body.max_tokens ?? request.body.max_completion_tokens) && plantOf(request) > 1;
    return capped
      ? completion(text.slice(0, 12), { top, choice: { finish_reason: 'length' } })
      : completion(text, { top });
  };
  const { folder } = await simulatedProject({ count: 20, app, intercept });
  await run({ cwd: folder, env: {}, name: 'before' });
  provider.changed = true;
  return { folder, provider };
}

const firstLines = (text: string) => text.split('\n').slice(0, 5).join(' ').replace(/\s+/g, ' ');

test.each([
  [{ max_tokens: 25 }, 'max_tokens went from none to 25, and 18 of 20 summaries are now cut off.'],
  [{ prompt: 'Be brief:\n{raw_document}' }, 'The prompt was edited.'],
  [{ model: 'cheaper' }, 'model went from writer to cheaper.'],
  [{ extra_body: { top_p: 0.2 } }, 'extra_body.top_p went from none to 0.2.'],
])('the first five lines name %j', async (change, sentence) => {
  const { folder } = await project();
  editConfig(folder, (config) => Object.assign(config.apps.basic, change));
  const { stdout } = await cli(folder, 'run', 1);
  expect(firstLines(stdout)).toContain(sentence);
  expect(stdout).not.toContain('Nothing differs');
});

test("a provider's new preamble leads the terminal, the Markdown and the page", async () => {
  const { folder, provider } = await project();
  provider.preamble = `${SURE} `;
  const { stdout } = await cli(folder, 'run --html page.html --markdown comment.md', 1);
  expect(firstLines(stdout)).toContain(
    `20 of 20 summaries now open with "${SURE}". Nothing differs on our side, so the provider changed something.`,
  );
  const read = (name: string) => fs.readFileSync(path.join(folder, name), 'utf8');
  expect(firstLines(read('comment.md'))).toContain(SURE);
  expect(read('page.html')).toContain('20 of 20 summaries now open with');
});

test('a change in the summaries or the reported model never fails a night', async () => {
  const { folder, provider } = await project();
  Object.assign(provider, { changed: false, preamble: '- ', model: 'writer-0613' });
  const { verdict } = await run({ cwd: folder, env: {} });
  expect(verdict).toMatchObject({
    status: 'passed',
    differences: [{ kind: 'reported_model', before: 'writer', after: 'writer-0613' }],
    summary_changes: [{ name: 'markdown', count: 20, baseline_count: 0, of: 20, example: { id: 'doc-0' } }],
  });
});

test('documents, labels and the diff of a prompt are listed, with no secret', async () => {
  const { folder } = await project({ extra_body: { vendor: { api_key: 'first-hidden' } } });
  const rows = documents(21).slice(1);
  rows[0].raw_document += ' It rained.';
  fs.writeFileSync(path.join(folder, 'documents.jsonl'), jsonLines(rows));
  editConfig(folder, ({ apps: { basic } }) => {
    basic.prompt = 'Use sk-abcdefghijklmnop and from-the-environment:\n{raw_document}';
    basic.extra_body.vendor.api_key = 'second-hidden';
  });
  const env = { SEARCH_TOKEN: 'from-the-environment' };
  const secrets = ['deploy_token', 'deploy_key', 'key'];
  const labels = secrets.map((name) => `--meta ${name}=third-hidden`);
  const { json } = await cli(folder, `run --json --meta build=7 ${labels.join(' ')}`, 1, env);
  expect(json.differences).toMatchObject([
    { kind: 'app', what: 'prompt', diff: expect.stringMatching(/^-Summarize:\n\+Use .* and .*:$/) },
    { kind: 'app', what: 'extra_body.vendor.api_key' },
    { kind: 'meta', what: '--meta build', before: null, after: '7' },
    ...secrets.map((name) => ({ kind: 'meta', what: `--meta ${name}`, after: '[redacted]' })),
    { kind: 'documents', what: 'added', ids: ['doc-20'] },
    { kind: 'documents', what: 'removed', ids: ['doc-0'] },
    { kind: 'documents', what: 'edited', ids: ['doc-1'] },
  ]);
  expect(JSON.stringify(json.differences)).not.toMatch(/hidden|abcdefgh|from-the-env/);
});
