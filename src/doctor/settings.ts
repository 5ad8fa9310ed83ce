// The checks that send nothing and write nothing.
import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import { plural } from '../base/format.js';
import type { AlertConfig } from '../config/alerts.js';
import type { Environment } from '../config/env.js';
import { DeliveryError } from '../publish/alerts/channel.js';
import { resolveHook } from '../publish/alerts/hook.js';
import { mailLogin, tlsMode } from '../publish/alerts/mail.js';
import { linkOf } from '../publish/alerts/send.js';
import { resolveAddress } from '../store/bucket/address.js';
import { keysIn } from '../store/bucket/credentials.js';
import type { Workspace } from '../workspace/workspace.js';
import { badSettings, type Finding, fix, ok, skipped } from './finding.js';

export async function checkStore(workspace: Workspace): Promise<Finding> {
  const { folder, exists } = workspace.store;
  let nearest = folder;
  while (!fs.existsSync(nearest) && nearest !== path.dirname(nearest)) nearest = path.dirname(nearest);
  if (!isWritableFolder(nearest))
    return {
      check: 'settings',
      status: 'failed',
      message: `${shownPath(nearest)} is no folder that can be written to`,
      remedy: 'Check its permissions, or choose another.',
      fix: fix('', 'store', '<a folder that can be written to>'),
    };
  if (!exists) return ok('settings', `${shownPath(folder)} can be created by the first run`);
  try {
    const { runs } = await workspace.catalog();
    return ok('settings', `${shownPath(folder)} holds ${plural(runs.length, 'run')}, and can be written to`);
  } catch (error) {
    return badSettings(error);
  }
}

function isWritableFolder(folder: string): boolean {
  try {
    fs.accessSync(folder, fs.constants.W_OK | fs.constants.X_OK);
    return fs.statSync(folder).isDirectory();
  } catch {
    return false;
  }
}

/** AWS's credential chain is not asked, since it sends requests. */
export function checkBucket(env: Environment): Finding {
  if (!env.SUMDRIFT_REMOTE?.trim()) return skipped('settings', 'SUMDRIFT_REMOTE names no bucket');
  try {
    const { name, region } = resolveAddress({}, env);
    if (keysIn(env)) return ok('settings', `${name} in ${region} has an address and keys; nothing was sent`);
    return {
      check: 'settings',
      status: 'advice',
      message: `AWS_ACCESS_KEY_ID is not set, so ${name} needs a profile or a role`,
      remedy: 'Try it with "sumdrift pull --dry-run".',
    };
  } catch (error) {
    return badSettings(error);
  }
}

export function checkAlert(config: AlertConfig, at: string, env: Environment): Finding[] {
  const findings: Finding[] = [];
  try {
    if (config.type === 'email') {
      tlsMode(config);
      mailLogin(config, env);
    } else resolveHook(config, env);
    findings.push(ok('settings', `the ${config.type} alert has all that it needs; nothing was sent`));
  } catch (error) {
    if (!(error instanceof DeliveryError)) throw error;
    const message = messageOf(error);
    findings.push({ check: 'settings', status: 'failed', message, ...alertRemedy(config, at, message) });
  }
  linkOf(config, env, (problem) =>
    findings.push({
      check: 'url',
      status: 'advice',
      message: `the alert would go without its link: ${problem}`,
    }),
  );
  return findings;
}

function alertRemedy(config: AlertConfig, at: string, problem: string): Pick<Finding, 'remedy' | 'fix'> {
  const [key, variable] =
    Object.entries(config).find(
      ([name, value]) => name.endsWith('_env') && problem.split(' ').includes(value as string),
    ) ?? [];
  if (key)
    return {
      remedy: 'Set it in the environment or in .env, or name another variable.',
      fix: fix(at, key, variable),
    };
  if (!problem.includes('TLS')) return { remedy: `Check ${at}, and the variables that it names.` };
  if (config.type === 'email') return { fix: fix(at, 'tls', 'starttls') };
  return {
    fix: config.url_env
      ? fix(at, 'url_env', '<a variable with an https:// address>')
      : fix(at, 'url', '<an https:// address>'),
  };
}
