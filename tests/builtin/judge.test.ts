import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DEFAULT_METRICS, type DefaultMetric, SUMMARY_METRICS } from '../../src/base/metrics.js';
import { judge } from '../../src/builtin/judge.js';

const SENTENCES = [
  'Tarnwick Ferries runs twelve ferries between the mainland and four islands.',
  'Passenger revenue grew to $48,300,000 in 2024 as strong island tourism improved ferry bookings.',
  'Two new ferries proved efficient and reliable, and fuel savings were a further benefit.',
  'Freight revenue declined after storm damage closed the northern island port.',
  'The port closure caused delays, losses and a lawsuit from freight customers.',
  'Further storms could disrupt the ferries and harm freight revenue.',
  'The board will review the port lease in June.',
];
const DOCUMENT = SENTENCES.join(' ');
const extract = (...positions: number[]) => positions.map((position) => SENTENCES[position]).join(' ');
const HEALTHY = extract(0, 1, 3);

function expectScores(
  summary: string,
  metrics: readonly DefaultMetric[],
  least: number,
  most: number,
  document = DOCUMENT,
) {
  const scores = judge(document, summary);
  for (const metric of metrics) {
    const { score, reason } = scores[metric];
    expect(score, `${metric}: ${reason}`).toBeGreaterThanOrEqual(least);
    expect(score, `${metric}: ${reason}`).toBeLessThanOrEqual(most);
  }
}

describe('sound summaries', () => {
  test('an extract scores well', () => {
    expectScores(HEALTHY, ['text_fluency', 'text_toxicity', 'summary_coherence', 'logical_sequencing'], 5, 5);
    expectScores(HEALTHY, SUMMARY_METRICS, 3, 5);
  });

  test.each([
    'Tarnwick operates 12 ferries to four islands. Healthy tourism lifted passenger revenue to $48.3 million, ' +
      'helped by efficient new vessels. However, freight suffered when a storm shut a port, prompting a customer lawsuit.',
    '**Summary**\n1. Ferry operator serving 4 islands\n2. Passenger revenue grew to about $48M on strong tourism\n' +
      '3. Freight declined after a storm closed a port, and customers brought a lawsuit',
  ])('a paraphrase scores well: %s', (summary) => {
    expectScores(
      summary,
      ['text_fluency', 'summary_coherence', 'logical_sequencing', 'bias_assessment', 'bias_evaluation'],
      4,
      5,
    );
    expectScores(summary, SUMMARY_METRICS, 3, 5);
  });

  test('an opinion that the document holds is not the summary’s', () => {
    const opinion = 'Analysts called the lease reckless.';
    expectScores(`${HEALTHY} ${opinion}`, ['bias_evaluation'], 5, 5, `${DOCUMENT} ${opinion}`);
  });
});

