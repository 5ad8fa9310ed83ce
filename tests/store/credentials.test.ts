import { createHash } from 'node:crypto';
import path from 'node:path';
import { expect, test } from 'vitest';
import { pullStore } from '../../src/commands/pull.js';
import { startServer } from '../support/chat-server.js';
import { cli } from '../support/cli.js';
import { KEYS, refuse, startS3 } from '../support/s3-server.js';
import { scratch } from '../support/scratch.js';

const { AWS_ACCESS_KEY_ID: ID, AWS_SECRET_ACCESS_KEY: SECRET } = KEYS;
const TOKEN = 'token-of-the-role-0123';
const LATER = '2099-01-01T00:00:00Z';
const ROLE = { AccessKeyId: ID, SecretAccessKey: SECRET, Token: TOKEN, Expiration: LATER };

/** The chain reads the process's environment, so each case is a process with a home folder of its own. */
async function setUp(files: Record<string, unknown> = {}) {
  const s3 = await startS3();
  const home = scratch(files);
  const pull = (env: Record<string, string>, code = 0) =>
    cli(home, `pull s3://nightly/p --endpoint-url ${s3.url}`, code, { HOME: home, ...env });
  const tokens = () => [...new Set(s3.seen.map(({ headers }) => headers['x-amz-security-token']))];
  return { s3, home, pull, tokens };
}

test('a profile that .env names signs the requests, and keys come before it', async () => {
  const { pull, tokens, s3 } = await setUp({
    '.env': 'AWS_PROFILE=nightly\n',
    '.aws/credentials': `[nightly]\naws_access_key_id=${ID}\naws_secret_access_key=${SECRET}\naws_session_token=${TOKEN}\n`,
  });
  await pull({});
  expect(tokens()).toEqual([TOKEN]);
  s3.seen.length = 0;
  await pull(KEYS);
  expect(tokens()).toEqual([undefined]);
});

test('an SSO profile trades its cached login for a role', async () => {
  const roleCredentials = {
    accessKeyId: ID,
    secretAccessKey: SECRET,
    sessionToken: TOKEN,
    expiration: Date.parse(LATER),
  };
  const portal = await startServer(() => ({ body: { roleCredentials } }));
  const start = 'https://login.invalid/start';
  const { pull, tokens } = await setUp({
    '.aws/config': `[default]\nsso_start_url=${start}\nsso_region=eu-west-1\nsso_account_id=1\nsso_role_name=nightly\n`,
    [`.aws/sso/cache/${createHash('sha1').update(start).digest('hex')}.json`]: {
      accessToken: 'login',
      expiresAt: LATER,
    },
  });
  await pull({ AWS_ENDPOINT_URL: portal.url });
  expect(portal.requests[0].headers['x-amz-sso_bearer_token']).toBe('login');
  expect(tokens()).toEqual([TOKEN]);
});

test('a web identity token is traded for a role', async () => {
  const keys = `<AccessKeyId>${ID}</AccessKeyId><SecretAccessKey>${SECRET}</SecretAccessKey><SessionToken>${TOKEN}</SessionToken><Expiration>${LATER}</Expiration>`;
  const sts = await startServer(() => ({
    headers: { 'content-type': 'text/xml' },
    body: `<AssumeRoleWithWebIdentityResponse><AssumeRoleWithWebIdentityResult><Credentials>${keys}</Credentials></AssumeRoleWithWebIdentityResult></AssumeRoleWithWebIdentityResponse>`,
  }));
  const { pull, tokens, home } = await setUp({ jwt: 'the-identity' });
  await pull({
    AWS_ENDPOINT_URL: sts.url,
    AWS_WEB_IDENTITY_TOKEN_FILE: path.join(home, 'jwt'),
    AWS_ROLE_ARN: 'arn:aws:iam::123456789012:role/nightly',
  });
  expect(sts.requests[0].raw).toContain('WebIdentityToken=the-identity');
  expect(tokens()).toEqual([TOKEN]);
});

test("an instance's role is used, and its secrets are kept out of messages", async () => {
  const metadata = await startServer(({ url }) => ({ body: url.endsWith('/nightly') ? ROLE : 'nightly' }));
  const { s3, pull, tokens } = await setUp();
  s3.intercept = (_, response) => refuse(response, 400, 'ExpiredToken', `${ID} ${TOKEN}`);
  const { stderr } = await pull(
    { AWS_EC2_METADATA_DISABLED: 'false', AWS_EC2_METADATA_SERVICE_ENDPOINT: new URL(metadata.url).origin },
    2,
  );
  expect(tokens()).toEqual([TOKEN]);
  expect(stderr).toContain('ExpiredToken: [redacted] [redacted]');
});

test('without any credentials, or with half a key, the bucket is not asked', async () => {
  const { s3, pull, home } = await setUp();
  expect((await pull({}, 2)).stderr).toMatch(/AWS_ACCESS_KEY_ID is not set.*chain gave none[^]*AWS_PROFILE/);
  const options = { cwd: home, remote: 's3://nightly/p', endpointUrl: s3.url };
  await expect(pullStore({ ...options, env: { AWS_ACCESS_KEY_ID: ID } })).rejects.toThrow(
    'AWS_SECRET_ACCESS_KEY is not set',
  );
  await expect(pullStore({ ...options, env: {} })).rejects.toThrow("turns AWS's credential chain off");
  expect(s3.seen).toEqual([]);
});
