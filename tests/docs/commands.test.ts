// Runs the README and the tutorial as a reader would. Each line of an `sh` block is a command, which must exit
// with 0 unless it ends in "# exits N". A `text` block shows lines that the block before it prints, in order.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { failure, startServer } from '../support/chat-server.js';
import { BIN, launch, ROOT } from '../support/cli.js';
import { simulate } from '../support/provider.js';
import { scratch, writeFiles } from '../support/scratch.js';
import { codeBlocks } from './markdown.js';

const read = (file: string) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const PACKAGE = JSON.parse(read('package.json'));

/** These would reinstall or restart the suite that is running, so only what they depend on is checked. */
const NOT_RUN: Record<string, () => void> = {
  'npm ci': () => expect(JSON.parse(read('package-lock.json')).name).toBe(PACKAGE.name),
  'npm test': () => expect(PACKAGE.scripts.test).toBe('vitest run'),
  'npm install --global .': () => expect(path.join(ROOT, PACKAGE.bin.sumdrift)).toBe(BIN),
};

/** A scratch folder with the files of a checkout that the pages use, and `sumdrift` on the PATH. */
function newShell() {
  const copied = [
    'sumdrift.json',
    'run_config.json',
    'test_payloads.json',
    'fixtures/documents.jsonl',
    'examples/tickets.csv',
  ];
  const home = scratch(Object.fromEntries(copied.map((file) => [`checkout/${file}`, read(file)])));
  writeFiles(home, { 'bin/sumdrift': `#!/bin/sh\nexec "${process.execPath}" --no-opt "${BIN}" "$@"\n` });
  fs.chmodSync(path.join(home, 'bin/sumdrift'), 0o755);
  const env: Record<string, string> = { PATH: `${home}/bin:${process.env.PATH}`, TMPDIR: home };
  return { home, env, cwd: path.join(home, 'checkout'), providerUrl: '' };
}
type Shell = ReturnType<typeof newShell>;

/** The command as it is run here. It differs from the page's in these two ways only. */
function substitute(command: string, { providerUrl }: Shell): string {
  if (/^npm start( -- |$)/.test(command)) {
    // npm would first rebuild the bundle that other tests are running.
    expect(PACKAGE.scripts.start).toBe('node scripts/start.js');
    return command.replace(/^npm start( --)?/, `node "${ROOT}/scripts/start.js"`);
  }
  expect(command, 'a command that this test cannot run').toMatch(/^(sumdrift|mkdir|cp|mv|echo|sed) /);
  expect(command, 'an address that is not the test server').not.toMatch(/:\/\//);
  if (!/ init .*--(provider|model|judge-model)\b/.test(command)) return command;
  expect(providerUrl, 'a model with no test server').not.toBe('');
  return `${command} --base-url ${providerUrl}`;
}

async function runLine(line: string, shell: Shell): Promise<string> {
  const [commands, comment = ''] = line.split(/\s+# /);
  let output = '';
  for (const command of commands.split(' && ')) {
    if (Object.hasOwn(NOT_RUN, command)) NOT_RUN[command]();
    else if (command.startsWith('cd ')) shell.cwd = path.resolve(shell.cwd, command.slice('cd '.length));
    else {
      const { finished } = launch(['sh', '-c', substitute(command, shell)], shell.cwd, shell.env);
      const { code, stdout, stderr } = await finished;
      expect(code, `${command}\n${stdout}${stderr}`).toBe(Number(/^exits (\d+)$/.exec(comment)?.[1] ?? 0));
      output += stdout;
    }
  }
  return output;
}

/** Runs a page, and gives all that it printed. `before` can prepare what the prose asks for ahead of a line. */
async function follow(page: string, shell: Shell, before?: (line: string) => void): Promise<string> {
  const outputs: string[] = [];
  for (const { language, lines } of codeBlocks(page)) {
    if (language === 'sh') {
      let output = '';
      for (const line of lines) {
        before?.(line);
        output += await runLine(line, shell);
      }
      outputs.push(output);
      continue;
    }
    expect(language, 'a code block that this test cannot check').toBe('text');
    let rest = outputs
      .at(-1)!
      .split('\n')
      .map((line) => line.trimEnd());
    for (const shown of lines.filter((line) => line !== '...')) {
      expect(rest, outputs.at(-1)).toContain(shown);
      rest = rest.slice(rest.indexOf(shown) + 1);
    }
  }
  return outputs.join('');
}

test('every command of the tutorial works, and prints what the page shows', async () => {
  const shell = newShell();
  await follow('docs/tutorial.md', shell);
  expect(fs.readFileSync(path.join(shell.cwd, 'report.html'), 'utf8')).toContain('wednesday');
});

test('every command of the README works, with a server on loopback in place of the provider', async () => {
  const server = await startServer((request) =>
    request.method === 'GET'
      ? failure(404, 'Not found')
      : simulate(request, { night: 0, noise: 0, damage: 0, harshness: 0 }),
  );
  const shell = newShell();
  shell.providerUrl = server.url;
  shell.env.OPENAI_API_KEY = 'sk-only-for-the-test-server';
  const project = path.join(shell.home, 'project');
  writeFiles(project, {
    'tickets.csv': read('examples/tickets.csv').split('\n').slice(0, 4).join('\n'),
    'app.js': "console.log(require('node:fs').readFileSync(0, 'utf8').split('. ')[0]);",
  });
  const output = await follow('README.md', shell, (line) => {
    if (line.startsWith('sumdrift init')) shell.cwd = project;
  });
  expect(output).toMatch(/^PASSED .* against /m);
  expect(output).toMatch(/^UNCLEAR /m);
  expect(server.requests.at(-1)?.headers.authorization).toBe(`Bearer ${shell.env.OPENAI_API_KEY}`);
});
