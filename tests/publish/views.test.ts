import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { gateSpec } from '../../src/config/suite-file.js';
import { composeAlert } from '../../src/report/alerts/alert.js';
import { slackMessage } from '../../src/report/alerts/bodies.js';
import { renderAnnotations } from '../../src/report/ci/github.js';
import { renderJunit } from '../../src/report/ci/junit.js';
import { renderMarkdown } from '../../src/report/ci/markdown.js';
import type { Verdict } from '../../src/store/verdict.js';
import { HOSTILE, parseXml } from './support.js';

/** A verdict with `text` wherever a user's text can stand, and `name` wherever a name can. */
function verdictOf(text: string, count = 1, name = text): Verdict {
  const side = { run: name, summary: text, status: 'ok' };
  const values = [
    { column: name, experiment: text, baseline: text, experiment_reason: text, baseline_reason: text },
  ];
  const many = <T>(make: (i: number) => T) => Array.from({ length: count }, (_, i) => make(i));
  const distribution = { of: name, labels: [text], series: [] };
  const column = {
    name,
    greater_is_better: true,
    pairs: 9,
    baseline_mean: 4,
    experiment_mean: 3,
    change: -1,
    interval: null,
    adjusted_p: 0.001,
    better: 0,
    worse: 9,
    distribution,
  };
  return {
    format: 1,
    id: 'v',
    created_at: '2026-01-01T00:00:00.000Z',
    status: 'failed',
    experiment: name,
    baseline: [name],
    experiment_id: null,
    baseline_ids: [null],
    doubts: many(() => text),
    notes: many(() => text),
    advice: many(() => `See: sumdrift rows ${text}`),
    became_baseline: false,
    rows: { total: 9, unscored: 0 },
    tests: many((i) => ({
      name: `${i}${name}`,
      status: 'failed',
      value: text,
      expected: text,
      critical: true,
      tags: [],
      spec: gateSpec(),
      inputs: [],
      distribution,
      columns: i === 0 ? many(() => column) : undefined,
      notable_rows: [{ id: `${i}${text}`, document: text, experiment: side, baseline: side, values }],
    })),
  };
}

const pieces = [
  ...HOSTILE.split(' '),
  ' ',
  '\\',
  '|',
  '`',
  '\n',
  '*',
  '_',
  '\uD800',
  '&amp;',
  '$',
  ':x:',
  'word',
];
const texts = fc
  .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 8 })
  .map((parts) => `a${parts.join('')}`);
const markdown = new MarkdownIt({ html: true, linkify: true });
const forAnyText = (check: (text: string) => void) =>
  fc.assert(fc.property(texts, check), { seed: 1, numRuns: 100, examples: [[HOSTILE]] });

test('no text changes the structure of the Markdown, or leaves a mention or reference outside code', () => {
  const blocks = (text: string) =>
    markdown
      .parse(renderMarkdown(verdictOf(text)), {})
      .map(({ type, content }) => (type === 'html_block' ? content : type));
  forAnyText((text) => {
    expect(blocks(text)).toEqual(blocks('plain'));
    const inline = markdown
      .parse(renderMarkdown(verdictOf(text)), {})
      .flatMap(({ children }) => children ?? []);
    expect(new Set(inline.map(({ type }) => type))).toEqual(new Set(['text', 'code_inline']));
    const outside = inline.filter(({ type }) => type === 'text').map(({ content }) => content);
    expect(outside.join(' ')).not.toMatch(/[@#<$|`]|:x:|invalid/);
  });
});

test('a table cell reads as the text that went in', () => {
  expect(markdown.render(renderMarkdown(verdictOf('`a|b` <i>')))).toContain(
    '<td><code>0`a|b` &lt;i&gt;</code></td>',
  );
});

test.each(['x', '要約'.repeat(3000), '`'.repeat(5000), '@ '.repeat(3000), '|'.repeat(5000)])(
  'the Markdown of a huge suite fits a comment, and says what it left out (%#)',
  (text) => {
    const page = renderMarkdown(verdictOf(text, 600));
    expect(Buffer.byteLength(page)).toBeLessThan(50_000);
    expect(page).toMatch(/And \d+ more\./);
  },
);

test('no text breaks the XML or adds an annotation', () => {
  forAnyText((text) => {
    const xml = renderJunit(verdictOf(text));
    expect(parseXml(xml)('failure')).toHaveLength(1);
    expect(xml).not.toContain('[[ATTACHMENT|');
    expect(renderAnnotations(verdictOf(text), new Map())).toMatch(/^::error title=[^:,\r\n]*::[^\r\n]*\n$/);
  });
  expect(parseXml(renderJunit(verdictOf('<a> ]]> &"')))('testcase')[0].attributes.name).toBe('0<a> ]]> &"');
});

test('an alert holds text only when asked, and then within the limits of Slack', () => {
  const context = { id: 'v', experiment: 'e', previous: undefined, link: undefined };
  const alert = (includeText: boolean, text: string) =>
    composeAlert(verdictOf(text, 12, 'name'), { ...context, includeText });
  expect(JSON.stringify(alert(false, 'PRIVATE'))).not.toContain('PRIVATE');
  expect(JSON.stringify(alert(true, 'PRIVATE'))).toContain('experiment: PRIVATE');
  const { blocks } = slackMessage(alert(true, '&'.repeat(5000))) as { blocks: { text: { text: string } }[] };
  expect(blocks.length).toBeLessThanOrEqual(50);
  expect(Math.max(...blocks.map(({ text }) => text.text.length))).toBeLessThanOrEqual(3000);
});
