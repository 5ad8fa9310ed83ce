import fs from 'node:fs';
import path from 'node:path';
import { defineConfig } from 'vitest/config';

const files = fs
  .readdirSync(path.join(import.meta.dirname, 'tests'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `tests/${name.replaceAll(path.sep, '/')}`);

/** A mock could outlive its file, and the browser is closed after the first file that loads it. */
const NEEDS_OWN_PROCESS = /\bvi\.(?!waitFor\b)|support\/browser\.js/;
const isolated = files.filter((file) =>
  NEEDS_OWN_PROCESS.test(fs.readFileSync(path.join(import.meta.dirname, file), 'utf8')),
);

const common = {
  setupFiles: ['tests/support/setup.ts'],
  testTimeout: 120_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 60_000 } },
};

export default defineConfig({
  test: {
    // Much of a test's time is spent waiting for a child process, so no core is kept free.
    maxWorkers: '100%',
    projects: [
      { test: { ...common, name: 'isolated', include: isolated } },
      // Loading src/ and its packages takes about a second, so the other files share a process and load them once.
      {
        test: {
          ...common,
          name: 'shared',
          include: ['tests/**/*.test.ts'],
          exclude: isolated,
          isolate: false,
        },
      },
    ],
  },
});
