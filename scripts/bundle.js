// Builds the CLI into dist/bin, and the HTML pages' script and styles into dist/page.
// Loading the packages' thousands of files would take longer than most commands do, so they are bundled in. Each
// `import()` starts a chunk of its own, so a command loads only the code that it uses.
// `import()` of a CommonJS package gives only `default` here, so take its functions from that.
// The library in dist/lib is compiled by tsc, and imports the packages as usual. It starts the threads from dist/bin too,
// so the PDF, DOCX and HTML packages, which only a thread loads, are devDependencies and are not installed twice.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';

const root = path.join(import.meta.dirname, '..');
const outdir = path.join(root, 'dist', 'bin');
const manifest = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));

const entryPoints = {
  sumdrift: 'src/cli/main.ts',
  action: 'src/cli/action/main.ts',
  'read-worker': 'src/table/read-worker.ts',
  'extract-worker': 'src/table/extract/worker.ts',
};

fs.rmSync(outdir, { recursive: true, force: true });
const cli = await build({
  absWorkingDir: root,
  entryPoints,
  outdir,
  entryNames: 'chunks/[name]',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  external: Object.keys(manifest.optionalDependencies),
  // Bundled CommonJS packages call `require` for Node's own modules, and an ES module has no `require`.
  // esbuild does not see the banner, and so lets a package's own `process` hide the global one.
  banner: {
    js: `const require = globalThis.process.getBuiltinModule('node:module').createRequire(import.meta.url);`,
  },
  // Names are kept, so that a stack trace can still be read.
  minifyWhitespace: true,
  minifySyntax: true,
  metafile: true,
  logLevel: 'warning',
});
// esbuild splits only ES modules, and the bin's published path ends in .cjs.
for (const name of Object.keys(entryPoints)) {
  const code = `#!/usr/bin/env node\nimport('./chunks/${name}.js');\n`;
  fs.writeFileSync(path.join(outdir, `${name}.cjs`), code, { mode: 0o755 });
}
fs.writeFileSync(path.join(outdir, 'THIRD-PARTY-LICENSES.txt'), notices(cli.metafile));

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
