import fc from 'fast-check';
import { expect, test } from 'vitest';
import { unsupportedShare } from '../../src/text/figures/support.js';
import { rouge } from '../../src/query/descriptors/rouge.js';

test("ROUGE, on the example of Lin's paper", () => {
  const reference = 'police killed the gunman';
  expect(rouge('police kill the gunman', reference, { variant: 'l', measure: 'f1' })).toBe(0.75);
  expect(rouge('the gunman kill police', reference, { variant: 'l', measure: 'f1' })).toBe(0.5);
  expect(rouge('the gunman kill police', reference, { variant: '2', measure: 'recall' })).toBe(1 / 3);
  expect(rouge('the the the', reference, { variant: '1', measure: 'precision' })).toBe(1 / 3);
  expect(rouge('text', '', { variant: '1', measure: 'f1' })).toBeNull();
});

test('the bit-parallel common subsequence agrees with the textbook table', () => {
  const tokens = fc.array(fc.constantFrom('a', 'b', 'c', 'd'), { minLength: 1, maxLength: 80 });
  fc.assert(
    fc.property(tokens, tokens, (a, b) => {
      let row = Array(b.length + 1).fill(0);
      for (const token of a)
        row = b.reduce(
          (next, other, j) => [...next, token === other ? row[j] + 1 : Math.max(row[j + 1], next[j])],
          [0],
        );
      expect(rouge(a.join(' '), b.join(' '), { variant: 'l', measure: 'recall' })).toBe(
        row.at(-1) / b.length,
      );
    }),
  );
});

test.for([
  ['It cost $1.2 million.', 'The bill was 1,200,000 dollars.', 0],
  ['It cost 1,200,000.', 'The bill was $1.2M.', 0],
  ['About $1.2 million.', 'Exactly $1,234,567.', 0],
  ['About $1.3 million.', 'Exactly $1,234,567.', 1],
  ['Up 14% in 2023, to 5.', 'Up 14 percent in 2024, to five.', 1 / 3],
  ['Some two billion, in 25 towns.', '2bn in twenty-five towns', 0],
  ['From 2 million to 3 million.', 'Some 2 to 3 million.', 0],
  ['It was $1 billion.', 'It was $1.4 billion.', 1],
  ['It has forty stores.', 'It has 12 stores.', 1],
  ['It was 1.2 million.', 'It was 1.2 billion.', 1],
  ['A rate of .50 for 3 months.', 'A rate of 0.5 for 3 more.', 0],
  ['Between 2 and 3 million.', '2,000,000 and 3,000,000', 0],
  ['Sites 2 and 3 million tonnes.', '2,000,000 and 3,000,000', 0.5],
  ['$2-3M', '$2 million to $3 million', 0],
  ['$1.2 M', '1,200,000', 0],
  ['100,000 and 300', 'one hundred thousand, three hundred', 0],
  ['A 5mm bolt.', 'A 5 mm bolt.', 0],
  ['$5m and 5M', 'In 5 plants.', 1],
  ['One of them has no figure.', 'Nor here.', 0],
] as const)('"%s" against "%s"', ([summary, document, share]) =>
  expect(unsupportedShare(summary, document)).toBe(share),
);

test('a text never lacks its own numbers', () => {
  const piece = fc.constantFrom(
    '1',
    '20',
    ',',
    '.',
    '000',
    ' ',
    'million',
    'k',
    '$',
    'two',
    '-',
    '9'.repeat(30),
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => unsupportedShare(pieces.join(''), pieces.join('')) === 0),
    { numRuns: 500 },
  );
});
