import fs from 'node:fs';
import { expect, test } from 'vitest';
import { type Random, seededRandom, shuffle } from '../../../src/base/random.js';
import { ROOT } from '../../support/cli.js';
import { drift, times } from '../../support/drift.js';

const METHOD = 'perc_text_content_drift';

const documents: { raw_document: string; section: string }[] = fs
  .readFileSync(`${ROOT}/fixtures/documents.jsonl`, 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

function sentences(section?: string): string[] {
  return documents
    .filter((document) => section === undefined || document.section === section)
    .flatMap((document) => document.raw_document.split(/(?<=\.)\s+/));
}

const LONG = sentences().filter((text) => text.length > 120);
const reworded = (text: string, random: Random): string =>
  text
    .split(' ')
    .filter(() => random.uniform() > 0.2)
    .join(' ');

test('tells two topics apart, and says by what', () => {
  const [legal, cash] = [sentences('legal_proceedings'), sentences('liquidity')];
  const { score, threshold, pValue, evidence } = drift(METHOD, legal, cash);
  expect(score).toBeGreaterThan(threshold!);
  expect(pValue).toBeLessThan(0.01);
  expect(evidence!.words.experiment).toContain('court');
  expect(evidence!.words.baseline).toContain('cash');
  expect(legal).toContain(evidence!.texts.experiment[0]);
  expect(cash).toContain(evidence!.texts.baseline[0]);
  expect(drift('abs_text_content_drift', legal, cash)).toEqual({ score, pValue, evidence });
});

test('the same texts on both sides are exactly chance, also when repeated or pooled from three runs', () => {
  const templates = times(400, (i) => LONG[i % 25]);
  expect(drift(METHOD, LONG, LONG).score).toBe(0.5);
  expect(drift(METHOD, templates, templates).score).toBe(0.5);
  expect(drift(METHOD, LONG, [...LONG, ...LONG, ...LONG])).toMatchObject({
    score: 0.5,
    evidence: { words: { experiment: [], baseline: [] }, texts: { experiment: [], baseline: [] } },
  });
});

test('the same documents in other words are near chance, and do not hide a new habit', () => {
  const random = seededRandom(1);
  const night = () => LONG.map((text) => reworded(text, random));
  for (const baseline of [night(), [...night(), ...night(), ...night()]])
    expect(Math.abs(drift(METHOD, night(), baseline).score - 0.5)).toBeLessThan(0.04);
  const chatty = night().map((text, i) => (i % 3 === 0 ? `Certainly! ${text}` : text));
  const { pValue, evidence } = drift(METHOD, chatty, night());
  expect(pValue).toBeLessThan(0.01);
  expect(evidence!.words.experiment[0]).toBe('certainly');
});

test.for(['I cannot summarize this.', ''])('finds a surge of the one text "%s"', (text) => {
  const { pValue, evidence } = drift(
    METHOD,
    LONG.map((own, i) => (i % 4 === 0 ? text : own)),
    LONG,
  );
  expect(pValue).toBeLessThan(0.01);
  expect(evidence!.texts.experiment).toEqual([text]);
});

test.for([
  ['distinct texts', LONG.length],
  ['many copies', 30],
] as const)('alarms on about 5 in 100 quiet nights of %s', ([name, distinct]) => {
  const random = seededRandom(name);
  const night = (rows: number) => times(rows, () => LONG[random.below(distinct)]);
  const results = times(300, (seed) => drift(METHOD, night(40), night(60), seed));
  const alarms = results.filter(({ score, threshold }) => score > threshold!);
  expect(alarms).toEqual(results.filter(({ pValue }) => pValue! < 0.05));
  // The central 99% of Binomial(300, 0.05).
  expect(alarms.length).toBeGreaterThanOrEqual(6);
  expect(alarms.length).toBeLessThanOrEqual(25);
});

test.for([100, 4000])('the order of %i rows changes nothing', (rows) => {
  const random = seededRandom(rows);
  const side = () => times(rows, () => times(4, () => `w${random.below(300)}`).join(' '));
  const [a, b] = [side(), side()];
  expect(drift(METHOD, shuffle([...a], random), shuffle([...b], random))).toEqual(drift(METHOD, a, b));
});

test('two constant texts are told apart, and a few texts cannot tell', () => {
  expect(
    drift(
      METHOD,
      times(10, () => 'yes'),
      times(10, () => 'no'),
    ).score,
  ).toBe(1);
  expect(() => drift(METHOD, LONG.slice(0, 9), LONG)).toThrow(/at least 10 texts/);
});
