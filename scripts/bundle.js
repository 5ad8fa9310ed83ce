// Builds the CLI into dist/bin. Loading a few hundred module files takes longer than most commands do, so the
// packages on the common paths, and those that cannot be required, are bundled in.
// The library in dist/lib imports them as usual.
import { createHash } from 'node:crypto';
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
  'hyparquet-compressors',
  'jsonc-parser',
  'jstat',
  'openai',
  'p-limit',
  'picocolors',
  'simple-statistics',
  'undici',
  'zod',
];
const packages = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });

const FOR_NODE = {
  absWorkingDir: root,
  outdir,
  outExtension: { '.js': '.cjs' },
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  external: packages.filter((name) => !BUNDLED.includes(name)),
  define: { 'import.meta.url': 'ownUrl' },
  banner: { js: `'use strict'; const ownUrl = require('node:url').pathToFileURL(__filename).href;` },
  logLevel: 'warning',
};

const { metafile, outputFiles } = await build({
  ...FOR_NODE,
  entryPoints: { program: 'src/cli/main.ts', 'aside-thread': 'src/table/aside-thread.ts' },
  supported: { 'dynamic-import': false },
  plugins: [
    {
      name: 'import-module',
      setup: ({ onResolve }) =>
        onResolve({ filter: /\/import-module\.js$/ }, () => ({
          path: './import-module.cjs',
          external: true,
        })),
    },
  ],
  // Names are kept, so that a stack trace can still be read.
  minifyWhitespace: true,
  minifySyntax: true,
  metafile: true,
  write: false,
});
const bundles = outputFiles.map(({ path: file, text }) => [file, toAscii(text)]);
const digest = createHash('sha256')
  .update(bundles.map(([, code]) => code).join())
  .digest('hex')
  .slice(0, 16);
// What the bin has compiled stays only as long as the program is the same.
const bin = path.join(outdir, 'sumdrift.cjs');
if (!fs.existsSync(bin) || !fs.readFileSync(bin, 'utf8').includes(digest))
  fs.rmSync(outdir, { recursive: true, force: true });
fs.mkdirSync(outdir, { recursive: true });
for (const [file, code] of bundles) fs.writeFileSync(file, code);

await build({
  ...FOR_NODE,
  entryPoints: { sumdrift: 'src/cli/launch.ts', 'import-module': 'src/base/import-module.ts' },
  define: { ...FOR_NODE.define, PROGRAM_DIGEST: JSON.stringify(digest) },
});
fs.chmodSync(bin, 0o755);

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

/** esbuild leaves other characters in regular expressions and tagged templates, where an escape means the same. */
function toAscii(code) {
  return code.replace(/\\?[\u0080-\uffff]/g, (found) => {
    if (found.length > 1) throw new Error(`${found} cannot be written in ASCII`);
    return `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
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
