import { InputError, InterruptedError, messageOf, StoppedError } from '../base/errors.js';
import { type Environment, isCi } from '../config/env.js';
import type { NoVerdict, Outcome } from '../report/outcome.js';
import type { Verdict } from '../store/verdict.js';
import type { SuiteOptions } from '../verdict/prepare.js';
import type { Workspace, WorkspaceOptions } from '../workspace/workspace.js';
import type { AlertDelivery } from './alerts/send.js';
import type { ReportDelivery } from './report-files.js';
import { type ReportPaths, wantsReport } from './report-formats.js';

export interface PublishOptions extends ReportPaths {
  /** False sends none of the config's alerts. */
  alerts?: boolean;
  /** Called when a report or an alert fails. Default: `notice`. */
  warn?: (message: string) => void;
  /** On GitHub Actions, receives the annotations to print. Setting it also appends the step summary. */
  github?: (commands: string, passed: boolean) => void;
}

/** The delivery results of the reports and alerts. An error that ends a job carries these too. */
export interface Published {
  reports?: ReportDelivery[];
  alerts?: AlertDelivery[];
}

export type PublishedVerdict = Verdict & Published;

export type PublishSettings = PublishOptions &
  WorkspaceOptions &
  Pick<SuiteOptions, 'tests' | 'baselines'> & {
    run?: string;
    summaries?: string;
  };

/** The progress of a job, which the job fills in as it runs. */
export interface RunContext {
  workspace?: Workspace;
  /** The run being made. */
  currentRun?: { name: string; app: string | undefined };
}

/** Runs a job and publishes its outcome, even if it throws. Report and alert code is loaded only when needed. */
export async function runAndPublish<T>(
  settings: PublishSettings,
  job: (context: RunContext) => Promise<{ result: T; outcome: Outcome | undefined }>,
): Promise<[T, Published]> {
  const warn = settings.warn ?? settings.notice ?? ((): void => {});
  const env = settings.env ?? process.env;
  const onGithub = settings.github && env.GITHUB_ACTIONS === 'true';
  const wanted = onGithub || wantsReport(settings);
  const files = wanted ? await import('./report-files.js') : undefined;
  const targets = (await files?.reserveReports(settings)) ?? [];
  const context: RunContext = {};

  const publish = async (outcome: Outcome, mayAlert: boolean): Promise<Published> => {
    const { workspace, currentRun } = context;
    const reports = (await files?.writeReports(outcome, targets, settings, workspace, warn)) ?? [];
    if (onGithub) files!.reportToGithub(outcome, settings, workspace, warn);
    const alerts =
      mayAlert && settings.alerts !== false && workspace?.project?.config.alerts?.length
        ? await (await import('./alerts/send.js')).sendAlerts(workspace, outcome, currentRun, warn)
        : [];
    return { ...(reports.length > 0 && { reports }), ...(alerts.length > 0 && { alerts }) };
  };

  const { result, outcome } = await job(context).catch(async (error: unknown) => {
    const published = await publish(stopOf(error), context.currentRun !== undefined && !isCtrlC(error, env));
    throw error instanceof Error ? Object.assign(error, published) : error;
  });
  return [result, outcome ? await publish(outcome, true) : {}];
}

/** Whoever pressed Ctrl-C knows that the job stopped, so no alert is sent. In CI, SIGINT is how a timeout starts. */
function isCtrlC(error: unknown, env: Environment): boolean {
  return error instanceof InterruptedError && error.signal === 'SIGINT' && !isCi(env);
}

function stopOf(error: unknown): NoVerdict {
  const status = 'stopped';
  if (error instanceof StoppedError) {
    // What a provider said stands in brackets, and may echo a prompt.
    return {
      status,
      problem: error.problem,
      safeSummary: error.problem.split(' (')[0]!,
      remedy: error.remedy,
    };
  }
  const [problem = '', ...rest] = messageOf(error).split('\n');
  if (error instanceof InterruptedError)
    return { status, problem, safeSummary: problem, remedy: rest.join('\n') };
  const remedy = "See the job's log.";
  if (error instanceof InputError)
    return { status, problem: messageOf(error), safeSummary: 'bad input', remedy };
  return { status, problem: `unexpected error: ${problem}`, safeSummary: 'an unexpected error', remedy };
}
