import { describe, expect, it } from 'vitest';
import { completion, failure, type Answer } from '../support/chat-server.js';
import { ask, inTurn, setUp } from './support.js';

const finishing = (finish_reason: string, content: unknown = null, choice = {}) =>
  completion(content, { choice: { finish_reason, ...choice } });

describe('a reply', () => {
  it('comes with its model and usage', async () => {
    const { client } = await setUp(() => completion(' Umsätze fielen 📉\n'));
    expect(await client.complete(ask())).toEqual({
      outcome: 'ok',
      text: 'Umsätze fielen 📉',
      cutOff: false,
      model: 'served-model',
      latencyMs: 0,
      usage: { prompt_tokens: 100, completion_tokens: 20 },
      attempts: 1,
    });
  });

  const thinking = { type: 'thinking', thinking: [{ type: 'text', text: 'Hmm.' }] };
  const calling = (given: unknown) => ({ message: { tool_calls: [{ function: { arguments: given } }] } });
  it.each<[string, Answer, string]>([
    ['parts', completion([thinking, { type: 'text', text: 'A' }, { type: 'text', text: 'B' }]), 'AB'],
    [
      'a reasoning field',
      completion('A', { message: { reasoning: 'Hmm.', reasoning_content: 'Hmm.' } }),
      'A',
    ],
    ['reasoning alone', completion(null, { message: { reasoning: 'Hmm.' } }), ''],
    ['a think block', completion('<think>Hmm {so}.</think>\n\nA'), 'A'],
    ['two think blocks', completion('<think>1</think>A <think>2</think>B'), 'A B'],
    ['a closing tag alone', completion('Hmm.</think>A'), 'A'],
    ['an unclosed think block', completion('<think>Hmm, and'), ''],
    ['a tag that is spoken of', completion('It prints a <think> tag.'), 'It prints a <think> tag.'],
    ['a tag quoted in JSON', completion('{"why":"a </think> tag"}'), '{"why":"a </think> tag"}'],
    ['a tool call beside text', completion('Here.', calling('{"city":"Paris"}')), 'Here.'],
    ['a tool call alone', completion(null, calling({ city: 'Paris' })), ''],
    ['a null refusal', completion('A', { message: { refusal: null, tool_calls: [] } }), 'A'],
    ['a byte-order mark', { body: `\uFEFF${JSON.stringify(completion('A').body)}` }, 'A'],
    ['the wrong content type', { ...completion('A'), headers: { 'content-type': 'text/plain' } }, 'A'],
  ])('is read with %s', async (_, answer, text) => {
    const { client } = await setUp(() => answer);
    expect(await client.complete(ask())).toMatchObject({ outcome: 'ok', text, attempts: 1 });
  });

  it.each(['length', 'model_length'])('is kept and marked when it ends for %s', async (finish) => {
    const { client } = await setUp(() => finishing(finish, 'Sales fell by'));
    expect(await client.complete(ask())).toMatchObject({ text: 'Sales fell by', cutOff: true });
  });

  it.each([undefined, null, {}, { prompt_tokens: -1, completion_tokens: '7' }])(
    'has null usage for %j',
    async (usage) => {
      const { client } = await setUp(() => completion('A', { top: { usage } }));
      expect((await client.complete(ask())).usage).toEqual({ prompt_tokens: null, completion_tokens: null });
    },
  );

  it('counts the tokens of every billed attempt', async () => {
    const { client } = await setUp(inTurn(finishing('error', 'Sal'), failure(500, 'oops')));
    expect(await client.complete(ask())).toMatchObject({
      text: 'Fine.',
      attempts: 3,
      usage: { prompt_tokens: 200, completion_tokens: 40 },
    });
  });

  it('has the latency of the attempt that succeeded', async () => {
    let now = 0;
    const after = (ms: number, wake: () => void) => {
      now += ms;
      queueMicrotask(wake);
      return () => {};
    };
    const { client } = await setUp(
      ({ index }) => {
        now += index === 0 ? 700 : 40;
        return index === 0 ? failure(500, 'oops') : completion('A');
      },
      {},
      { clock: { now: () => now, after } },
    );
    expect(await client.complete(ask())).toMatchObject({ latencyMs: 40, attempts: 2 });
  });

  it.each([
    ['5,000 words', 'word '.repeat(5000), 2048, true],
    ['5,000 words', 'word '.repeat(5000), 5200, undefined],
    ['5,000 words', 'word '.repeat(5000), 100, undefined],
    ['9,000 Chinese characters', '风险'.repeat(4500), 2048, true],
    ['padding', `${' '.repeat(40_000)}${'-'.repeat(40_000)}`, 2048, undefined],
  ])('to %s shows whether the input was cut (%#)', async (_, prompt, prompt_tokens, cut) => {
    const { client } = await setUp(() => completion('A', { top: { usage: { prompt_tokens } } }));
    const reply = await client.complete(ask(prompt));
    expect(reply.outcome === 'ok' ? reply.inputCut : reply).toBe(cut);
  });
});

