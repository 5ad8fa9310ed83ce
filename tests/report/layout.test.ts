import { expect, test } from 'vitest';
import { fit, pad, wrap } from '../../src/report/terminal/layout.js';

test('a wide character or an emoji takes two columns, and is never split', () => {
  const family = '👨‍👩‍👧';
  expect(fit('日本語日本語', 7)).toBe('日本語…');
  expect(fit(family.repeat(3), 5)).toBe(`${family}${family}…`);
  expect(pad(family, 4)).toBe(`${family}  `);
  expect(wrap('日本語日本', 5)).toEqual(['日本', '語日', '本']);
});

test('wrapping never starts a line with a command to a CI runner, and its escape still fits', () => {
  expect(wrap('aaaaaaa ::error', 8)).toEqual(['aaaaaaa', '\\::error']);
  for (let length = 0; length < 20; length++) {
    for (const line of wrap(`${'a'.repeat(length)}::error::x ::y`, 8)) {
      expect(line).not.toMatch(/^\s*::/);
      expect(line.length).toBeLessThanOrEqual(8);
    }
  }
});

test('a very long word is wrapped whole', () => {
  const word = '語'.repeat(5000);
  expect(wrap(word, 80).join('').replaceAll(' ', '')).toBe(word);
});
