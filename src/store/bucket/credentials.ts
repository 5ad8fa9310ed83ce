import { createRequire } from 'node:module';
import type * as awsChain from '@aws-sdk/credential-provider-node';
import { codeOf, InputError, messageOf } from '../../base/errors.js';
import { clip } from '../../base/format.js';
import type { Environment } from '../../config/env.js';

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

/** Asked before each request, since temporary credentials may expire during a long copy. */
export type CredentialSource = () => Promise<Credentials>;

const KEY_VARIABLES = ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY'];
const SET_KEYS = `Set ${KEY_VARIABLES.join(' and ')} in the environment, or in a .env file beside the config.`;

/** Undefined where neither key is set. One key without the other is an error. */
export function keysIn(env: Environment): Credentials | undefined {
  if (!KEY_VARIABLES.some((variable) => env[variable]?.trim())) return undefined;
  const read = (variable: string): string => {
    const value = env[variable]?.trim() ?? '';
    if (/^[\x20-\x7e]+$/.test(value)) return value;
    throw new InputError({
      problem: `the environment variable ${variable} is ${value ? 'not one line of ASCII' : 'not set'}`,
      remedy: `Set ${variable} in the environment, or in a .env file beside the config.`,
    });
  };
  return {
    accessKeyId: read('AWS_ACCESS_KEY_ID'),
    secretAccessKey: read('AWS_SECRET_ACCESS_KEY'),
    sessionToken: env.AWS_SESSION_TOKEN?.trim() ? read('AWS_SESSION_TOKEN') : undefined,
  };
}

/**
 * The keys in `env`, or else AWS's own chain: profiles, SSO, web identity, and container and instance roles.
 * The chain can read only `process.env`, so it is left out where the caller gave an environment in place of that.
 */
export function credentialSource(env: Environment, usesProcessEnv: boolean): CredentialSource {
  const keys = keysIn(env);
  if (keys) return () => Promise.resolve(keys);
  if (!usesProcessEnv)
    throw noCredentials('the option "env" turns AWS\'s credential chain off', 'Or leave that option out.');
  const provider = loadChain().defaultProvider({ profile: env.AWS_PROFILE?.trim() || undefined });
  return async () => {
    try {
      const { accessKeyId, secretAccessKey, sessionToken } = await provider();
      return { accessKeyId, secretAccessKey, sessionToken };
    } catch (error) {
      throw noCredentials(
        `AWS's credential chain gave none (${clip(messageOf(error).split('\n')[0]!, 300)})`,
        'Or name a profile in AWS_PROFILE; an SSO profile needs "aws sso login" first.',
      );
    }
  };
}

function loadChain(): typeof awsChain {
  try {
    return createRequire(import.meta.url)('@aws-sdk/credential-provider-node') as typeof awsChain;
  } catch (error) {
    if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error;
    throw noCredentials(
      "the optional package with AWS's credential chain is not installed",
      'For a profile or a role, run: npm install @aws-sdk/credential-provider-node@3',
    );
  }
}

function noCredentials(reason: string, otherRemedy: string): InputError {
  return new InputError({
    problem: `the environment variable AWS_ACCESS_KEY_ID is not set, and ${reason}`,
    remedy: `${SET_KEYS} ${otherRemedy}`,
  });
}
