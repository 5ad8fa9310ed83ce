import { flagWords } from '../base/command-line.js';
import { currentBaseline, isAutomatic, memberName, namedIds } from '../store/baseline.js';
import { failedOnAnchorAlone, type NotableRow, type Verdict } from '../store/verdict.js';
import { NOISY_RATE } from '../suite/noise.js';
import { DIRECTION_OPTIONS, directedColumns, withDirections } from '../workspace/directions.js';
import { FILE_OPTIONS, type OpenRun } from '../workspace/open-run.js';
import { judgedColumns } from '../workspace/row-details.js';
import type { Workspace } from '../workspace/workspace.js';
import { FEW_PAIRS } from './coverage.js';
import type { SuiteOptions } from './prepare.js';

/** What to do next, each as "why: command". */
export function advise(
  workspace: Workspace,
  verdict: Verdict,
  run: OpenRun,
  options: SuiteOptions,
): string[] {
  const { tests } = options;
  const advice: string[] = [];
  const add = (why: string, ...words: string[]): void =>
    void advice.push(`${why}: ${workspace.command(...words)}`);
  // A later command must read the files, and pair their rows, as this one did.
  const reading = run.stored && !verdict.baseline_ids.includes(null) ? (['rowId'] as const) : FILE_OPTIONS;
  const testFlags = flagWords(options, [...reading, ...DIRECTION_OPTIONS]);
  const seeRow = (why: string, id: string, row: NotableRow | undefined): void =>
    add(
      why,
      'rows',
      run.name,
      '--id',
      id,
      ...baselineFlag(workspace, row),
      ...flagWords(options, reading),
      ...columnsFlag(run, options),
    );
  const statuses = run.stored?.statuses ?? {};
  const failed = verdict.tests.filter(({ status }) => status === 'failed');
  const check = verdict.judge_check;
  const setting = currentBaseline(workspace.store);
  const members = setting?.members ?? [];
  const moving = members.some(({ kind }) => kind !== 'run') ? members.map(memberName) : [];
  if (statuses.error || statuses.judge_error || statuses.embedding_error)
    add('Retry the rows that failed', 'run', '--resume');
  if (verdict.status === 'failed') {
    const [row] = failed.flatMap((test) => test.notable_rows ?? []);
    if (row && run.rowId.length > 0) seeRow('See the worst row', row.id, row);
    const noisy = failed.length > 0 && failed.every(({ noise }) => noise && noise.rate >= NOISY_RATE);
    if (noisy && run.stored)
      add('Noise alone often fails this; loosen it', 'suite', 'recalibrate', '--should', 'pass');
    else if (failedOnAnchorAlone(verdict.tests) && !check?.judge_moved && moving.length > 0)
      add('If the decline is wanted, move the anchor', 'baseline', 'set', ...moving);
    else if (run.stored?.cut_short) add('Finish the run', 'run', '--resume');
    else if (run.stored && verdict.baseline.length > 0 && !check?.judge_moved)
      add('If the change is wanted', 'baseline', 'set', run.name);
  } else if (verdict.baseline.length === 0 && verdict.tests.some(({ status }) => status === 'skipped')) {
    if (verdict.became_baseline && run.stored?.limited_from && isAutomatic(setting))
      add('The first run of all documents takes its place', 'run');
    else if (verdict.became_baseline) add('Test a new run against it', 'run');
    else if (!run.stored) add('Name a baseline', 'test', run.name, '--baseline', 'FILE', ...testFlags);
    else if (verdict.status !== 'passed')
      add('Restore the store, or start from this run', 'test', run.name, '--set-baseline', ...testFlags);
  }
  const [collapsed] = verdict.collapsed?.ids ?? [];
  if (verdict.status !== 'failed' && collapsed !== undefined)
    seeRow('See the collapsed document', collapsed, verdict.collapsed!.rows[0]);
  if (verdict.status === 'passed' && verdict.better && run.stored && !verdict.became_baseline)
    add(
      'To keep the gain, make it the baseline',
      'baseline',
      'set',
      ...(moving.length > 0 ? moving : [run.name]),
    );
  if (verdict.noisy_tests ?? verdict.night_noise)
    add(
      verdict.noisy_tests ? 'Have those tests allow for noise' : 'Set that min_effect',
      'suite',
      'recalibrate',
      '--beyond-noise',

      ...(typeof tests === 'string' ? ['--tests', tests] : []),
    );
  const uncovered = verdict.differences?.some(({ kind, what }) => kind === 'documents' && what !== 'removed');
  const againstOwn = verdict.baseline_ids.join() === members.flatMap(namedIds).join();
  const extendable = run.stored?.usage?.app.calls && uncovered && againstOwn && moving.length === 0;
  if (extendable) add('Add the new or edited documents to the baseline', 'baseline', 'extend');
  else if (
    run.stored &&
    verdict.status === 'inconclusive' &&
    verdict.doubts.some((doubt) => doubt.startsWith(FEW_PAIRS))
  ) {
    add('If the documents have changed', 'baseline', 'set', run.name);
  }
  if (check?.judge_moved)
    add(
      'Refresh the baseline',
      ...(check.whole ? refreshWords(workspace, check.rejudged) : ['judge', 'check', '--refresh']),
    );
  return advice;
}

/** Where a run has scores, `rows` shows only those, and would miss the columns that flags made quality columns. */
function columnsFlag(run: OpenRun, options: SuiteOptions): string[] {
  const named = directedColumns(options);
  const shown = judgedColumns(run, withDirections(undefined, run.meta?.greater_is_better));
  return named.every((name) => shown.includes(name)) ? [] : ['--columns', named.join(',')];
}

/** Names the run that a row was shown beside, unless `rows` would take that one anyway. */
export function baselineFlag({ store }: Workspace, row: NotableRow | undefined): string[] {
  const last = currentBaseline(store)?.members.at(-1);
  const usual = last?.kind === 'run' ? last.name : undefined;
  return row?.baseline && row.baseline.run !== usual ? ['--baseline', row.baseline.run] : [];
}

/** The command that puts rejudged runs in the baseline's place. A baseline of the last runs that passed stays one. */
export function refreshWords(workspace: Workspace, rejudged: readonly string[]): string[] {
  const rolling = rollingRule(workspace);
  return [
    'baseline',
    'set',
    ...(rolling ? [rolling, ...rejudged.flatMap((name) => ['--from', name])] : rejudged),
  ];
}

export function rollingRule({ store }: Workspace): string | undefined {
  return currentBaseline(store)
    ?.members.filter(({ kind }) => kind === 'passed')
    .map(memberName)[0];
}

/** A warning for a baseline of `previous` runs, which a refresh replaces with fixed ones. */
export function refreshNotes(workspace: Workspace): string[] {
  const members = currentBaseline(workspace.store)?.members ?? [];
  if (rollingRule(workspace) || !members.some(({ kind }) => kind === 'previous')) return [];
  const rule = members.map(memberName);
  return [
    `A refresh fixes the baseline, where "${rule.join(', ')}" takes up the new judge by itself as runs are added. To let it move again: ${workspace.command('baseline', 'set', ...rule)}`,
  ];
}
