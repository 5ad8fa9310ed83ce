import type * as z from 'zod';
import { type Dashboard, startServer } from '../publish/dashboard/server.js';
import { checkOptions, extend, number, text, texts, workspaceOptions } from './options.js';

const schema = extend(workspaceOptions, {
  /** 0 takes any free one. Default: 7466. */
  port: number('a port from 0 to 65535', (n) => Number.isInteger(n) && n >= 0 && n <= 65_535).optional(),
  /** The address to listen on. Default: 127.0.0.1. */
  host: text.optional(),
  /** Further names by which it may be reached. */
  allowHosts: texts.optional(),
});
export type ServeOptions = z.infer<typeof schema>;

/** Starts a read-only dashboard of the store. */
export async function serveDashboard(options: ServeOptions = {}): Promise<Dashboard> {
  checkOptions(schema, options);
  const { port = 7466, host = '127.0.0.1', allowHosts = [] } = options;
  return startServer(options, { host, port, allowHosts });
}
