import { InputError } from '../../base/errors.js';
import type { EndpointConfig } from '../../config/endpoint.js';
import { type Environment, withDotEnv } from '../../config/env.js';
import type { Workspace } from '../../workspace/workspace.js';
import type { Job } from '../job.js';
import { remoteEndpoints } from '../pipeline.js';

/** A client for each endpoint that a job calls, by name. A missing key is found here, before any call. */
export async function openClients<Client extends { close(): Promise<void> }>(
  workspace: Workspace,
  { project, pipeline }: Job,
  create: (name: string, config: EndpointConfig, env: Environment) => Client | Promise<Client>,
): Promise<{ clients: Map<string, Client>; close: () => Promise<void> }> {
  const clients = new Map<string, Client>();
  const close = async (): Promise<void> => {
    await Promise.all([...clients.values()].map((client) => client.close()));
  };
  const names = remoteEndpoints(pipeline);
  const env = names.length > 0 ? await withDotEnv(workspace.env, workspace.root) : workspace.env;
  try {
    for (const name of names) clients.set(name, await create(name, project.config.endpoints[name]!, env));
  } catch (error) {
    await close();
    throw error instanceof InputError ? new InputError({ file: project.file.name, ...error.detail }) : error;
  }
  return { clients, close };
}
