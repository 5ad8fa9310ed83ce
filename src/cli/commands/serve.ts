import type { Command } from 'commander';
import { list, number } from '../flags.js';
import { Output } from '../output.js';

export function serveCommand(program: Command): void {
  const command = program
    .command('serve')
    .description('serve a read-only dashboard of the stored runs')
    .option(
      '--port <number>',
      'the port to listen on; 0 takes any free one, and a busy one exits 2 (default: 7466)',
      number,
    )
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option(
      '--allow-host <name>',
      "another host name by which the dashboard is reached, such as a proxy's; can be repeated",
      list,
    );
  command.action(async ({ allowHost, ...flags }: { port?: number; host?: string; allowHost?: string[] }) => {
    const output = new Output(command);
    const { serveDashboard } = await import('../../commands/serve.js');
    const dashboard = await serveDashboard({
      ...flags,
      ...output.workspace,
      allowHosts: allowHost,
      notice: (message) => output.warn(message),
    });
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void dashboard.close());
    const { url, host, port } = dashboard;
    if (!/^(?:127\.|::1$)/.test(host))
      output.warn(
        'The dashboard has no login: whoever can reach this port can read summaries and documents.',
      );
    output.result({ url, host, port }, () => `The dashboard is at ${url}\n`);
  });
}
