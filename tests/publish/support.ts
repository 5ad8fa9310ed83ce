import fs from 'node:fs';
import path from 'node:path';
import { SaxesParser } from 'saxes';
import { projectWithBaseline } from '../support/baseline.js';
import { spec } from '../support/cli.js';
import { isJudging, simulate } from '../support/provider.js';

/** Text that means something to XML, HTML, Markdown, a forge, Slack, a mail server, a terminal or a CI runner. */
export const HOSTILE =
  '<img src=x> ]]> & a|b \\| `` ` [x](http://h.invalid) ![i](y) www.h.invalid @octo #12 <!channel> ' +
  '\x1b[31m\0\uFFFF [[ATTACHMENT|a]] 100%\r\nBcc: x@h.invalid\n::error::forged\n</details>';

export const floor = (name: string, least: number, rest = {}) =>
  spec(name, 'mean', ['{EXPERIMENT}.text_fluency_score'], ['greater_than', { other: least }], rest);

/** A project with a baseline named `base`, whose botched summaries are hostile. */
export async function project(setup: Parameters<typeof projectWithBaseline>[0] = {}) {
  const made = await projectWithBaseline({ count: 30, ...setup });
  made.control.intercept = (request) => {
    const answer = simulate(request, made.mood);
    const [{ message }] = answer.body.choices;
    if (!isJudging(request) && String(message.content).includes('botched')) message.content += ` ${HOSTILE}`;
    return answer;
  };
  return made;
}

export const read = (folder: string, name: string) => fs.readFileSync(path.join(folder, name), 'utf8');

/** Every element, in order. It throws on XML that is not well formed. */
export function parseXml(xml: string) {
  const elements: { name: string; attributes: Record<string, string>; text: string }[] = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => void elements.push({ name, attributes, text: '' }));
  parser.on('text', (text) => void (elements.length > 0 && (elements.at(-1)!.text += text)));
  parser.write(xml).close();
  return (name: string) => elements.filter((element) => element.name === name);
}
