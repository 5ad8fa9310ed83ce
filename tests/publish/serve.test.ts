import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { openTab } from '../support/browser.js';
import { cli, filesBelow } from '../support/cli.js';
import { simulatedProject } from '../support/provider.js';
import { scratch } from '../support/scratch.js';
import { serve } from './dashboard.js';

describe('serve', () => {
  test.each(['SIGINT', 'SIGTERM'] as const)(
    'with no store it says so, makes none, and stops on %s',
    async (signal) => {
      const folder = scratch();
      const { ask, child, finished, host, port } = await serve(folder);
      expect(host).toBe('127.0.0.1');
      expect(await ask('/health')).toMatchObject({ status: 200, body: '{"status":"ok"}\n' });
      expect(await ask('/')).toMatchObject({
        status: 200,
        body: expect.stringContaining('There is no verdict yet'),
      });
      expect(await ask('/api/verdict')).toMatchObject({
        status: 404,
        body: expect.stringContaining('no verdict yet'),
      });
      child.kill(signal);
      expect(await finished).toMatchObject({ code: 0, stderr: '', json: { port } });
      expect(fs.readdirSync(folder)).toEqual([]);
    },
  );

  test('a busy port and a bad flag are exit 2', async () => {
    const folder = scratch();
    const { port } = await serve(folder);
    expect((await cli(folder, `serve --port ${port}`, 2)).stderr).toContain(`port ${port} is in use`);
    expect((await cli(folder, 'serve --port 70000', 2)).stderr).toContain('is not a port');
    expect((await cli(folder, 'serve --port 0 --allow-host *', 2)).stderr).toContain('is not a host name');
    expect((await cli(folder, ['serve', '--port', '0', '--host', ''], 2)).stderr).toContain(
      'is not a host name',
    );
  });

  test('it answers only its own names, methods and routes', async () => {
    const { folder } = await simulatedProject();
    const id = (await cli(folder, 'run --json')).json.experiment_id;
    const { ask, port } = await serve(folder, '--allow-host', 'Board.test');
    const hosts = {
      [`localhost:${port}`]: 200,
      'board.test': 200,
      'other.test': 403,
      'localhost.other.test': 403,
      'other.test@localhost': 403,
    };
    for (const [host, status] of Object.entries(hosts))
      expect((await ask('/api/verdict', { headers: { host } })).status, host).toBe(status);
    expect(await ask('/', { method: 'POST' })).toMatchObject({
      status: 405,
      headers: { allow: 'GET, HEAD' },
    });
    for (const route of [
      '/sumdrift.json',
      '/runs/../sumdrift.json',
      '/runs/documents.jsonl',
      `/runs/${id}.parquet`,
      '/runs/%',
      '/runs/',
    ])
      expect((await ask(route)).status, route).toBe(404);
    const head = await ask(`/runs/${id}?from=alert`, { method: 'HEAD' });
    expect(head).toMatchObject({ status: 200, body: '', headers: { 'x-content-type-options': 'nosniff' } });
    expect(head.headers['content-security-policy']).toMatch(/^default-src 'none'.*frame-ancestors 'none'$/);
  });

  test('it reads the store anew, changes nothing, and outlives a damaged file', async () => {
    const { folder } = await simulatedProject();
    const { ask, output } = await serve(folder);
    const verdict = (await cli(folder, 'run --json')).json;
    const snapshot = () => filesBelow(folder).map((file) => [file, fs.statSync(file).mtimeMs]);
    const before = snapshot();
    expect(JSON.parse((await ask('/api/verdict')).body)).toEqual(verdict);
    expect(JSON.parse((await ask('/api/history')).body)).toEqual((await cli(folder, 'history --json')).json);
    expect((await ask('/')).status).toBe(200);
    expect(snapshot()).toEqual(before);

    const damaged = path.join(folder, '.sumdrift/verdicts/9.json');
    fs.writeFileSync(damaged, '{');
    for (const route of ['/', '/api/verdict', '/api/history']) expect((await ask(route)).status).toBe(500);
    await expect.poll(() => output.stderr).toContain('9.json: this file is damaged');
    fs.rmSync(damaged);
    expect((await ask('/')).status).toBe(200);
  });

  test('in a browser, the dashboard filters, opens a row and leads to each run', async (context) => {
    const { page, expectQuiet, overflow } = await openTab(context, { viewport: { width: 360, height: 740 } });
    const { folder, mood } = await simulatedProject();
    const name = `<i id="mine">${'long'.repeat(40)}`;
    const first = (await cli(folder, ['run', '--name', name, '--json'])).json;
    await cli(folder, 'run --name untested --no-test');
    const untested = (await cli(folder, 'runs --json')).json.runs[0];
    mood.damage = 1;
    await cli(folder, 'run --name bad', 1);
    const { url } = await serve(folder);
    await page.goto(url);
    expect(await page.innerText('h1')).toBe('The app got worse');
    expect(await page.locator('#history .nights:visible thead th').allInnerTexts()).toEqual([
      name,
      'untested',
      'bad',
    ]);
    await page.getByLabel('Tag').selectOption({ label: 'Gate' });
    await page.locator('.test:visible > summary').click();
    await page.locator('.test[open] .row > summary').first().click();
    expect(await page.innerText('.row[open] .experiment')).toContain('botched');
    expect([await overflow(), await page.locator('#mine').count()]).toEqual([0, 0]);

    await page.getByRole('link', { name, exact: true }).click();
    await page.waitForSelector('.lead.passed');
    await page.getByRole('link', { name: 'untested' }).click();
    expect(await page.innerText('.lead.skipped code')).toBe('sumdrift test untested');
    await page.getByRole('link', { name: 'sumdrift' }).click();
    await page.waitForSelector('.lead.failed');
    expectQuiet(url, `${url}runs/${first.experiment_id}`, `${url}runs/${untested.id}`);
  });
});
