import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readCompletion } from '../../src/llm/completion.js';
import { classifyFault } from '../../src/llm/faults.js';
import { splitJson } from '../../src/judge/find-json.js';
import { stripThinking } from '../../src/llm/replies/thinking.js';

const objectsIn = (reply: string) => splitJson(stripThinking(reply)).flatMap(({ value }) => value ?? []);

describe('splitJson', () => {
  const answer = { tone: { reason: 'It says "}" and {x} \\', score: 4 } };
  const json = JSON.stringify(answer);
  const pretty = JSON.stringify(answer, null, 2);

  it.each([
    ['bare', json],
    ['in a fence', `\`\`\`json\n${pretty}\n\`\`\``],
    ['between prose', `Here it is: ${json} Anything else?`],
    ['among braces', `For {name} :-} and { so on ${json} as {} or {this`],
    ['after an example', `Like {"tone": {"score": 1}}, so: ${json}`],
    ['before a sketch', `${json} follows {"tone": ...}`],
    ['after a stray quote', `Start {"oops ${json}`],
    ['after a stray quote, on many lines', `Start {"oops ${pretty}`],
    ['after reasoning', `<think>Perhaps {"tone": 1} or {"</think>${json}`],
    ['before reasoning', `${json}\n<think>Or {"tone": 1}`],
  ])('finds the object %s', (_, text) => {
    expect(objectsIn(text).at(-1)).toEqual(answer);
  });

  it.each([
    '',
    'Four.',
    '[1, 2]',
    '{score: 4}',
    '<think>{"score": 4}',
    '<think>{"score": 4}</think>Four.',
    '{"a": {"score": 4}, "b": {"sco',
  ])('finds none in %j', (text) => {
    expect(objectsIn(text)).toEqual([]);
  });

  it('finds any object among prose', () => {
    const object = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 }), { minKeys: 1 });
    const prose = fc.string({ unit: fc.constantFrom(...'ab {}[]:,\n`') });
    fc.assert(
      fc.property(prose, object, prose, fc.nat(2), (before, value, after, indent) => {
        const text = JSON.stringify(value, null, indent);
        expect(objectsIn(before + text + after)).toEqual([JSON.parse(text)]);
      }),
    );
  });

  it.each(['{', '{"', '{"a":', '{ ', '{"{ "x', '<think>a', '\\"'])('gets through 200,000 of %s', (piece) => {
    expect(objectsIn(`So ${piece.repeat(200_000)}`)).toEqual([]);
  });
});

describe('a body of any shape', () => {
  const key = fc.constantFrom(
    'choices',
    'message',
    'content',
    'error',
    'detail',
    'loc',
    'usage',
    'code',
    'text',
  );
  const { body } = fc.letrec((tie) => ({
    body: fc.oneof(
      { maxDepth: 5 },
      fc.jsonValue({ maxDepth: 0 }),
      fc.array(tie('body'), { maxLength: 2 }),
      fc.dictionary(key, tie('body'), { maxKeys: 4 }),
    ),
  }));

  it('is read to text or a reason, and leaves a 401 fatal and a 503 passing', () => {
    fc.assert(
      fc.property(body, (value) => {
        const read = readCompletion(value);
        expect(read.outcome === 'ok' ? read.text : read.reason).toBeTypeOf('string');
        expect([401, 503].map((status) => classifyFault(status, {}, value).kind)).toEqual([
          'fatal',
          'passing',
        ]);
      }),
    );
  });

  it('has its retry-after dated by our clock where the server gives none', () => {
    const headers = { 'retry-after': 'Mon, 01 Jan 2001 00:01:00 GMT' };
    expect(classifyFault(429, headers, '', { now: Date.UTC(2001, 0, 1) })).toMatchObject({
      retryAfterMs: 60_000,
    });
  });
});
