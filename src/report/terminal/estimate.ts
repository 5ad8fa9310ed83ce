import { clip, formatInteger, plural } from '../../base/format.js';
import type { FileRead, FilesRead } from '../../documents/files-read.js';
import { SUMMARY_TOKENS, TOKENS_PER_RATING } from '../../llm/calls.js';
import type { Message } from '../../llm/chat.js';
import { formatCost } from '../numbers.js';
import type { RunEstimate, ShownRequest } from '../views.js';
import { hanging, paragraphs, table } from './layout.js';
import { safe, type Style } from './style.js';

const SHOWN_CHARACTERS = 4_000;
const SHOWN_SHORT_FILES = 10;

export function renderEstimate(estimate: RunEstimate, style: Style): string {
  const { app, judge, embeddings, recheck, first_request: request } = estimate;
  const columns = [
    { title: '' },
    ...['calls', 'tokens in', 'tokens out', 'cost'].map((title) => ({ title, right: true })),
  ];
  const total = {
    ...estimate,
    prompt_tokens: app.prompt_tokens + judge.prompt_tokens + (embeddings?.prompt_tokens ?? 0),
    completion_tokens: app.completion_tokens + judge.completion_tokens,
  };
  const rows = Object.entries({ app, judge, ...(embeddings && { embeddings }), total }).map(
    ([name, part]) => [
      name,
      formatInteger(part.calls),
      formatInteger(part.prompt_tokens),
      formatInteger(part.completion_tokens),
      formatCost(part.cost),
    ],
  );
  const method = `Estimated at four bytes a token, ${SUMMARY_TOKENS} tokens a summary and ${TOKENS_PER_RATING} a rating (200 to 500 a list of claims or facts), with no retries.`;
  return paragraphs(
    ...(estimate.files ? filesParagraphs(estimate.files, style) : []),
    request ? requestLines(request, style) : [],
    [
      `Dry run: ${plural(estimate.documents, 'document')} and ${plural(estimate.tests, 'test')} are in order. No call was made.`,
    ],
    table(columns, rows, style),
    recheck ? hanging('', recheckSentence(recheck), style) : [],
    hanging('', [method, ...costHints(estimate)].join(' '), style),
  );
}

function costHints({ app, judge, embeddings, first_request: request }: RunEstimate): string[] {
  const isCode = request !== null && !('messages' in request.body);
  const unpriced = [judge, embeddings, isCode ? undefined : app].some((part) => part?.cost === null);
  return [
    ...(isCode ? ["The app's own tokens and cost are known only from its answers."] : []),
    ...(unpriced ? ['For a cost, add each model to "prices" in the config.'] : []),
  ];
}

function filesParagraphs({ formats, first, short }: FilesRead, style: Style): string[][] {
  const total = Object.values(formats).reduce((sum, count) => sum + count, 0);
  const counts = Object.entries(formats).map(([format, count]) => `${formatInteger(count)} .${format}`);
  const lines = ({ file, pages, words, opening }: FileRead): string[] => [
    ...hanging(
      '  ',
      `${file}: ${pages === null ? '' : `${plural(pages, 'page')}, `}${plural(words, 'word')}`,
      style,
    ),
    ...hanging('    ', opening, style).map((line) => style.colors.dim(line)),
  ];
  const more = (count: number): string[] => (count > 0 ? [`  and ${formatInteger(count)} more`] : []);
  const read = [
    `${style.colors.bold(`Read ${plural(total, 'file')}:`)} ${counts.join(', ')}`,
    ...first.flatMap(lines),
    ...more(total - first.length),
  ];
  if (short.length === 0) return [read];
  return [
    read,
    [
      `${style.colors.bold(`Few words in ${plural(short.length, 'file')}:`)} check that no text is missing.`,
      ...short.slice(0, SHOWN_SHORT_FILES).flatMap(lines),
      ...more(short.length - SHOWN_SHORT_FILES),
    ],
  ];
}

function requestLines({ endpoint, url, body }: ShownRequest, style: Style): string[] {
  if (!('messages' in body)) {
    return [
      `${style.colors.bold('First call:')} ${safe(url ? `${String(body.method)} ${clip(url, 400)}` : `the ${endpoint}`)}`,
      ...Object.entries(body).flatMap(([key, value]) =>
        key === 'method' ? [] : hanging(`  ${key}: `, clip(JSON.stringify(value), SHOWN_CHARACTERS), style),
      ),
    ];
  }
  const { messages, ...settings } = body;
  return [
    `${style.colors.bold('First request:')} ${safe(url ? `POST ${url}` : `the ${endpoint} endpoint`)}`,
    ...hanging('  ', clip(JSON.stringify(settings), 400), style),
    ...(messages as Message[]).flatMap(({ role, content }) => [
      style.colors.dim(`${role}:`),
      ...hanging('  ', clip(content, SHOWN_CHARACTERS), style),
    ]),
  ];
}

function recheckSentence({ documents, repeats, calls, cost }: NonNullable<RunEstimate['recheck']>): string {
  return `A night with suspect documents has a recheck on top: ${plural(documents, 'document')}, ${repeats} times each, in ${plural(calls, 'call')}${cost ? ` for ${formatCost(cost)}` : ''}. Most nights have none.`;
}
