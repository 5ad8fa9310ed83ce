import { describe, expect, it } from 'vitest';
import { completion, failure } from '../support/chat-server.js';
import { ask, inTurn, KEY, setUp } from './support.js';

describe('a reply', () => {
  it('comes with its model and the usage, after a retry', async () => {
    const { client, server } = await setUp(inTurn(failure(500, 'oops')));
    expect(await client.complete(ask())).toEqual({
      outcome: 'ok',
      text: 'Fine.',
      cutOff: false,
      model: 'served-model',
      latencyMs: 0,
      usage: { prompt_tokens: 100, completion_tokens: 20 },
      attempts: 2,
    });
    expect(server.requests[1]).toMatchObject({
      url: '/v1/chat/completions',
      headers: { authorization: `Bearer ${KEY}` },
    });
  });

  it('has null usage where the server gives none', async () => {
    const { client } = await setUp(() => completion('Fine.', { top: { usage: undefined } }));
    expect((await client.complete(ask())).usage).toEqual({ prompt_tokens: null, completion_tokens: null });
  });
});
