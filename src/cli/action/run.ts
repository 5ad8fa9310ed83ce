import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { InputError, messageOf } from '../../base/errors.js';
import { writeAtomic } from '../../base/files.js';
import { shippedFile } from '../../base/package.js';
import { renderAnnotations } from '../../report/ci/github.js';
import { code } from '../../report/ci/markdown-text.js';
import { renderMarkdown } from '../../report/ci/markdown.js';
import type { NoVerdict, Outcome } from '../../report/outcome.js';
import { renderBaseline } from '../../report/terminal/baseline.js';
import { makeStyle } from '../../report/terminal/style.js';
import { renderVerdict } from '../../report/terminal/verdict.js';
import { listJournals } from '../../store/journal.js';
import { isSideJob, regularRuns } from '../../store/run-meta.js';
import type { Verdict } from '../../store/verdict.js';
import { growBaseline } from '../../baseline/grow.js';
import type { Workspace } from '../../workspace/workspace.js';
import { EXIT } from '../exit.js';
import { withWorkflowAdvice } from './advice.js';
import { acceptRuns } from './baseline.js';
import { openWorkspace, saveKey } from './cache.js';
import { readRequest, type Request } from './inputs.js';
import type { GithubJob } from './job.js';
import { writeResult } from './result.js';

const LOG_STYLE = makeStyle(false, 120);
/** After a signal the CLI waits four seconds for calls, and then sends its alerts. */
const KILL_AFTER_MS = 60_000;

const reportsOf = (job: GithubJob): string => path.join(job.temp, 'reports');

/** Makes a run or accepts one. It does not fail by the verdict, since the store and the reports are still to be kept. */
export async function runStep(job: GithubJob): Promise<void> {
  fs.rmSync(job.temp, { recursive: true, force: true });
  // The runner may kill this step, and the later steps then go by what it has written so far.
  recordOutcome(job, stopped('the job was killed before it had a verdict'), EXIT.inconclusive);
  job.setOutputs({
    reports: reportsOf(job),
    artifact: `${job.id}-${job.variable('GITHUB_RUN_ATTEMPT')}`,
  });
  try {
    const request = readRequest(job);
    const workspace = openWorkspace(job);
    const keepStore = (): void => job.setOutputs({ 'save-key': saveKey(job, workspace.store) });
    if (!job.pullRequest) keepStore();
    await (request.accept.length > 0 ? accept : run)(job, workspace, request);
    if (!job.pullRequest) keepStore();
  } catch (error) {
    const outcome = stopped(messageOf(error));
    job.print(renderAnnotations(outcome, new Map()));
    recordOutcome(job, outcome, error instanceof InputError ? EXIT.badInput : EXIT.inconclusive);
  }
}

async function accept(job: GithubJob, workspace: Workspace, request: Request): Promise<void> {
  const view = await acceptRuns(job, workspace, request.accept);
  job.print(renderBaseline(view, LOG_STYLE));
  const markdown = `### ✅ sumdrift: accepted\n\nThe baseline is now ${code(view.rule.join(', '), 400)}.\n`;
  record(job, 'accepted', EXIT.passed, markdown);
}

