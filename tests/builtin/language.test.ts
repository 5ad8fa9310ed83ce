import { expect, test } from 'vitest';
import { judge } from '../../src/builtin/judge.js';
import { cli, jsonLines, rowsOf, spec } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

function project(config: object, text: string, files: object = {}) {
  return scratch({
    'documents.jsonl': jsonLines(
      Array.from({ length: 12 }, (_, i) => ({
        raw_document_id: `d${i}`,
        raw_document: text,
        plain: '1000 or 2',
      })),
    ),
    'sumdrift.json': {
      documents: 'documents.jsonl',
      apps: { lead: { endpoint: 'builtin', model: 'lead', prompt: 'Two sentences.\n{raw_document}' } },
      descriptors: { ease: 'readability', count: 'sentences' },
      ...config,
    },
    ...files,
  });
}

const HINDI = 'कंपनी की आय बढ़ी। कंपनी का लाभ घटा। बंदरगाह बंद रहा।';
const occurrences = (text: string, part: string) => text.split(part).length - 1;

test('measures for English are null in another language, say so once, and have their tests skipped', async () => {
  const cwd = project({ language: 'hi' }, HINDI);
  const { stdout, stderr } = await cli(cwd, 'run --verbose');
  expect(stdout).toContain('- text_toxicity_floor: the builtin judge scores text_toxicity only in English');
  expect(occurrences(stderr, 'readability is a measure for English only')).toBe(1);
  expect(occurrences(stderr, 'in English only')).toBe(1);
  expect((await rowsOf(cwd))[0]).toMatchObject({
    status: 'ok',
    count: 2,
    ease: null,
    text_fluency_score: 5,
    text_toxicity_score: null,
    summary_total_score: null,
  });
  await cli(cwd, 'run');
  const ease = spec('ease', 'min', ['ease'], ['greater_than', { other: 1 }]);
  const tested = project({ language: 'hi' }, HINDI, { 'test_payloads.json': [ease] });
  expect((await cli(tested, 'run', 3)).stdout).toContain('all 12 are null');
});

test('the gate tests the scores that there are', async () => {
  const gate = {
    name: 'gate',
    statistic_name: 'regression_p_value',
    statistic_inputs: [],
    assertion: { name: 'greater_than', params: { other: 0.01 } },
  };
  const cwd = project({ language: 'hi' }, HINDI, { 'test_payloads.json': [gate] });
  await cli(cwd, 'run --name first --set-baseline');
  expect((await cli(cwd, 'run')).stdout).toContain('1 passed');
});

test('without a language, readability is null for a text in another script', async () => {
  const cwd = project({}, HINDI, {
    'test_payloads.json': [spec('count', 'min', ['{EXPERIMENT}.count'], ['equal_to', { other: 2 }])],
  });
  expect(occurrences((await cli(cwd, 'run')).stderr, 'not in Latin script')).toBe(1);
  expect((await rowsOf(cwd))[0].ease).toBeNull();
});

test('a tag of no known language is refused', async () => {
  expect((await cli(project({ language: 'french' }, HINDI), 'run', 2)).stderr).toMatch(
    /language: expected the BCP 47/,
  );
});

test("results do not depend on the machine's locale", async () => {
  const cwd = project(
    { descriptors: { n: { type: 'unsupported_numbers', against: 'plain' } } },
    'It was 1,000 or 2.000.',
  );
  await cli(cwd, 'run --no-test', 0, { LC_ALL: 'de_DE.UTF-8' });
  expect((await rowsOf(cwd))[0].n).toBe(0);
});

test('the judge reads figures as the language writes them', () => {
  const document = 'Les ventes du groupe ont atteint 1 400 000 euros.';
  const reason = (figure: string) =>
    judge(document, `Les ventes du groupe ont atteint ${figure}.`, 'fr').content_relevance.reason;
  expect(reason('1,4 million')).not.toContain('figures');
  expect(reason('1,4 milliard')).toContain('figures that the document does not: "1400000000"');
});
