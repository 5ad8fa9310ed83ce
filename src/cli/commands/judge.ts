import type { Command } from 'commander';
import type { AuditOptions } from '../../commands/judge-audit.js';
import type { JudgeCheckOptions } from '../../commands/judge-check.js';
import type { ProbeOptions } from '../../commands/judge-probe.js';
import { whileCalling } from '../calling.js';
import { EXIT } from '../exit.js';
import { fileFlags, number, pairs, repeated } from '../flags.js';
import { Output } from '../output.js';

export function judgeCommand(program: Command): void {
  const judge = program
    .command('judge')
    .description('check whether the judge has moved, probe it, or audit it');

  const check = judge
    .command('check')
    .description("score the baseline's summaries again; exit 3 if the judge has moved")
    .argument('[run...]', 'the runs to score again (default: the baseline)')
    .option('--refresh', 'make the new scores the baseline')
    .option(
      '--max-cost <amount>',
      'stop before the cost passes this amount; the check can be continued',
      number,
    );
  fileFlags(check).action(async (runs: string[], flags: JudgeCheckOptions) => {
    const output = new Output(check);
    const { checkJudge } = await import('../../commands/judge-check.js');
    const { renderJudgeCheck } = await import('../../report/terminal/judge.js');
    const result = await whileCalling(output, (calling) =>
      checkJudge({ ...flags, ...output.workspace, ...calling, runs }),
    );
    output.result(result, (style) => renderJudgeCheck(result, style), EXIT[result.status]);
  });

  const probe = judge
    .command('probe')
    .description('damage some summaries by rule; exit 1 if the judge does not notice')
    .argument('[run]', "whose summaries to damage, at least 10; the config's judge scores them", 'latest')
    .option(
      '--limit <count>',
      'how many summaries get each damage, from 10 to 1,000; ten times as many are searched for those that it fits (default: 30)',
      number,
    )
    .option('--seed <number>', 'chooses the summaries and the edits (default: 0)', number)
    .option(
      '--skip <damage>',
      'leave out truncated, shuffled, changed_number, negated, invented_sentence or wrong_document; can be repeated',
      repeated,
    )
    .option(
      '--max-cost <amount>',
      'stop before the cost passes this amount; the probe can be continued',
      number,
    )
    .option('--dry-run', 'estimate the calls and the cost, and call nothing');
  fileFlags(probe).action(async (run: string, flags: ProbeOptions & { dryRun?: boolean }) => {
    const output = new Output(probe);
    const { estimateProbe, probeJudge } = await import('../../commands/judge-probe.js');
    const { renderProbe, renderProbeEstimate } = await import('../../report/terminal/probe.js');
    const options = { ...flags, ...output.workspace, run };
    if (flags.dryRun) {
      const estimate = await estimateProbe(options);
      return output.result(estimate, (style) => renderProbeEstimate(estimate, style));
    }
    const result = await whileCalling(output, (calling) => probeJudge({ ...options, ...calling }));
    output.result(result, (style) => renderProbe(result, style), EXIT[result.status]);
  });

  const audit = judge
    .command('audit')
    .description("measure the judge's agreement with people's ratings, and with itself")
    .argument(
      '[run]',
      "the run or file with the judge's scores; a file may be laid out as the labels are",
      'latest',
    )
    .requiredOption(
      '--labels <file>',
      "people's ratings of the same summaries: the run's id, and either a column for each metric (_score may be left off), or a metric (or dimension) column beside a score",
    )
    .option('--where <expression>', 'only these rows of the run')
    .option('--labels-where <expression>', 'only these rows of the labels')
    .option(
      '--map <label=metric>',
      "a metric's name in the labels and in the run, where they differ; can be repeated",
      pairs,
    )
    .option(
      '--repeat <run>',
      "a second scoring of the same summaries, to measure the judge's agreement with itself",
    )
    .option('--limit <count>', 'how many disagreements to list (default: 5)', number);
  fileFlags(audit).action(async (run: string, flags: AuditOptions) => {
    const output = new Output(audit);
    const { auditJudge } = await import('../../commands/judge-audit.js');
    const { renderAudit } = await import('../../report/terminal/judge.js');
    const result = await auditJudge({ ...flags, ...output.workspace, run });
    output.result(result, (style) => renderAudit(result, style));
  });
}
