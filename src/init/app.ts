// The settings of the one app of a project that is made for the user's own documents or code.
import fs from 'node:fs';
import path from 'node:path';
import { split } from 'shlex';
import { isFile } from '../apps/code/files.js';
import { whyNotStart } from '../apps/command.js';
import { routeUrl } from '../apps/http.js';
import { DOCUMENT_COLUMN, ID_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import type { Fields } from '../base/json.js';
import { namesSecret } from '../base/secrets.js';
import type { Models } from './models.js';
import { configPath, realFolder } from './paths.js';

export interface AppOptions {
  /** The app is this command line. It reads a document from stdin, and prints the summary. */
  command?: string;
  /** The app is the route at this address. */
  url?: string;
  /** Where the route's JSON request has the document, such as `input.text`. Default: `text` and `raw_document`. */
  requestField?: string;
  /** Where its JSON reply has the summary, such as `result.summary`. Default: found in each reply. */
  replyField?: string;
}

export interface NewApp {
  kind: 'prompt' | 'command' | 'http';
  settings: Fields;
  /** What it is given, and what it must give back. */
  description: string;
  notes: string[];
}

const PLACEHOLDER = `{${DOCUMENT_COLUMN}}`;

export function promptApp(models: Models | undefined): NewApp {
  return {
    kind: 'prompt',
    settings: {
      // Some models accept only their default temperature, so none is set for a real one.
      ...(models?.app ?? { endpoint: 'builtin', model: 'ranked', temperature: 0.8 }),
      system_prompt: 'Use nothing that the document does not say. Reply with the summary alone.',
      prompt: `Summarize this document in three sentences, in the language that it is written in.\n\n<document>\n${PLACEHOLDER}\n</document>`,
    },
    description: `a general prompt for ${models?.app.model ?? 'the builtin endpoint'}; put your own in its place when you have one`,
    notes: [],
  };
}

const SCRIPT = /^[^\s-].*\.(?:py|[cm]?[jt]s|sh|rb|pl|php|r|jl|go|jar|ps1)$/i;

/** `cwd` is where the user typed the line, and so where its paths, imports and data files are known to work. */
export function commandApp(line: string, folder: string, cwd: string): NewApp {
  const words = splitCommand(line);
  const shell = needsShell(line);
  const script = words.find((word) => SCRIPT.test(word) && !/[\s$~*=]|:\/\//.test(path.basename(word)));
  const isIn = (start: string): boolean => script !== undefined && isFile(path.resolve(start, script));
  const start = !isIn(cwd) && isIn(folder) ? folder : cwd;
  const command = shell ? [...(process.platform === 'win32' ? ['cmd', '/c'] : ['sh', '-c']), line] : words;
  const moved = realFolder(start) !== realFolder(folder);
  // These are no refusal: the config is right, and the script may be yet to be written, or its environment inactive.
  const fault = whyNotStart(command[0]!, start, process.env);
  const notes = fault
    ? [`The command cannot start yet: ${fault[0]}. ${fault[1]}`]
    : script && !shell && !fs.existsSync(path.resolve(start, script))
      ? [`The command names ${script}, but there is no ${shownPath(path.resolve(start, script))} yet.`]
      : [];
  const secret = words.map((word) => /^(\w+)=[^$]/.exec(word)?.[1]).find((name) => name && namesSecret(name));
  if (secret)
    notes.push(
      `The config now holds the value of ${secret}. Move it to .env, or the environment, before you commit.`,
    );
  return {
    kind: 'command',
    settings: {
      command,
      cwd: moved ? configPath(folder, realFolder(start)) : undefined,
      // Inside a shell's line, the fingerprint would not find the script.
      files: shell && isIn(start) ? [configPath(folder, path.resolve(start, script!))] : undefined,
    },
    description: `your command${shell ? `, through ${command[0]}` : ''}; it gets each document on stdin, and prints the summary as plain text`,
    notes,
  };
}

function splitCommand(line: string): string[] {
  const refuse = (problem: string): InputError =>
    new InputError({
      place: '--command',
      problem,
      remedy: 'Write it as you would type it, such as --command "python3 app.py".',
    });
  let words: string[];
  try {
    // On Windows a backslash separates folders, and escapes nothing.
    words = split(process.platform === 'win32' ? line.replaceAll('\\', '\\\\') : line);
  } catch {
    throw refuse('a quote is not closed, or a backslash ends the line');
  }
  if (!words[0]) throw refuse('the command is empty');
  return words;
}

/** Whether the line has a pipe, a redirection, a variable or a wildcard that is not quoted. */
function needsShell(line: string): boolean {
  const unquoted = line.replace(/\\.|'[^']*'|"(?:\\.|[^"\\])*"/gs, (part) =>
    part.startsWith('"') && /[$`]/.test(part) ? '$' : '_',
  );
  return /[|&;<>()$`*\n]|(?:^|\s)~|^\s*\w+=/.test(unquoted);
}

export function routeApp(url: string, { requestField, replyField }: AppOptions): NewApp {
  const [issue] = routeUrl.safeParse(url).error?.issues ?? [];
  if (issue)
    throw new InputError({
      place: '--url',
      problem: issue.message,
      remedy: 'Write it in full, such as http://localhost:8000/summarize.',
    });
  const keys = requestField?.split('.');
  if (keys?.some((key) => !/^[^[\]]+$/.test(key)))
    throw new InputError({
      place: '--request-field',
      problem: 'expected a name, or names with dots between them',
      remedy: 'Write it as text or input.text. For any other shape, edit http.body in the config.',
    });
  const inUrl = !keys && url.includes(PLACEHOLDER);
  // Most routes read `text`. One that was written for sumdrift reads the row's own names.
  const body = keys?.reduceRight<unknown>((inner, key) => ({ [key]: inner }), PLACEHOLDER) ?? {
    text: PLACEHOLDER,
    [DOCUMENT_COLUMN]: PLACEHOLDER,
    [ID_COLUMN]: `{${ID_COLUMN}}`,
  };
  const request = inUrl
    ? 'a GET with the document in the URL'
    : `a POST of JSON with the document in ${requestField ? `"${requestField}"` : `"text" and "${DOCUMENT_COLUMN}" (or see --request-field)`}`;
  const reply = replyField
    ? `JSON with the summary in "${replyField}"`
    : 'plain text, or JSON with a field such as "summary" (or see --reply-field)';
  return {
    kind: 'http',
    settings: { http: { url, ...(inUrl ? { method: 'GET' } : { body }), summary: replyField } },
    description: `your route; it gets ${request}, and replies with ${reply}`,
    notes: /\/(?:v1|chat\/completions)\/?$/.test(url)
      ? [
          '--url is for a route of your own. For an OpenAI-compatible server, give --base-url and --model instead.',
        ]
      : [],
  };
}
