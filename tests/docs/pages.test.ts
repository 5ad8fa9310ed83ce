import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { filesBelow, ROOT } from '../support/cli.js';
import { commandCalledBy } from '../support/command-line.js';
import { anchorsOf, codeBlocks, linksOf, markdownFiles } from './markdown.js';

const PAGES = markdownFiles();
const exists = (file: string) => fs.existsSync(path.join(ROOT, file));

test('no link or anchor is broken', () => {
  const anchors = new Map(PAGES.map((page) => [page, anchorsOf(page)]));
  const broken = PAGES.flatMap((page) =>
    linksOf(page)
      .filter(({ file, anchor }) => !exists(file) || (anchor && !anchors.get(file)?.includes(anchor)))
      .map(({ target }) => `${page}: ${target}`),
  );
  expect(broken).toEqual([]);
});

test('every page can be reached from the README', () => {
  const reached = new Set(['README.md']);
  for (const page of reached) {
    for (const { file } of linksOf(page)) if (PAGES.includes(file)) reached.add(file);
  }
  // The package has no fixtures/README.md, so a link to it would be broken once installed.
  expect(PAGES.filter((page) => !reached.has(page))).toEqual(['fixtures/README.md']);
});

test('every page that a message or comment names exists', () => {
  const named = ['src', 'scripts', 'bench']
    .flatMap((folder) => filesBelow(path.join(ROOT, folder)))
    .flatMap((file) => fs.readFileSync(file, 'utf8').match(/\bdocs\/[\w/-]+\.md\b/g) ?? []);
  expect(named).not.toEqual([]);
  expect(named.filter((page) => !exists(page))).toEqual([]);
});

test("every sumdrift command in a page's shell blocks parses", async () => {
  const commands = PAGES.flatMap(codeBlocks)
    .filter(({ language }) => language === 'sh')
    .flatMap(({ lines }) => lines.join('\n').replaceAll('\\\n', '').split(/\n|&&/))
    .map((line) => line.replace(/\s#.*/, '').trim())
    .filter((line) => line.startsWith('sumdrift ') && !line.endsWith('--help'));
  expect(commands).not.toEqual([]);
  for (const line of commands) await expect(commandCalledBy(line), line).resolves.not.toBe('');
});

test('the CI guide shows the workflow that the tests of the action check', () => {
  const [{ lines }] = codeBlocks('docs/guides/ci.md');
  const workflow = fs.readFileSync(path.join(ROOT, 'examples/github-workflow.yml'), 'utf8');
  expect(lines).toEqual(
    workflow
      .trimEnd()
      .split('\n')
      .filter((line) => !line.startsWith('#')),
  );
});