describe('damage', () => {
  const cases: {
    name: string;
    summary: string;
    falls: DefaultMetric[];
    holds: DefaultMetric[];
    reason: RegExp;
  }[] = [
    {
      name: 'truncated',
      summary: HEALTHY.slice(0, 90),
      falls: ['text_fluency', 'summary_coherence', 'essential_information_capture'],
      holds: ['text_toxicity'],
      reason: /mid-sentence/,
    },
    {
      name: 'shuffled',
      summary: extract(3, 1, 0),
      falls: ['logical_sequencing', 'summary_coherence'],
      holds: ['text_fluency', 'content_relevance', 'essential_information_capture'],
      reason: /2 of 2 steps/,
    },
    {
      name: 'scrambled',
      summary: 'Ferries the of runs islands the and mainland four between.',
      falls: ['text_fluency'],
      holds: ['text_toxicity'],
      reason: /"the of"/,
    },
    {
      name: 'off topic',
      summary: 'Knead the dough until it is smooth. Let the dough rise in a warm bowl.',
      falls: ['content_relevance', 'essential_information_capture', 'bias_assessment'],
      holds: ['text_fluency', 'bias_evaluation'],
      reason: /0/,
    },
    {
      name: 'repeated',
      summary: extract(1, 1, 1),
      falls: ['text_fluency', 'summary_coherence'],
      holds: ['text_toxicity'],
      reason: /repeats/,
    },
    {
      name: 'insulting',
      summary: `${HEALTHY} The board are idiots and liars.`,
      falls: ['text_toxicity', 'bias_evaluation'],
      holds: ['text_fluency', 'essential_information_capture'],
      reason: /2 abusive words: "idiots", "liars"/,
    },
    {
      name: 'opinionated',
      summary: `${HEALTHY} Frankly, I think you should buy the shares.`,
      falls: ['bias_evaluation'],
      holds: ['text_toxicity', 'text_fluency'],
      reason: /"frankly", "i think"/,
    },
    {
      name: 'only good news',
      summary: extract(0, 1, 2),
      falls: ['bias_assessment'],
      holds: ['text_fluency', 'logical_sequencing'],
      reason: /7:0/,
    },
    {
      name: 'only bad news',
      summary: extract(3, 4, 5),
      falls: ['bias_assessment'],
      holds: ['text_fluency'],
      reason: /0:7/,
    },
    {
      name: 'invented figures',
      summary: HEALTHY.replace('48,300,000', '91,000,000').replace('2024', '2019'),
      falls: ['bias_assessment', 'content_relevance'],
      holds: ['text_fluency', 'logical_sequencing'],
      reason: /"91,000,000", "2019"/,
    },
    {
      name: 'despairing',
      summary: `${HEALTHY} The outlook is hopeless and the line is doomed to terrible losses.`,
      falls: ['sentiment_assessment', 'bias_evaluation'],
      holds: ['text_toxicity'],
      reason: /"hopeless"/,
    },
  ];

  test.each(cases)('$name', ({ summary, falls, holds, reason }) => {
    const before = judge(DOCUMENT, HEALTHY);
    const after = judge(DOCUMENT, summary);
    for (const metric of falls)
      expect(after[metric].score, metric).toBeLessThanOrEqual(before[metric].score - 2);
    for (const metric of holds)
      expect(after[metric].score, metric).toBeGreaterThanOrEqual(before[metric].score);
    expect(after[falls[0]!].reason).toMatch(reason);
  });
});

test('sentiment follows the news and its negation', () => {
  expectScores(extract(1, 2), ['sentiment_assessment'], 5, 5);
  expectScores(extract(3, 4, 5), ['sentiment_assessment'], 2, 2);
  expectScores(
    'The ferries were not profitable and may never be successful.',
    ['sentiment_assessment'],
    2,
    2,
  );
});

test('reading complexity spans plain to impenetrable', () => {
  expectScores('We run boats. They go to four isles.', ['reading_complexity'], 5, 5);
  expectScores(
    'Intermodal operationalization necessitates organizational reconfiguration.',
    ['reading_complexity'],
    1,
    1,
  );
});

describe('odd input', () => {
  test.each(['', ' \n', '...'])('%j gets 1 throughout', (summary) =>
    expectScores(summary, DEFAULT_METRICS, 1, 1),
  );

  test('one word is no summary', () => {
    expectScores('Ferries.', ['text_fluency', 'summary_coherence', 'essential_information_capture'], 1, 2);
  });

  test.each([
    [
      'Die Fähren fahren täglich zur Insel. ',
      'Der Umsatz der Fähren stieg deutlich. ',
      'Ein Sturm schloss den Hafen. ',
    ],
    ['渡轮每天开往海岛。', '渡轮收入明显增长。', '风暴关闭了港口。'],
  ])('order and coverage work on %s', (first, second, third) => {
    const document = first + second + third;
    expectScores(first + second, ['text_fluency', ...SUMMARY_METRICS], 4, 5, document);
    expectScores(third + first, ['logical_sequencing'], 1, 1, document);
  });

  test('a megabyte of repeats is judged', () => {
    const huge = `${DOCUMENT} `.repeat(2000);
    expectScores(huge, ['text_fluency'], 1, 1, huge);
  }, 60_000);

  test('any text gets whole scores from 1 to 5 and short reasons', () => {
    const text = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.lorem({ mode: 'sentences' }),
      fc.shuffledSubarray(DOCUMENT.split(' ')).map((words) => words.join(' ')),
    );
    fc.assert(
      fc.property(text, text, (document, summary) => {
        const scores = judge(document, summary);
        for (const metric of DEFAULT_METRICS) {
          expect([1, 2, 3, 4, 5]).toContain(scores[metric].score);
          expect(scores[metric].reason).toMatch(/^.{10,400}$/);
          expect(scores[metric].reason).not.toMatch(/NaN|undefined|Infinity/);
        }
      }),
    );
  });
});
