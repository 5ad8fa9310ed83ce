import { shellWord } from '../base/command-line.js';
import { shownPath } from '../base/files.js';
import { plural } from '../base/format.js';
import type { Initialized } from '../init/project-files.js';
import { hanging, paragraphs } from '../report/terminal/layout.js';
import { safe, type Style } from '../report/terminal/style.js';

/** What `init` wrote and chose. `judge` is the judge's model, unless that is the builtin one. */
export function renderInitialized(result: Initialized, judge: string | undefined, style: Style): string {
  const { folder, written, kept, updated, documents, app, notes, api_key_env: key } = result;
  const where = shownPath(folder);
  const isCode = app !== undefined && app.kind !== 'prompt';
  const choice = (label: string, text: string): string[] =>
    hanging(label.padEnd(11), text, style, style.colors.dim);
  const column = (name: string | null, reason: string): string =>
    name === null ? reason : `"${name}": ${reason}`;
  const next = judge ? 'doctor && sumdrift run --dry-run' : isCode ? 'doctor && sumdrift run' : 'run';
  return paragraphs(
    [
      ...written.map((name) => `wrote  ${name}`),
      ...updated.map((name) => `edited ${name}`),
      ...kept.map((name) => `kept   ${name}`),
    ],
    [
      ...(documents
        ? [
            ...choice('Documents', `${plural(documents.count, 'document')} in ${shownPath(documents.path)}`),
            ...choice('Text', column(documents.text_column, documents.text_reason)),
            ...choice('Id', column(documents.id_column, documents.id_reason)),
          ]
        : []),
      ...(app
        ? [...choice('App', `"${app.name}": ${app.description}`), ...choice('Judge', judge ?? 'builtin')]
        : []),
    ],
    notes.flatMap((note) => hanging('Note: ', note, style)),
    [
      ...(documents
        ? []
        : ['The sample documents are fictional; point "documents" in sumdrift.json at yours.']),
      ...(judge
        ? []
        : isCode
          ? ['The builtin judge needs no key and is no LLM: it computes scores from the text.']
          : ['App and judge use the builtin endpoint, which needs no key and is no LLM.']),
      ...(app && !judge
        ? ['For an LLM, repeat this command with --provider NAME --model NAME --force.']
        : []),
      ...(key ? [`Put your key in ${key}, or in a .env file beside the config.`] : []),
      ...(judge && !key
        ? ['No key is sent. If the server wants one, set "api_key_env" on the endpoint.']
        : []),
      safe(`Next: ${where === '.' ? '' : `cd ${shellWord(where)} && `}sumdrift ${next}`),
    ],
  );
}
