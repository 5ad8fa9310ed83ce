import fs from 'node:fs';
import path from 'node:path';
import { type Browser, type BrowserContextOptions, chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished, type TestContext } from 'vitest';

const executablePath =
  process.env.SUMDRIFT_CHROMIUM ||
  (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) =>
      ['chromium', 'chromium-browser', 'google-chrome'].map((name) => path.join(folder, name)),
    )
    .find((file) => fs.existsSync(file));

const NO_CHROMIUM = 'no Chromium: put it on PATH, or name it in SUMDRIFT_CHROMIUM';
if (!executablePath) process.stderr.write(`Browser tests are skipped: ${NO_CHROMIUM}\n`);

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

/** A tab, or a skipped test. `expectQuiet` checks that nothing was logged and nothing but `urls` was asked for. */
export async function openTab({ skip }: Pick<TestContext, 'skip'>, options: BrowserContextOptions = {}) {
  if (!executablePath) skip(NO_CHROMIUM);
  browser ??= chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  const page = await (await browser).newPage(options);
  onTestFinished(() => page.close());
  const [complaints, requests] = [[] as string[], new Set<string>()];
  page.on('console', (message) => complaints.push(message.text()));
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('request', (request) => requests.add(request.url()));
  const expectQuiet = (...urls: string[]) =>
    expect({ complaints, requests: [...requests] }).toEqual({ complaints: [], requests: urls });
  const overflow = () => page.evaluate('document.documentElement.scrollWidth - innerWidth');
  return { page, expectQuiet, overflow };
}
