import { expect, test } from 'vitest';
import { alertSchema, type HookConfig } from '../../src/config/alerts.js';
import { hookBody, postHook, resolveHook } from '../../src/publish/alerts/hook.js';
import type { Alert } from '../../src/report/alerts/alert.js';
import { startServer } from '../support/chat-server.js';

const MARKUP = '``` @everyone [click](https://evil.invalid) {{DATE(2020-01-01T00:00:00Z)}}';
const ALERT: Alert = {
  format: 1,
  id: 'a',
  status: 'failed',
  previous_status: null,
  experiment: 'day-07',
  baseline: [],
  title: 'sumdrift failed: day-07',
  lines: [MARKUP, ...Array<string>(40).fill('語'.repeat(400))],
  tests: [],
  columns: [],
  link: 'https://reports.invalid/7',
};
const hook = (type: string, url: string) => alertSchema.parse({ type, url }) as HookConfig;

async function received(type: string) {
  const server = await startServer(() => ({ status: 202, body: '' }));
  await postHook(hook(type, server.url), {}, ALERT);
  return server.requests[0];
}

test("Discord gets an embed within its limit, with users' text in one code block and no mention", async () => {
  const { body } = await received('discord');
  expect(body).toMatchObject({ content: 'sumdrift: failed', allowed_mentions: { parse: [] } });
  const [{ description, url }] = body.embeds;
  expect(url).toBe(ALERT.link);
  expect(description).toMatch(/^```\nsumdrift failed: day-07\n[^`]*@everyone[^`]*And 31 more lines\.\n```$/);
  expect(description.length).toBeLessThanOrEqual(4096);
});

test("Teams gets an Adaptive Card within its limit, with users' text where no Markdown is read", async () => {
  const { body, raw } = await received('teams');
  const [{ contentType, content }] = body.attachments;
  expect([body.type, contentType]).toEqual(['message', 'application/vnd.microsoft.card.adaptive']);
  expect(content).toMatchObject({
    type: 'AdaptiveCard',
    actions: [{ type: 'Action.OpenUrl', url: ALERT.link }],
  });
  expect(content.body[1].inlines).toEqual([{ type: 'TextRun', text: MARKUP.replace('{{', '{ {') }]);
  expect(Buffer.byteLength(raw)).toBeLessThan(28_000);
});

test.each([
  ['webhook', 'https://discord.com/api/webhooks/1/secret?wait=true', 'embeds'],
  ['slack', 'https://discordapp.com/api/v10/webhooks/1/secret', 'embeds'],
  ['slack', 'https://discord.com/api/webhooks/1/secret/slack', 'blocks'],
  ['webhook', 'https://team.webhook.office.com/webhookb2/secret', 'attachments'],
  ['webhook', 'https://prod-1.westus.logic.azure.com/workflows/1', 'experiment'],
])('the body for a %s at %s has %s', (type, url, key) => {
  expect(hookBody(hook(type, url), new URL(url), ALERT)).toHaveProperty(key);
});

test.each(['discord', 'teams'])('the address of %s is a credential, and needs TLS', (type) => {
  expect(() => resolveHook(hook(type, 'http://chat.invalid/hook'), {})).toThrow('without TLS');
});
