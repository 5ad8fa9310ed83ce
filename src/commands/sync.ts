import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { endpointSchema } from '../config/endpoint.js';
import { type Environment, withDotEnv } from '../config/env.js';
import { type Access, resolveAccess } from '../llm/access.js';
import { createRedactor } from '../llm/secrets.js';
import type { SyncResult } from '../report/terminal/sync.js';
import { memberName } from '../store/baseline.js';
import { type AddressOptions, resolveAddress } from '../store/bucket/address.js';
import type { Bucket } from '../store/bucket/client.js';
import { credentialSource } from '../store/bucket/credentials.js';
import { type Copied, type Inventory, type Kind, takeInventory } from '../store/bucket/inventory.js';
import { Workspace } from '../workspace/workspace.js';
import { boolean, extend, number, schemaOf, text, workspaceOptions } from './options.js';

const TIMEOUT_SECONDS = 60;

const addressSchema = schemaOf<AddressOptions>({ remote: text, endpointUrl: text, region: text });
export const syncOptions = extend(workspaceOptions.and(addressSchema), {
  /** Say what would be copied, and copy nothing. */
  dryRun: boolean.optional(),
  /** For how many seconds the server may stay silent in one attempt. Default: 60. */
  timeout: number('a number of seconds above 0 and at most 86400', (n) => n > 0 && n <= 86_400).optional(),
});
export type SyncOptions = z.infer<typeof syncOptions>;

/** What `push` and `pull` share: connects to the bucket, lets `copy` work, and sums up what it copied. */
export async function sync(
  direction: SyncResult['direction'],
  options: SyncOptions,
  copy: (workspace: Workspace, bucket: Bucket, inventory: Inventory) => Promise<Copied>,
): Promise<SyncResult> {
  const { timeout = TIMEOUT_SECONDS, dryRun = false } = options;
  const workspace = new Workspace(options);
  const env = await withDotEnv(workspace.env, workspace.root);
  const address = resolveAddress(options, env);
  const source = credentialSource(env, workspace.env === process.env);
  const access = proxyFor(address.url, env);
  const secrets = new Set(access.secrets);
  const { Bucket } = await import('../store/bucket/client.js');
  const { createDispatcher } = await import('../llm/http.js');
  const dispatcher = createDispatcher(access.proxy);
  try {
    const bucket = new Bucket({
      address,
      async credentials() {
        const credentials = await source();
        const { accessKeyId, secretAccessKey, sessionToken } = credentials;
        for (const secret of [accessKeyId, secretAccessKey, sessionToken]) if (secret) secrets.add(secret);
        return credentials;
      },
      dispatcher,
      timeoutMs: Math.ceil(timeout * 1000),
      redact: (text) => createRedactor([...secrets]).line(text),
      notice: workspace.notice,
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
