// Builds the CLI into dist/bin. Loading a few hundred module files takes longer than most commands do, so the
// packages on the common paths are bundled in; the library in dist/lib imports them as usual.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';

const root = path.join(import.meta.dirname, '..');
const outdir = path.join(root, 'dist', 'bin');
const manifest = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));

const BUNDLED = [
  'apache-arrow',
  'commander',
  'fastest-levenshtein',
  'get-east-asian-width',
  'hyparquet',
  'jsonc-parser',
  'jstat',
  'openai',
  'picocolors',
  'simple-statistics',
  'undici',
  'zod',
];
const packages = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });

fs.rmSync(outdir, { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: { sumdrift: 'src/cli/main.ts' },
  outdir,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  external: packages.filter((name) => !BUNDLED.includes(name)),
  // Bundled CommonJS code calls require for Node's own modules.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
  // Names are kept, so that a stack trace can still be read.
  minifyWhitespace: true,
  minifySyntax: true,
  metafile: true,
  logLevel: 'warning',
});
fs.chmodSync(path.join(outdir, 'sumdrift.js'), 0o755);

fs.writeFileSync(path.join(outdir, 'THIRD-PARTY-LICENSES.txt'), notices(metafile));

// The script and styles that every HTML page holds. The CLI and the library both read them from dist/page.
const page = await build({
  absWorkingDir: root,
  entryPoints: ['src/report/html/browser/page.ts', 'src/report/html/styles/page.css'],
  entryNames: '[name]',
  outdir: path.join(root, 'dist', 'page'),
  bundle: true,
  minify: true,
  target: 'es2022',
  metafile: true,
  write: false,
  logLevel: 'warning',
});
for (const { path: file, text } of page.outputFiles) {
  // A report is passed on by itself, so the licences travel inside it.
  const licences = file.endsWith('.js') ? `/*\n${notices(page.metafile).replaceAll('*/', '* /')}*/\n` : '';
  // A browser turns CRLF into LF before it checks the hash in the page's policy.
  const content = `${text}${licences}`.replace(/\r\n?/g, '\n');
  if (/<\/(script|style)|<!--/i.test(content)) throw new Error(`${file} cannot be put inside a page`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
}

/** The licences of the packages that have code in a build. Packages with the same text share one copy. */
function notices({ outputs }) {
  const folders = Object.values(outputs)
    .flatMap(({ inputs }) => Object.keys(inputs))
    .flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  const packagesByText = new Map();
  for (const folder of [...new Set(folders)].sort()) {
    const names = fs
      .readdirSync(path.resolve(root, folder))
      .filter((name) => /^(licen[cs]e|notice)/i.test(name));
    for (const name of names) {
      const text = fs.readFileSync(path.resolve(root, folder, name), 'utf8');
      packagesByText.set(text, [...(packagesByText.get(text) ?? []), folder.split('node_modules/').at(-1)]);
    }
  }
  return [...packagesByText].map(([text, names]) => `## ${names.join(', ')}\n\n${text}`).join('\n\n');
}
