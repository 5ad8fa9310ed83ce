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

const folders = Object.keys(metafile.inputs).flatMap(
  (file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [],
);
const notices = [...new Set(folders)].sort().flatMap((folder) =>
  fs
    .readdirSync(path.resolve(root, folder))
    .filter((name) => /^(licen[cs]e|notice)/i.test(name))
    .map(
      (name) =>
        `## ${folder.split('node_modules/').at(-1)}\n\n${fs.readFileSync(path.resolve(root, folder, name), 'utf8')}`,
    ),
);
fs.writeFileSync(path.join(outdir, 'THIRD-PARTY-LICENSES.txt'), notices.join('\n\n'));
