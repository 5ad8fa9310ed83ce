import fs from 'node:fs';
import path from 'node:path';
import MarkdownIt from 'markdown-it';
import { ROOT } from '../support/cli.js';

const parser = new MarkdownIt({ html: true });
const tokensOf = (page: string) => parser.parse(fs.readFileSync(path.join(ROOT, page), 'utf8'), {});

/** Every Markdown file of the repository, by its path from the root. */
export function markdownFiles(folder = '.'): string[] {
  return fs.readdirSync(path.join(ROOT, folder), { withFileTypes: true }).flatMap((entry) => {
    const file = path.posix.join(folder, entry.name);
    if (/^(\.|node_modules$|dist$)/.test(entry.name)) return [];
    return entry.isDirectory() ? markdownFiles(file) : file.endsWith('.md') ? [file] : [];
  });
}

export function codeBlocks(page: string) {
  return tokensOf(page)
    .filter(({ type }) => type === 'fence')
    .map(({ info, content }) => ({ language: info, lines: content.trimEnd().split('\n') }));
}

/** The files and anchors that a page links to, including its images. Other sites are left out. */
export function linksOf(page: string) {
  return tokensOf(page)
    .flatMap((token) => token.children ?? [token])
    .flatMap((token) =>
      token.type.startsWith('html_')
        ? Array.from(token.content.matchAll(/\b(?:href|src)="([^"]*)"/g), ([, target]) => target)
        : String(token.attrGet('href') ?? token.attrGet('src') ?? ''),
    )
    .filter((target) => target && !/^[a-z]+:/.test(target))
    .map((target) => {
      const [file, anchor] = decodeURI(target).split('#');
      return { target, anchor, file: file ? path.posix.join(path.posix.dirname(page), file) : page };
    });
}

/** The anchors that GitHub gives a page's headings. A repeated heading gets -1, -2 and so on. */
export function anchorsOf(page: string): string[] {
  const slugs = tokensOf(page)
    .filter((_, index, tokens) => tokens[index - 1]?.type === 'heading_open')
    .map(({ children }) => children!.map(({ content }) => content).join(''))
    .map((title) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\p{N}_ -]/gu, '')
        .replaceAll(' ', '-'),
    );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}
