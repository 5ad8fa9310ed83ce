import { convert, type FormatCallback, type SelectorDefinition } from 'html-to-text';
import { Parser } from 'htmlparser2';
import { MAX_HTML_NESTING } from '../limits.js';
import { tooDeep } from './extraction.js';
import { superscript } from './typography.js';

/** What a reader of the page does not see as text. */
const UNSEEN = [
  ...'title script style template noscript noembed iframe svg canvas audio video img select datalist rp rt'.split(
    ' ',
  ),
  '[hidden]',
  ...['display:none', 'display: none'].map((rule) => `[style*="${rule}"i]`),
];
/** The blocks that html-to-text would run together. */
const LINES =
  'address caption center dd details dl dt fieldset figcaption figure legend li summary td th'.split(' ');
const PARAGRAPHS = 'h1 h2 h3 h4 h5 h6 blockquote hr table'.split(' ');
/** A longer cell lays out a page, and keeps its paragraphs. */
const MAX_ONE_LINE_CELL = 300;

/** The visible text, with a blank line between paragraphs, a table's row on a line and tabs between its cells. */
export function htmlText(html: string, alsoSkip: readonly string[] = []): string {
  checkNesting(html);
  const as = (format: string, selectors: readonly string[], breaks?: number): SelectorDefinition[] =>
    selectors.map((selector) => ({
      selector,
      format,
      options: { leadingLineBreaks: breaks, trailingLineBreaks: breaks },
    }));
  return convert(html, {
    wordwrap: false,
    // Browsers also show what lies outside <body>.
    baseElements: { selectors: [] },
    // The default cuts the input short. The callers have refused what is too long.
    limits: { maxInputLength: Infinity },
    // The default has the zero-width space too, which would split a word.
    whitespaceCharacters: ' \t\r\n\f',
    formatters: { row, raised },
    selectors: [
      ...as('inline', ['a']),
      ...as('block', LINES, 1),
      ...as('block', PARAGRAPHS, 2),
      ...as('row', ['tr']),
      ...as('raised', ['sup']),
      { selector: 'ul', options: { itemPrefix: '- ' } },
      ...as('skip', [...UNSEEN, ...alsoSkip]),
    ],
  });
}

function checkNesting(html: string): void {
  let depth = 0;
  new Parser({
    onopentagname() {
      if (++depth > MAX_HTML_NESTING) throw tooDeep();
    },
    onclosetag: () => void depth--,
  }).end(html);
}

/** Each row is built as a table of its own, which keeps the blank lines around a cell's paragraphs inside the cell. */
const row: FormatCallback = ({ children }, walk, builder) => {
  builder.openTable();
  builder.openTableRow();
  for (const child of children) {
    builder.openTableCell();
    walk([child], builder);
    builder.closeTableCell();
  }
  builder.closeTableRow();
  builder.closeTable({
    leadingLineBreaks: 1,
    trailingLineBreaks: 1,
    tableToString: ([cells = []]) =>
      cells
        .map(({ text }) => text.trim())
        .filter((text, at) => text || ['td', 'th'].includes(children[at]!.name ?? ''))
        .map((text) => (text.length > MAX_ONE_LINE_CELL ? text : text.replace(/\n+/g, ' ')))
        .join('\t'),
  });
};

/** A mark in brackets, such as `[1]`, is already set apart from the figure before it. */
const raised: FormatCallback = ({ children }, walk, builder) => {
  builder.pushWordTransform((word) => (/[[\]()]/.test(word) ? word : superscript(word)));
  walk(children, builder);
  builder.popWordTransform();
};
