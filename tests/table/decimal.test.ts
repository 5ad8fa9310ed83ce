import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { readDecimal } from '../../src/table/text/decimal.js';

function read(text: string, mark = '.') {
  const bytes = Buffer.from(`7${text}7`, 'latin1');
  const into = new Float64Array(1);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return readDecimal(view, 1, bytes.length - 1, mark.charCodeAt(0), into, 0) ? into[0] : undefined;
}

/** The texts that are read as another double than `Number` gives, and the share that is left to it. */
function compare(texts: string[]) {
  const taken = texts.filter((text) => read(text) !== undefined);
  return {
    wrong: taken.filter((text) => !Object.is(read(text), Number(text))),
    left: 1 - taken.length / texts.length,
  };
}

test('doubles as programs print them are read to the last bit', () => {
  const random = seededRandom(1);
  const digits = (count: number) => Array.from({ length: count }, () => random.below(10)).join('');
  const texts = Array.from({ length: 50_000 }, () => {
    const whole = String(Number(digits(1 + random.below(7))));
    return `${random.below(2) ? '-' : ''}${whole}.${digits(1 + random.below(22 - whole.length))}`;
  });
  const { wrong, left } = compare([
    ...texts,
    '0',
    '-0',
    '-0.0',
    '999999999999999',
    '0.000000000000000000001',
  ]);
  expect(wrong).toEqual([]);
  expect(left).toBeLessThan(0.001);
});

test('a value at or beside the middle of two doubles is read rightly, or left alone', () => {
  // Doubles from 2^46 to 2^47 lie 1/64 apart, so the odd 128ths are the ties.
  const texts = Array.from({ length: 64 }, (_, i) => (2 * i + 1) * 78_125).flatMap((tie) =>
    [-1, 0, 1].map((step) => `${2 ** 46 + tie}.${String(tie + step).padStart(7, '0')}`),
  );
  expect(compare(texts)).toEqual({ wrong: [], left: expect.closeTo(1 / 3) });
});

test('nothing but a plain decimal is taken', () => {
  const text = fc.string({ unit: fc.constantFrom(...'00112233445566778899..,-e /:\xb1\xff'), maxLength: 9 });
  fc.assert(
    fc.property(text, fc.constantFrom('.', ','), (spelled, mark) => {
      const plain = new RegExp(`^-?(0|[1-9]\\d*)([${mark}]\\d+)?$`).test(spelled);
      expect(read(spelled, mark)).toBe(plain ? Number(spelled.replace(',', '.')) : undefined);
    }),
    { numRuns: 5000 },
  );
  expect(['1234567890123456', `0.${'1'.repeat(22)}`].map((long) => read(long))).toEqual([
    undefined,
    undefined,
  ]);
});
