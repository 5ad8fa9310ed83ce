import { expect, test } from 'vitest';
import { maskLikelySecrets, mayNameSecret } from '../../src/base/secrets.js';
import { Workspace } from '../../src/workspace/workspace.js';
import { scratch } from '../support/scratch.js';

test('a name whose last word is "key" may hold a secret', () => {
  const secret = [
    'key',
    '--meta key',
    'deploy_key',
    'DEPLOY_KEY',
    'ssh-key',
    'ssh.key',
    'deployKey',
    'apikey',
  ];
  const plain = ['monkey', 'TURKEY', 'keys', 'key_facts', 'max_tokens', 'build'];
  expect([...secret, ...plain].filter(mayNameSecret)).toEqual(secret);
});

test("an address's password is masked, with or without a user", () => {
  expect(maskLikelySecrets('redis://:one@host, https://user:two@host and http://host:80/a@b')).toBe(
    'redis://:[redacted]@host, https://user:[redacted]@host and http://host:80/a@b',
  );
});

test('apps with secrets in their settings keep the fingerprints that stored runs have', () => {
  const flags = ['--api-key', 'one', '--deploy-key', 'two', 'TOKEN=three', 'DEPLOY_KEY=four'];
  const command = ['app', ...flags, 'Authorization: five', 'redis://:six@host', 'sk-abcdefghijklmnop'];
  const http = {
    url: 'http://127.0.0.1/?key=one&sort_key=two',
    body: { token: 'three', deploy_key: 'four', text: '{raw_document}' },
  };
  const config = {
    judge: { endpoint: 'builtin', model: 'judge' },
    apps: { command: { command }, route: { http } },
  };
  const { apps } = new Workspace({ cwd: scratch(), config });
  expect(apps.map(({ meta }) => meta.fingerprint)).toEqual(['66f5f4a575d830c1', '1d9991b95fea42a6']);
});
