import fs from 'node:fs';
import { describe, expect, test, type TestContext } from 'vitest';
import {
  DEFAULT_METRICS,
  type DefaultMetric,
  SUMMARY_METRICS,
  TEXT_METRICS,
} from '../../src/base/metrics.js';
import { seededRandom } from '../../src/base/random.js';
import { judge } from '../../src/builtin/judge.js';
import { summarize, type SummarizeOptions } from '../../src/builtin/summarize.js';
import { referenceFile } from '../support/reference.js';

const FIXTURES = new URL('../../fixtures/documents.jsonl', import.meta.url);
const NIGHTS = Number(process.env.SUMDRIFT_CALIBRATION_NIGHTS ?? 12);

function load(file: string | URL): string[] {
  return fs
    .readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).raw_document);
}

function night(documents: string[], options: Partial<SummarizeOptions> = {}, seed = 0) {
  return documents.map((document, row) => {
    const random = seededRandom(`${seed}:${row}`);
    const { text } = summarize(document, { model: 'ranked', instructions: '', random, ...options });
    return { text, scores: judge(document, text) };
  });
}
type Night = ReturnType<typeof night>;

const counts = (rows: Night, metric: DefaultMetric) =>
  [1, 2, 3, 4, 5].map((level) => rows.filter(({ scores }) => scores[metric].score === level).length);
const meanTotal = (rows: Night) =>
  rows
    .flatMap(({ scores }) => SUMMARY_METRICS.map((metric) => scores[metric].score))
    .reduce((a, b) => a + b) / rows.length;

/** For two samples of one size, chi-squared is the sum of (a - b)² / (a + b). */
function cramersV(first: Night, second: Night, metric: DefaultMetric): number {
  const other = counts(second, metric);
  const chi2 = counts(first, metric).reduce(
    (sum, a, i) => sum + (a - other[i]!) ** 2 / (a + other[i]! || 1),
    0,
  );
  return Math.sqrt(chi2 / (2 * first.length));
}

describe.each([
  ['the fixtures', () => load(FIXTURES)],
  ['real filings', (context: TestContext) => load(referenceFile(context, 'sec-risk-factors.jsonl'))],
])('on %s', { timeout: 600_000 }, (_, documentsOf) => {
  test('plain extracts almost never get a 1 for their text, and spread over the content levels', (context) => {
    for (const model of ['ranked', 'lead'] as const) {
      const rows = night(documentsOf(context), { model });
      for (const metric of TEXT_METRICS)
        expect(counts(rows, metric)[0]! / rows.length, metric).toBeLessThan(0.02);
      for (const metric of [
        'content_relevance',
        'bias_assessment',
        'essential_information_capture',
      ] as const) {
        expect(counts(rows, metric).filter(Boolean).length, metric).toBeGreaterThanOrEqual(3);
      }
    }
  });

  test('ranked beats lead, and both beat the damaged apps by far', (context) => {
    const total = (options: Partial<SummarizeOptions>) => meanTotal(night(documentsOf(context), options));
    const lead = total({ model: 'lead' });
    expect(total({})).toBeGreaterThan(lead + 0.5);
    expect(total({ model: 'shuffled' })).toBeLessThan(lead - 4);
    expect(total({ maxTokens: 30 })).toBeLessThan(lead - 4);
  });

  test('nights of 64 documents differ in their text but not in their scores', async (context) => {
    const all = documentsOf(context);
    const documents = all.filter((_, row) => row % Math.ceil(all.length / 64) === 0);
    const nights = Array.from({ length: NIGHTS }, (_, seed) => night(documents, {}, seed));
    const pairs = nights.flatMap((first, i) => nights.slice(0, i).map((second) => [first, second] as const));
    const alarms = pairs.filter(([a, b]) => DEFAULT_METRICS.some((metric) => cramersV(a, b, metric) >= 0.25));
    const changed = pairs.reduce(
      (sum, [a, b]) => sum + a.filter(({ text }, row) => text !== b[row]!.text).length,
      0,
    );
    const share = changed / pairs.length / documents.length;
    await context.annotate(
      `${alarms.length} alarms in ${pairs.length} pairs; ${share.toFixed(2)} of summaries differ`,
    );
    expect(alarms.length / pairs.length).toBeLessThanOrEqual(0.005);
    expect(share).toBeGreaterThan(0.25);
  });
});
