import { plural } from '../../base/format.js';
import type { Alert } from './alert.js';

/** Slack refuses a section of more characters. */
const SECTION_LENGTH = 3000;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

const escape = (text: string): string => text.replace(/[&<>]/g, (character) => ENTITIES[character]!);
const plain = (text: string): object => ({ type: 'plain_text', text, emoji: false });

/** Users' text goes only into `plain_text`, where Slack reads no mention, link or markup. */
export function slackMessage({ status, title, lines, link }: Alert): object {
  const sections: string[] = [];
  for (const line of [title, ...lines].map(escape)) {
    if (sections.length > 1 && sections.at(-1)!.length + line.length < SECTION_LENGTH)
      sections[sections.length - 1] += `\n${line}`;
    else sections.push(line);
  }
  const blocks: object[] = sections.map((text) => ({ type: 'section', text: plain(text) }));
  if (link) {
    const text = `<${escape(link).replaceAll('|', '%7C')}|Open the report>`;
    blocks.push({ type: 'section', text: { type: 'mrkdwn', text, verbatim: true } });
  }
  // Slack does parse `text`, which notifications show, so it holds nothing of the user's.
  return { text: `sumdrift: ${status}`, blocks, unfurl_links: false, unfurl_media: false };
}

/** Discord refuses an embed's description of over 4,096 characters, and Teams a message of over 28 KB. */
const CARD_LENGTH = 3900;

/** The first lines that fit in a card, and a count of the rest. */
function cardLines(lines: readonly string[]): string[] {
  let length = 0;
  const kept = lines.filter((line) => (length += line.length + 1) <= CARD_LENGTH);
  const more = lines.length - kept.length;
  return more > 0 ? [...kept, `And ${plural(more, 'more line')}.`] : kept;
}

/** Users' text goes only into a code block, where Discord reads no mention, link or markup. */
export function discordMessage({ status, title, lines, link }: Alert): object {
  // A backtick could end the block.
  const text = cardLines([title, ...lines])
    .join('\n')
    .replaceAll('`', "'");
  return {
    content: `sumdrift: ${status}`,
    embeds: [
      { description: `\`\`\`\n${text}\n\`\`\``, ...(link && { title: 'Open the report', url: link }) },
    ],
    allowed_mentions: { parse: [] },
  };
}

/** An Adaptive Card. Users' text goes only into a `TextRun`, which unlike a `TextBlock` reads no Markdown. */
export function teamsMessage({ title, lines, link }: Alert): object {
  const body = cardLines([title, ...lines]).map((line, i) => ({
    type: 'RichTextBlock',
    // A card would read "{{DATE(...)}}" as a function.
    inlines: [
      { type: 'TextRun', text: line.replace(/\{(?=\{)/g, '{ '), ...(i === 0 && { weight: 'Bolder' }) },
    ],
  }));
  const actions = link ? [{ type: 'Action.OpenUrl', title: 'Open the report', url: link }] : [];
  const content = { type: 'AdaptiveCard', version: '1.2', body, actions };
  return {
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content }],
  };
}

/** Plain text only, so that nothing in it can be markup. */
export function mailMessage({ title, lines, link }: Alert): { subject: string; text: string } {
  return {
    // A mail reader would decode "=?utf-8?...?=" in a subject into any characters at all.
    subject: title.replaceAll('=?', '= ?'),
    text: [title, '', ...lines, ...(link ? ['', `Report: ${link}`] : []), ''].join('\n'),
  };
}
