import type { Outcome } from '../../report/outcome.js';

/** The CLI's advice names commands, which need the store. This names what to do on GitHub instead. */
export function withWorkflowAdvice(outcome: Outcome, pullRequest: boolean): Outcome {
  const reword = (line: string): string[] => {
    const [, why, command = ''] = /^(.*?): sumdrift (.*?)(?: --store .*)?$/.exec(line) ?? [];
    if (why === undefined) return [line];
    if (command === 'run') return [];
    // A pull request saves nothing, so its re-run starts afresh.
    if (command.startsWith('run --resume'))
      return [`${pullRequest ? 'To start again' : why.replace('Go on with', 'To go on')}: re-run this job`];
    if (command.startsWith('rows ')) return [`${why}: open report.html in this job's artifact`];
    if (command.endsWith(' --set-baseline') && pullRequest)
      return ['To make a baseline: run the workflow on the default branch, with the input accept set to new'];
    const runs = runsToAccept(command, outcome);
    if (runs === undefined) return [`${why}: sumdrift ${command}`];
    return pullRequest
      ? [`${why}: merge, and then accept the next run of the default branch`]
      : [`${why}: run the workflow with the input accept set to ${runs}`];
  };
  return outcome.status === 'stopped'
    ? { ...outcome, remedy: outcome.remedy.split('\n').flatMap(reword).join('\n') }
    : { ...outcome, advice: outcome.advice.flatMap(reword) };
}

function runsToAccept(command: string, outcome: Outcome): string | undefined {
  if (command.startsWith('baseline set ')) return command.slice('baseline set '.length);
  if (outcome.status === 'stopped') return undefined;
  // This run has today's judge and documents, so accepting it serves where the baseline cannot be reworked.
  const replaceable = / --set-baseline$|^judge check --refresh/.test(command);
  const extendable = command.startsWith('baseline extend') && outcome.status === 'passed';
  return replaceable || extendable ? outcome.experiment : undefined;
}
