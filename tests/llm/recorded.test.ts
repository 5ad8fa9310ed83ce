import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import type { Document } from '../../src/documents/document.js';
import { summaryOf } from '../../src/run/summary.js';
import { startServer } from '../support/chat-server.js';
import { referenceFile } from '../support/reference.js';
import { ask, connect } from './support.js';

/** The status of each line, from 0, that is not `ok`, read off the recordings. `stop` ends the run. */
const NOT_OK = {
  // A tool call alone; line 35 is reasoning that the token cap cut off.
  empty: [0, 2, 5, 16, 21, 27, 30, 35, 36, 37, 39, 40, 44, 47, 51, 64, 70, 83, 84, 86, 87],
  // No such model, or a parameter that the model does not take.
  stop: [3, 4, 28, 53],
  // A bad generation or a rate limit, at every attempt.
  error: [29, 32],
  rejected: [42, 55],
};
const RATE_LIMITED = 62;
/** Gemini's reasoning is in the total alone: 109 - 35 and 100 - 66. */
const OUTPUT_TOKENS: Record<number, number> = { 47: 74, 48: 34 };

function textIn(content: string | { type: string; text: string }[]): string {
  const text = Array.isArray(content) ? content.find(({ type }) => type === 'text')!.text : content;
  return text.split('</think>').at(-1)!.trim();
}

test('every recorded reply gives its text, status and tokens', async (context) => {
  const lines = readFileSync(referenceFile(context, 'recorded-replies.jsonl'), 'utf8').trim().split('\n');
  const recorded = lines.map((line) => JSON.parse(line));
  expect(recorded).toHaveLength(98);
  const server = await startServer(({ body }) => recorded[Number(body.model)]);
  for (const [line, { provider, body }] of recorded.entries()) {
    const { client } = connect(server.url, { max_attempts: 2, max_wait_seconds: 1 });
    const row = await client.complete(ask('Hello.', { model: String(line) })).then(
      (result) => summaryOf({ id: 'a', text: 'Hello.' } as Document, [{ key: 'summary', result }]),
      (error: Error) => ({
        status: 'stop',
        reason: error.message,
        text: null,
        promptTokens: null,
        completionTokens: null,
      }),
    );
    const listed = Object.entries(NOT_OK).find(([, members]) => members.includes(line))?.[0];
    const status = line === RATE_LIMITED ? 'stop' : (listed ?? 'ok');
    expect.soft(row, `line ${line}, ${provider}`).toMatchObject({
      status,
      text: status === 'ok' ? textIn(body.choices[0].message.content) : null,
      promptTokens: body.usage?.prompt_tokens ?? null,
      completionTokens: OUTPUT_TOKENS[line] ?? body.usage?.completion_tokens ?? null,
      ...(body.choices
        ? { truncated: [35, 90].includes(line) }
        : { reason: expect.stringContaining(`HTTP ${recorded[line].status}`) }),
    });
  }
});
