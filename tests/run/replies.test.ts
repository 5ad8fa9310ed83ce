import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { completion, failure, type Seen } from '../support/chat-server.js';
import { cli, rowsOf } from '../support/cli.js';
import { isJudging, plantOf, simulatedProject } from '../support/provider.js';
import { cacheSigns } from '../../src/llm/replies/cache-signs.js';
import { ReplyTally } from '../../src/run/reply-tally.js';
import type { RunMeta } from '../../src/store/run-meta.js';
import { replaysIn } from '../../src/verdict/replayed.js';

const longId = (seed: string) => `chatcmpl-${createHash('md5').update(seed).digest('hex')}`;

/** The metadata of a night on which a deterministic model wrote 40 summaries. */
function night(day: number, idOf: (day: number, row: number) => string, headers = {}): RunMeta {
  const now = Date.UTC(2030, 0, day);
  const tally = new ReplyTally();
  for (let row = 0; row < 40; row++) {
    const text = `Summary ${row}.`;
    const signs = cacheSigns(headers, { id: idOf(day, row), created: now / 1000 }, text, now);
    const usage = { prompt_tokens: 1, completion_tokens: 1 };
    tally.add([
      {
        key: 'summary',
        result: {
          outcome: 'ok',
          text,
          cutOff: false,
          model: null,
          latencyMs: 0,
          attempts: 1,
          usage,
          ...signs,
        },
      },
    ]);
  }
  const time = new Date(now).toISOString();
  return {
    id: `${day}`,
    name: `day-${day}`,
    started_at: time,
    closed_at: time,
    reply_signs: tally.signs,
  } as RunMeta;
}

test.each<[string, (day: number, row: number) => string, number]>([
  ['the same', (_, row) => longId(`${row}`), 1],
  ['new', (day, row) => longId(`${day} ${row}`), 0],
  ['short and the same by chance', (_, row) => `chatcmpl-${100 + row}`, 0],
  ['empty', () => '', 0],
  ['all one', () => longId(''), 0],
])('ids that are %s on two nights', (_, idOf, doubts) => {
  expect(replaysIn(night(2, idOf), [night(1, idOf), night(2, idOf)])).toHaveLength(doubts);
});

test.each([
  ['cf-aig-cache-status', 'HIT', 1],
  ['x-portkey-cache-status', 'SEMANTIC HIT', 1],
  ['helicone-cache', 'HIT', 1],
  ['x-litellm-cache-key', 'a1', 1],
  ['cf-aig-cache-status', 'MISS', 0],
  ['cf-cache-status', 'DYNAMIC', 0],
  ['x-prompt-cache', 'hit', 0],
])('the header %s: %s', (name, value, doubts) => {
  expect(
    replaysIn(
      night(1, () => '', { [name]: value }),
      [],
    ),
  ).toHaveLength(doubts);
});

test("a pass on last night's replies is inconclusive", async () => {
  const { folder } = await simulatedProject({
    intercept: (request) =>
      isJudging(request)
        ? undefined
        : completion(`Topic ${plantOf(request)}.`, { top: { id: longId(request.raw) } }),
  });
  await cli(folder, 'run');
  expect((await cli(folder, 'run --json', 3)).json).toMatchObject({
    status: 'inconclusive',
    doubts: [expect.stringContaining("replayed the app's replies")],
  });
});

test('a text that is too long to embed loses only its vector, and an unknown ending is said once', async () => {
  const embed = ({ body }: Seen) =>
    body.input.some((text: string) => text.startsWith('Plant 0'))
      ? failure(400, "Invalid 'input[0]': maximum input length is 8192 tokens.")
      : { body: { data: body.input.map(() => ({ embedding: [3, 4] })) } };
  const { folder } = await simulatedProject({
    count: 4,
    config: { embeddings: { model: 'e', columns: ['raw_document', 'summary_text'] } },
    intercept: (request) => {
      if (request.url.endsWith('embeddings')) return embed(request);
      return plantOf(request) > 1 ? completion('Outp', { choice: { finish_reason: 'odd' } }) : undefined;
    },
  });
  const { stderr } = await cli(folder, 'run --no-test', 3);
  expect(stderr.match(/unknown\s+finish_reason/g)).toHaveLength(1);
  expect(await rowsOf(folder)).toMatchObject([
    { status: 'ok', raw_document_embedding: null, summary_text_embedding: [3, 4] },
    { status: 'ok', raw_document_embedding: [3, 4], summary_text_embedding: [3, 4] },
    { status: 'unknown_ending' },
    { status: 'unknown_ending' },
  ]);
});
