import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LineFile } from '../../src/store/line-file.js';
import { tryLock } from '../../src/store/lock.js';
import { Store } from '../../src/store/store.js';
import { scratch } from '../support/scratch.js';

test('a line file cut at any byte gives back its whole lines, and goes on', () => {
  const file = path.join(scratch(), 'lines');
  const line = fc.string({ unit: 'grapheme' }).filter((text) => !text.includes('\n'));
  fc.assert(
    fc.property(fc.array(line), fc.nat(), (lines, cut) => {
      const bytes = Buffer.from(lines.map((text) => `${text}\n`).join(''));
      const kept = bytes.subarray(0, cut % (bytes.length + 1));
      fs.writeFileSync(file, kept);
      const seen: string[] = [];
      const opened = new LineFile(file, (text) => seen.push(text));
      expect(seen).toEqual(lines.slice(0, kept.filter((byte) => byte === 10).length));
      expect(opened.read(opened.append('next'))).toBe('next');
      opened.close();
      expect(fs.readFileSync(file, 'utf8').split('\n')).toEqual([...seen, 'next', '']);
    }),
  );
});

test('a line that spans read chunks comes back whole', () => {
  const lines = ['a', 'é'.repeat(1_500_000), 'b'];
  const seen: string[] = [];
  new LineFile(path.join(scratch({ lines: `${lines.join('\n')}\n` }), 'lines'), (text) =>
    seen.push(text),
  ).close();
  expect(seen).toEqual(lines);
});

test('a lock has one holder until it is released', () => {
  const folder = scratch();
  const lock = tryLock(folder)!;
  expect(tryLock(folder)).toBeUndefined();
  lock.release();
  expect(tryLock(folder)).toBeDefined();
});

test("another machine's lock holds until its heartbeat is old", () => {
  const folder = scratch({ 1: { machine: 'elsewhere', pid: 1 } });
  expect(tryLock(folder)).toBeUndefined();
  fs.utimesSync(path.join(folder, '1'), 0, Date.now() / 1000 - 60);
  expect(tryLock(folder)).toBeDefined();
});

test('a store of a later format is refused', () => {
  expect(() => new Store(scratch({ 'store.json': { format: 99 } }))).toThrow('Upgrade sumdrift');
});
