import { expect, it } from 'vitest';
import { Sample } from '../../src/stats/sample.js';
import { inferKind } from '../../src/suite/drift/kinds.js';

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
