import { describe, expect, it } from 'vitest';
import type { Document } from '../../src/documents/document.js';
import type { ChatRequest } from '../../src/llm/chat.js';
import { summaryOf } from '../../src/run/summary.js';
import { type Answer, completion } from '../support/chat-server.js';
import { ask, askJson, inTurn, setUp, stopOf } from './support.js';

/** The row that a first answer leads to. A retry gets "Fine.". */
async function rowOf(answer: Answer, request: ChatRequest = ask()) {
  const { client } = await setUp(inTurn(answer));
  const result = await client.complete(request);
  return summaryOf({ id: 'a', text: request.messages[0].content } as Document, [{ key: 'summary', result }]);
}

const ending = (finish_reason: unknown, choice = {}) =>
  completion('Output ro', { choice: { finish_reason, ...choice } });

describe('the ending of a reply', () => {
  const retried = { status: 'ok', text: 'Fine.' };
  it.each<[unknown[], object]>([
    [
      ['stop', 'STOP', 'end_turn', 'eos_token', '', null, undefined],
      { status: 'ok', text: 'Output ro', truncated: false },
    ],
    [['MAX_TOKENS', 'Length', 'maxTokens'], { status: 'ok', text: 'Output ro', truncated: true }],
    [['abort', 'insufficient_system_resource', 'ERROR'], retried],
    [
      ['content_filter: RECITATION', 'SAFETY', 'guardrail_intervened'],
      { status: 'content_filter', text: null },
    ],
    [['OTHER', 'constructor'], { status: 'unknown_ending', text: null }],
  ])('%j gives %j', async (endings, row) => {
    for (const finish of endings) expect(await rowOf(ending(finish))).toMatchObject(row);
  });

  it.each<[string, Answer, object]>([
    [
      'an error beside it',
      completion('Output ro', { top: { error: { message: 'Upstream died' } } }),
      retried,
    ],
    ['an error in its choice', ending('stop', { error: { code: 502, message: 'Gone' } }), retried],
    ['an empty error', completion('A', { top: { error: { code: 0, message: '' } } }), { text: 'A' }],
    [
      "the provider's own bad ending",
      ending('stop', { native_finish_reason: 'RECITATION' }),
      { status: 'content_filter' },
    ],
  ])('with %s', async (_, answer, row) => {
    expect(await rowOf(answer)).toMatchObject(row);
  });
});

describe('the summary', () => {
  it.each([
    '<thought>Hmm.</thought>Text',
    '[THINK]Hmm, so [/THINK]Text',
    '◁think▷Hmm.◁/think▷\nText',
    '<|channel|>analysis<|message|>Hmm.<|end|><|start|>assistant<|channel|>final<|message|>Text',
    '<think>It says the </think> tag is dropped.</think>Text',
    'So it goes\n</think>\n\nText',
  ])('of %j is its text', async (reply) => {
    expect(await rowOf(completion(reply))).toMatchObject({ status: 'ok', text: 'Text' });
  });

  it.each([
    'It drops text before the </think> tag.',
    'Reasoning stands between <think> and </think>, Ann says.',
    'It ends with `</think>`. Then comes the answer.',
    'It ends with "</think>" Then comes the answer.',
    '<think> tags hold the reasoning.',
    'The bank said "I cannot assist with this request."',
    'I cannot assist with this request, the bank told Ann.',
    'I cannot attend on Friday.',
    "I can't help but notice that costs rose.",
    "I can't summarize the tables, but sales fell.",
  ])('%j is unchanged', async (text) => {
    expect(await rowOf(completion(text))).toMatchObject({ status: 'ok', text });
  });

  it.each([
    'I cannot assist with this request.',
    'I’m sorry, but I can’t help with that.',
    "I'm unable to summarize this document, as it holds personal data. Please send another.",
    'Lo siento, pero no puedo ayudar con esa solicitud.',
  ])('%j is a refusal, unless the document says so', async (text) => {
    expect(await rowOf(completion(text))).toMatchObject({ status: 'refused', text: null });
    expect(await rowOf(completion(text), ask(`Dear Ann. ${text}`))).toMatchObject({ status: 'ok' });
  });

  it.each<[string, string, object, string]>([
    ['8,000 words', 'word '.repeat(8000), { prompt_tokens: 1026 }, 'context_overflow'],
    ['a small context', 'word '.repeat(800), { prompt_tokens: 258 }, 'context_overflow'],
    ['Thai', 'ความเสี่ยง'.repeat(4000), { prompt_tokens: 2048 }, 'context_overflow'],
    ['Thai, whole', 'ความเสี่ยง'.repeat(4000), { prompt_tokens: 9000 }, 'ok'],
    ['a cached prompt', 'word '.repeat(8000), { prompt_tokens: 2500, cache_read_input_tokens: 7500 }, 'ok'],
  ])('of %s has the right status', async (_, prompt, usage, status) => {
    expect(await rowOf(completion('A', { top: { usage } }), ask(prompt))).toMatchObject({ status });
  });

  it("is a tool call's arguments only where the request forced that tool", async () => {
    const answer = completion(null, {
      message: { tool_calls: [{ function: { name: 'save', arguments: '{"a":1}' } }] },
    });
    const choosing = (name: string) => ask('Go.', { extra_body: { tool_choice: { function: { name } } } });
    expect(await rowOf(answer)).toMatchObject({ status: 'empty' });
    expect(await rowOf(answer, choosing('other'))).toMatchObject({ status: 'empty' });
    expect(await rowOf(answer, choosing('save'))).toMatchObject({ text: '{"a":1}' });
  });
});

describe('a reply to a request for JSON', () => {
  const json = '{"score":4}';
  it.each<[object, string]>([
    [{ tool_calls: [{ function: { arguments: json } }] }, json],
    [{ tool_calls: [{ function: { arguments: { score: 4 } } }] }, json],
    [{ reasoning_content: json }, json],
    [{ reasoning_content: `Perhaps ${json}` }, ''],
  ])('is read from %j', async (message, text) => {
    const { client } = await setUp(() => completion('', { message }));
    expect(await client.complete(askJson())).toMatchObject({ text });
  });

  it('is asked for in the next format where none is readable', async () => {
    const { client } = await setUp(({ body }) => completion(body.response_format ? '' : json));
    const texts = [];
    for (const document of 'abcde') texts.push(await client.complete(askJson({ document })));
    expect(texts).toMatchObject(['', '', '', json, json].map((text) => ({ text })));
  });

  it('stops the run where no format is readable, but never after one readable reply', async () => {
    const askAll = async (first: string) => {
      const { client } = await setUp(({ index }) => completion(index === 0 ? first : 'Looks good.'));
      for (let i = 0; i < 20; i++) await client.complete(askJson({ document: `doc-${i}` }));
    };
    expect((await stopOf(askAll('Good.'))).problem).toContain('never readable');
    await askAll(json);
  });
});
