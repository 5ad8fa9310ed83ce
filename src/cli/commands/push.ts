import type { Command } from 'commander';
import type { SyncOptions } from '../../commands/sync.js';
import { number } from '../flags.js';
import { Output } from '../output.js';

/** What `push` and `pull` both take. */
export function bucketFlags(command: Command): Command {
  return command
    .argument('[remote]', 's3://bucket/prefix (default: SUMDRIFT_REMOTE)')
    .option(
      '--endpoint-url <url>',
      "a server other than Amazon's; the bucket goes into the path (default: AWS_ENDPOINT_URL_S3 or AWS_ENDPOINT_URL)",
    )
    .option('--region <name>', "the bucket's region (default: AWS_REGION, AWS_DEFAULT_REGION or us-east-1)")
    .option('--timeout <seconds>', 'how long the server may stay silent (default: 60)', number)
    .option('--dry-run', 'say what would be copied, and copy nothing');
}

export function pushCommand(program: Command): void {
  const command = bucketFlags(
    program.command('push').description('copy runs, verdicts and baselines to an S3 bucket'),
  );
  command.action(async (remote: string | undefined, flags: SyncOptions) => {
    const output = new Output(command);
    const { pushStore } = await import('../../commands/push.js');
    const { renderSync } = await import('../../report/terminal/sync.js');
    const result = await pushStore({ ...flags, ...output.workspace, remote });
    output.result(result, (style) => renderSync(result, style));
  });
}
