import fs from 'node:fs';
import { expect, test } from 'vitest';
import { drift, times } from '../../support/drift.js';

type Recipe = [size: number, seed: number, shift: number, width: number];

/** Written by scipy-values.py. */
const cases: { name: string; experiment: Recipe; baseline: Recipe; expected: Record<string, number> }[] =
  JSON.parse(fs.readFileSync(new URL('scipy-values.json', import.meta.url), 'utf8'));

function expand([size, seed, shift, width]: Recipe): number[] {
  return times(size, (row) => {
    const i = row + 1000 * seed;
    return Math.floor((((i * i * 7919 + i * 104_729) % 1_000_003) + shift) / width);
  });
}

test.for(cases)("SciPy's digits, however small the value: $name", ({ experiment, baseline, expected }) => {
  const [a, b] = [expand(experiment), expand(baseline)];
  for (const [name, value] of Object.entries(expected)) {
    const { score } = drift(name, a, b);
    expect.soft(Math.abs(score - value), `${name}: ${score}, not ${value}`).toBeLessThanOrEqual(1e-6 * value);
  }
});
