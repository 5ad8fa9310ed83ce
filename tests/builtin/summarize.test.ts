import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { BUILTIN_MODELS, summarize, type SummarizeOptions } from '../../src/builtin/summarize.js';
import { splitSentences } from '../../src/text/sentences.js';

const SENTENCES = [
  'The bakery sells bread and flour to grocers.',
  'Visitors like the old clock.',
  'Grocers order bread daily and flour weekly.',
  'A drought could harm the wheat supply.',
  'Bread prices rose 12% in March.',
  'Our vans run on batteries charged overnight.',
];
const DOCUMENT = SENTENCES.join(' ');

const run = (options: Partial<SummarizeOptions>, document = DOCUMENT) =>
  summarize(document, {
    model: 'ranked',
    instructions: '',
    temperature: 0,
    random: seededRandom(1),
    ...options,
  });
const positions = (options: Partial<SummarizeOptions>) =>
  splitSentences(run(options).text).map((sentence) => SENTENCES.indexOf(sentence));
const overSeeds = (options: Partial<SummarizeOptions>) =>
  Array.from({ length: 40 }, (_, seed) => positions({ ...options, random: seededRandom(seed) }));

test('lead gives the first three sentences', () => {
  expect(run({ model: 'lead' })).toEqual({ text: SENTENCES.slice(0, 3).join(' '), cutOff: false });
});

test('ranked takes the central sentence and passes over its repeats', () => {
  expect(positions({ instructions: 'one sentence' })).toEqual([0]);
  expect(run({}, `${SENTENCES[0]} ${SENTENCES[0]} ${SENTENCES[3]}`).text).toBe(
    `${SENTENCES[0]} ${SENTENCES[3]}`,
  );
});

test('ranked varies with the seed only above temperature 0, and keeps document order', () => {
  expect(new Set(overSeeds({ temperature: 0 }).map(String)).size).toBe(1);
  const sampled = overSeeds({ temperature: 2 });
  expect(new Set(sampled.map(String)).size).toBeGreaterThan(1);
  expect(sampled).toEqual(overSeeds({ temperature: 2 }));
  for (const picked of sampled) expect(picked).toEqual(picked.toSorted());
});

test('shuffled is mostly out of order', () => {
  const disordered = overSeeds({ model: 'shuffled' }).filter(
    (picked) => String(picked) !== String(picked.toSorted()),
  );
  expect(disordered.length).toBeGreaterThan(25);
});

test.each([
  ['Summarize in two sentences.', 2],
  ['Use 4 sentences.', 4],
  ['Write a single sentence.', 1],
  ['Give a five-sentence digest.', 5],
  ['Two to four short, plain sentences.', 4],
  ['Use five sentences.\n\nAnswer in one sentence.', 1],
  ['Start one of the sentences with a verb.', 3],
  ['Use 900 sentences.', 6],
])('obeys the length in %j', (instructions, count) => {
  for (const model of BUILTIN_MODELS) expect(positions({ model, instructions })).toHaveLength(count);
});

test.each([
  ['the old clock', 1],
  ['risks', 3],
  ['figures', 4],
  ['vans and batteries', 5],
])('a prompt about %s steers ranked', (subject, position) => {
  expect(positions({ instructions: `Two sentences on ${subject}.` })).toEqual([0, position]);
});

test('maxTokens cuts at four characters a token, and never inside a character', () => {
  expect(run({ model: 'lead', maxTokens: 5 })).toEqual({ text: 'The bakery sells bre', cutOff: true });
  expect(run({ maxTokens: 500 }).cutOff).toBe(false);
  expect(run({ maxTokens: 1 }, 'Yes😀 it is.').text).toBe('Yes');
});

test('a heading and a list become sentences', () => {
  expect(run({ model: 'lead' }, 'Risks\n\nWe face:\n- fire;\n- flood').text).toBe(
    'Risks. We face: fire; flood.',
  );
});

test('a summary is empty only if the document has no words', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.constantFrom(...BUILTIN_MODELS), (document, model) => {
      expect(run({ model }, document).text !== '').toBe(/[\p{L}\p{N}]/u.test(document));
    }),
  );
});