async function run(job: GithubJob, workspace: Workspace, { args, timeoutMs }: Request): Promise<void> {
  const html = path.join(reportsOf(job), 'report.html');
  const junit = path.join(reportsOf(job), 'junit.xml');
  const store = job.pullRequest ? copyStore(job, workspace) : job.input('store');
  const resumed = job.pullRequest ? undefined : await runToResume(job, workspace, args);
  // The user's flags come last, where one that lacks its value cannot swallow one of these.
  const flags = [
    ...['--json', '--html', html, '--junit', junit],
    ...(store ? [`--store=${store}`] : []),
    ...(job.pullRequest ? ['--no-alerts'] : []),
    ...(resumed ? [`--resume=${resumed}`] : []),
    ...args,
  ];
  job.setOutputs({ report: html, junit });
  const child = execa(process.execPath, [shippedFile('dist/bin/sumdrift.cjs'), 'run', ...flags], {
    cwd: job.cwd,
    // Without CI, a lost store would pass as a first night. The last step writes the summary.
    env: { ...job.env, CI: 'true', GITHUB_STEP_SUMMARY: undefined },
    extendEnv: false,
    stdin: 'ignore',
    stderr: 'inherit',
    reject: false,
    timeout: timeoutMs,
    forceKillAfterDelay: KILL_AFTER_MS,
  });
  // The runner signals only this process when a job is cancelled.
  const forward = (signal: NodeJS.Signals): void => void child.kill(signal);
  process.on('SIGINT', forward).on('SIGTERM', forward);
  const { stdout, exitCode, signal, timedOut } = await child;
  process.off('SIGINT', forward).off('SIGTERM', forward);

  const outcome = outcomeOf(stdout) ?? stopped(`sumdrift ended with no verdict (${signal ?? exitCode})`);
  if (outcome.status === 'stopped') {
    if (timedOut) outcome.problem = `the run reached the time limit of the input timeout-minutes`;
    // An exit code of 0 or 1 would read as a verdict.
    return recordOutcome(job, outcome, exitCode && exitCode !== EXIT.failed ? exitCode : EXIT.inconclusive);
  }
  // The CLI never does this under CI, where it cannot tell a night from a pull request.
  if (!job.pullRequest) await growBaseline(workspace, outcome, true);
  recordOutcome(job, outcome, exitCode ?? EXIT.inconclusive);
}

/** A pull request runs on a copy, so that it leaves no trace even where the workspace outlives the job. */
function copyStore(job: GithubJob, { store }: Workspace): string {
  const copy = path.join(job.temp, 'store');
  // A resumed run would bring its own --set-baseline with it.
  const skipped = [store.path('journals'), store.path('locks')];
  if (store.exists) fs.cpSync(store.folder, copy, { recursive: true, filter: (at) => !skipped.includes(at) });
  return copy;
}

/** A job that is re-run goes on with the store's latest run, if calls are missing from that. */
async function runToResume(
  job: GithubJob,
  workspace: Workspace,
  args: string[],
): Promise<string | undefined> {
  if (job.variable('GITHUB_RUN_ATTEMPT') === '1' || args.some((word) => /^--(resume|summaries)/.test(word)))
    return undefined;
  const header = listJournals(workspace.store)
    .map((journal) => journal.header)
    .findLast((made) => !isSideJob(made) && !made.tournament);
  const runs = regularRuns((await workspace.catalog()).runs);
  return header && runs.every(({ started_at }) => started_at <= header.started_at) ? header.name : undefined;
}

/** The verdict or the error that `run --json` printed. A plugin may have printed lines before it. */
function outcomeOf(stdout: string): Outcome | undefined {
  try {
    const document = /^\{$[^]*^\}$/m.exec(stdout.slice(stdout.lastIndexOf('\n{\n') + 1))?.[0] ?? '';
    const printed = JSON.parse(document) as Verdict | { error: { message: string } };
    return 'error' in printed ? stopped(printed.error.message) : 'tests' in printed ? printed : undefined;
  } catch {
    return undefined;
  }
}

function stopped(message: string): NoVerdict {
  const [problem = '', ...remedy] = message.split('\n');
  return {
    status: 'stopped',
    problem,
    safeSummary: problem,
    remedy: remedy.join('\n') || "See the job's log.",
  };
}

function recordOutcome(job: GithubJob, given: Outcome, exitCode: number): void {
  const outcome = withWorkflowAdvice(given, job.pullRequest !== undefined);
  if (outcome.status === 'stopped')
    return record(
      job,
      exitCode === EXIT.badInput ? 'error' : 'inconclusive',
      exitCode,
      renderMarkdown(outcome),
    );
  job.print(renderVerdict(outcome, LOG_STYLE));
  writeAtomic(path.join(reportsOf(job), 'verdict.json'), `${JSON.stringify(outcome, null, 2)}\n`);
  job.setOutputs({ run: outcome.experiment, cause: outcome.cause ?? '' });
  record(job, outcome.status, exitCode, renderMarkdown(outcome));
}

function record(job: GithubJob, status: string, exitCode: number, markdown: string): void {
  writeAtomic(path.join(reportsOf(job), 'report.md'), markdown);
  writeResult(job, { exitCode, markdown });
  job.setOutputs({ status, 'exit-code': exitCode });
}
