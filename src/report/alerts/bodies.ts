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

/** Plain text only, so that nothing in it can be markup. */
export function mailMessage({ title, lines, link }: Alert): { subject: string; text: string } {
  return {
    // A mail reader would decode "=?utf-8?...?=" in a subject into any characters at all.
    subject: title.replaceAll('=?', '= ?'),
    text: [title, '', ...lines, ...(link ? ['', `Report: ${link}`] : []), ''].join('\n'),
  };
}
