import { expect, it } from 'vitest';
import { Sample } from '../../src/stats/sample.js';
import { holdsTimes, inferKind, strayAmongNumbers } from '../../src/drift/kinds.js';

const letters = (i: number) => String.fromCharCode(97 + (i % 26), 97 + Math.floor(i / 26));

it.each<[string, string, (i: number) => string | number]>([
  ['trace', 'id', (i) => `3f9a-${i}`],
  ['ticket', 'id', (i) => `Ticket ${i}`],
  ['userId', 'id', (i) => i % 40],
  ['line', 'id', (i) => i + 1],
  ['model_id', 'categorical', (i) => i % 3],
  ['tokens', 'numerical', (i) => (i * 37) % 100],
  ['paid', 'numerical', (i) => i / 2],
  ['city', 'categorical', letters],
  ['plan', 'categorical', (i) => `the plan for a team of ${i % 4}`],
  ['query', 'text', (i) => `find ${letters(i)}`],
  ['answer', 'text', (i) => `公司第${i}季度的收入有所增长`],
  ['tone_reason', 'text', (i) => `It is polite in ${i % 4} places.`],
])('takes %s as %s', (name, expected, value) => {
  const values = Array.from({ length: 100 }, (_, i) => value(i));
  const { kind, idLike } =
    typeof values[0] === 'number'
      ? inferKind(name, 'float', new Sample(Float64Array.from(values as number[])))
      : inferKind(name, 'string', new Sample(values as string[]));
  expect(idLike ? 'id' : kind).toBe(expected);
});

it.each<[string, string | number, boolean]>([
  ['day', '01/31/2026', true],
  ['day', '31.01.2026 08:00', true],
  ['sent', 'Sat, 31 Jan 2026 08:00:00 GMT', true],
  ['sent', 'January 31, 2026', true],
  ['created_at', 1_769_846_400, true],
  ['startTime', 1_769_846_400_000, true],
  ['revenue', 1_769_846_400, false],
  ['response_time', 250, false],
  ['version', '1.2.10', false],
  ['note', '2026-01-31 was a quiet day', false],
])('%s with %j holds times: %s', (name, value, expected) => {
  expect(holdsTimes(name, [value])).toBe(expected);
});

it.each<[string, (i: number) => string, string | undefined]>([
  ['wait', (i) => (i === 70 ? 'timeout' : `${100 + i}`), 'timeout'],
  ['price', (i) => `$${100 + i}.50`, '$100.50'],
  ['order', (i) => `${100 + i}`, undefined],
  ['order', (i) => (i === 70 ? 'none yet' : `00${i}`), undefined],
  ['order_id', (i) => (i === 70 ? 'none yet' : `${100 + i}`), undefined],
  ['trace', (i) => `3f9a-${i}`, undefined],
])('tells numbers read as text from ids, in %s', (name, value, stray) => {
  expect(strayAmongNumbers(name, [new Sample(Array.from({ length: 100 }, (_, i) => value(i)))])).toBe(stray);
});