describe('a fault of one row', () => {
  const verdicts = { content_filter_results: { hate: { filtered: false }, violence: { filtered: true } } };
  const flat = (status: number, message: string) => ({ status, body: { object: 'error', message } });
  it.each<[string, Answer, string, string]>([
    ['a refusal', completion(null, { message: { refusal: 'I will not.' } }), 'refused', 'I will not.'],
    ['a refusal in parts', completion([{ type: 'refusal', refusal: 'No.' }]), 'refused', 'No.'],
    ['a filtered reply', finishing('content_filter', null, verdicts), 'content_filter', '(violence)'],
    [
      'a filtered prompt',
      failure(400, 'Filtered.', 'content_filter'),
      'content_filter',
      'HTTP 400: Filtered.',
    ],
    ['a moderated prompt', failure(403, 'Input flagged for violence'), 'content_filter', 'flagged'],
    [
      'overflow by code',
      failure(400, 'Shorten it.', 'context_length_exceeded'),
      'context_overflow',
      'Shorten',
    ],
    [
      'overflow as a 400',
      flat(400, 'max_tokens is too large: context length is 4096'),
      'context_overflow',
      '4096',
    ],
    ['overflow as a 500', failure(500, 'request exceeds the context size'), 'context_overflow', 'HTTP 500'],
    ['no room to reply', flat(400, 'max_tokens must be at least 1, got -80.'), 'context_overflow', '-80'],
    ['a long prompt', failure(400, 'prompt is too long: 9 > 8'), 'context_overflow', '9 > 8'],
    ['a 413', { status: 413, body: '<h1>Too big</h1>' }, 'context_overflow', 'HTTP 413'],
    ["more than a minute's tokens", failure(429, 'Request too large for m'), 'context_overflow', 'too large'],
    ['an unexplained 400', failure(400, 'Bad request'), 'rejected', 'HTTP 400: Bad request'],
    [
      'a 400 that quotes the document',
      failure(400, 'Cannot parse "the temperature rose"'),
      'rejected',
      'rose',
    ],
  ])('%s is not retried and stops nothing', async (_, answer, outcome, reason) => {
    const { client } = await setUp(inTurn(answer));
    const result = await client.complete(ask());
    expect(result).toMatchObject({ outcome, attempts: 1, reason: expect.stringContaining(reason) });
    expect((await client.complete(ask())).outcome).toBe('ok');
  });

  it("shows the server's text as one short, plain line", async () => {
    const { client } = await setUp(() => failure(400, `a\r\n\u001b[2Jb\u202e ${'c'.repeat(5000)}`));
    const reason = expect.stringMatching(/^HTTP 400: a \[2Jb c{200,300}…$/);
    expect(await client.complete(ask())).toMatchObject({ reason });
  });
});
