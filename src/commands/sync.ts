import { InputError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { endpointSchema } from '../config/endpoint.js';
import { type Environment, withDotEnv } from '../config/env.js';
import { type Access, resolveAccess } from '../llm/access.js';
import { createRedactor } from '../llm/secrets.js';
import type { SyncResult } from '../report/terminal/sync.js';
import { memberName } from '../store/baseline.js';
import { type AddressOptions, resolveAddress, resolveCredentials } from '../store/bucket/address.js';
import type { Bucket } from '../store/bucket/client.js';
import { type Copied, type Inventory, type Kind, KINDS, takeInventory } from '../store/bucket/inventory.js';
import { pull } from '../store/bucket/pull.js';
import { push } from '../store/bucket/push.js';
import { listRuns, withDistinctNames } from '../store/runs.js';
import { Workspace, type WorkspaceOptions } from '../workspace/workspace.js';

export type { SyncResult };

const TIMEOUT_SECONDS = 60;
const MAX_TIMEOUT_SECONDS = 86_400;
const NOTHING: Copied = { items: [], shared: 0, baseline: undefined };

export interface PushOptions extends WorkspaceOptions, AddressOptions {
  /** Say what would be copied, and copy nothing. */
  dryRun?: boolean;
  /** For how many seconds the server may stay silent in one attempt. Default: 60. */
  timeout?: number;
}

export interface PullOptions extends PushOptions {
  /** Only what the next run needs: the baseline and the latest run, with their verdicts. */
  baseline?: boolean;
}

/** Copies to a bucket the runs, verdicts and baseline settings that it lacks. */
export function pushStore(options: PushOptions = {}): Promise<SyncResult> {
  return sync('push', options, async ({ store, notice }, bucket, inventory) => {
    if (!store.exists) notice('There is no store here yet, and so nothing to push.');
    return push(store, bucket, inventory, options.dryRun ?? false);
  });
}

/** Copies from a bucket the runs, verdicts and baseline settings that the store lacks. */
export function pullStore(options: PullOptions = {}): Promise<SyncResult> {
  return sync('pull', options, async ({ store, notice }, bucket, inventory) => {
    if (KINDS.every((kind) => inventory[kind].size === 0)) {
      notice(`Nothing has been pushed to ${bucket.name()} yet.`);
      return NOTHING;
    }
    if (inventory.baselines.size === 0) notice(`${bucket.name()} has no baseline yet.`);
    const { dryRun = false, baseline: baselineOnly = false } = options;
    const copied = await pull(store, bucket, inventory, { dryRun, baselineOnly });
    const runs = await listRuns(store);
    const pulled = new Set(copied.items.map(({ id }) => id));
    const names = new Set(runs.filter(({ id }) => pulled.has(id)).map(({ name }) => name));
    withDistinctNames(runs).forEach(({ name }, i) => {
      const given = runs[i]!.name;
      if (name !== given && names.has(given))
        notice(`Several runs are named ${given}. The latest keeps the name, and an earlier one is ${name}.`);
    });
    return copied;
  });
}

async function sync(
  direction: SyncResult['direction'],
  options: PushOptions,
  copy: (workspace: Workspace, bucket: Bucket, inventory: Inventory) => Promise<Copied>,
): Promise<SyncResult> {
  const { timeout = TIMEOUT_SECONDS, dryRun = false } = options;
  if (!(timeout > 0 && timeout <= MAX_TIMEOUT_SECONDS))
    throw new InputError({
      place: '--timeout',
      problem: `${timeout} is out of range`,
      remedy: `Give seconds: more than 0, and at most ${MAX_TIMEOUT_SECONDS}.`,
    });
  const workspace = new Workspace(options);
  const env = await withDotEnv(workspace.env, workspace.root);
  const address = resolveAddress(options, env);
  const credentials = resolveCredentials(env);
  const { proxy, secrets } = proxyFor(address.url, env);
  const { accessKeyId, secretAccessKey, sessionToken } = credentials;
  const redactor = createRedactor([
    accessKeyId,
    secretAccessKey,
    ...(sessionToken ? [sessionToken] : []),
    ...secrets,
  ]);
  const { Bucket } = await import('../store/bucket/client.js');
  const { createDispatcher } = await import('../llm/http.js');
  const dispatcher = createDispatcher(proxy);
  try {
    const bucket = new Bucket({
      address,
      credentials,
      dispatcher,
      timeoutMs: Math.ceil(timeout * 1000),
      redact: (text) => redactor.line(text),
    });
    const inventory = await takeInventory(bucket);
    if (inventory.strays > 0)
      workspace.notice(
        `Skipped ${plural(inventory.strays, 'object')} in ${address.name} with a name that no store gives.`,
      );
    const { items, shared, baseline } = await copy(workspace, bucket, inventory);
    const ids = (kind: Kind): string[] =>
      items
        .filter((item) => item.kind === kind)
        .map(({ id }) => id)
        .sort();
    return {
      direction,
      remote: address.name,
      dry_run: dryRun,
      runs: ids('runs'),
      verdicts: ids('verdicts'),
      baselines: ids('baselines'),
      bytes: items.reduce((sum, { bytes }) => sum + bytes, 0),
      already_there: shared,
      new_baseline: baseline?.members.map(memberName) ?? null,
    };
  } finally {
    await dispatcher.destroy();
  }
}

/** The proxy variables mean for a bucket what they mean for an endpoint. */
function proxyFor(url: string, env: Environment): Access {
  try {
    return resolveAccess('bucket', endpointSchema.parse({ base_url: url }), env);
  } catch (error) {
    throw error instanceof InputError ? new InputError({ ...error.detail, place: undefined }) : error;
  }
}
