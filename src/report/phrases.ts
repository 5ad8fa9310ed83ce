import { DECLINED_COLUMN, TOTAL_COLUMN } from '../base/columns.js';
import { formatInteger } from '../base/format.js';
import type { RunUsage } from '../store/run-meta.js';
import type { JudgeCheck, TestResult, TestStatus, Verdict } from '../store/verdict.js';
import { formatCost, formatFixed, formatNearThreshold, formatNumber, formatSigned } from './numbers.js';

/** Most in need of attention first. */
export const STATUS_ORDER: readonly TestStatus[] = ['failed', 'errored', 'warned', 'passed', 'skipped'];

export const STATUS_MARKS: Record<TestStatus, string> = {
  failed: '✗',
  errored: '?',
  warned: '!',
  passed: '✓',
  skipped: '-',
};

export function byUrgency(tests: readonly TestResult[]): TestResult[] {
  return tests.toSorted((a, b) => STATUS_ORDER.indexOf(a.status) - STATUS_ORDER.indexOf(b.status));
}

export function needsAttention({ status }: { status: TestStatus }): boolean {
  return status !== 'passed' && status !== 'skipped';
}

/** "2 failed, 19 passed". */
export function statusCounts(tests: readonly { status: TestStatus }[]): string {
  const counts = STATUS_ORDER.map(
    (status) => [status, tests.filter((test) => test.status === status).length] as const,
  );
  return (
    counts.flatMap(([status, count]) => (count > 0 ? [`${count} ${status}`] : [])).join(', ') || 'no tests'
  );
}

/** "day-07 against day-01". */
export function comparisonTitle({ experiment, baseline }: Pick<Verdict, 'experiment' | 'baseline'>): string {
  return baseline.length > 0
    ? `${experiment} against ${baseline.join(', ')}`
    : `${experiment}, with no baseline`;
}

export function valueOf({ value, spec }: TestResult): string {
  return formatNearThreshold(value, Object.values(spec.assertion.params));
}

/** "800 calls, 512,000 tokens, cost 0.42"; undefined for a run that used only the builtin endpoint. */
export function usageLine(usage: RunUsage | undefined): string | undefined {
  if (!usage || usage.cost === 0) return undefined;
  // An app that is code and reports nothing, with the builtin judge.
  if (usage.estimated_cost === 0 && usage.app.prompt_tokens === null && usage.judge.unmetered_calls === 0)
    return undefined;
  const { app, judge, embeddings, cost } = usage;
  const parts = [app, judge, ...(embeddings ? [embeddings] : [])];
  const tokens = parts.reduce(
    (sum, spend) => sum + (spend.prompt_tokens ?? 0) + (spend.completion_tokens ?? 0),
    0,
  );
  const unmetered = parts.reduce((sum, spend) => sum + spend.unmetered_calls, 0);
  return [
    `${formatInteger(parts.reduce((sum, spend) => sum + spend.calls, 0))} calls`,
    ...(tokens > 0 ? [`${formatInteger(tokens)} tokens`] : []),
    ...(cost === null ? [] : [`cost ${formatCost(cost)}`]),
    ...(unmetered > 0 ? [`${formatInteger(unmetered)} calls reported no usage`] : []),
  ].join(', ');
}

/** The run's spending, and that of its recheck and judge check. */
export function verdictUsageLine({ usage, recheck, judge_check: check }: Verdict): string | undefined {
  const checks = (check?.usage ?? []).flatMap((part) => usageLine(part) ?? []);
  const rechecked = usageLine(recheck?.usage);
  const parts = [
    usageLine(usage),
    rechecked && `the recheck: ${rechecked}`,
    checks.length > 0 && `the judge check: ${checks.join(' and ')}`,
  ];
  return parts.filter(Boolean).join('; ') || undefined;
}

/** The gate's result, where the verdict has a gate. */
export function gateOf({ tests }: Pick<Verdict, 'tests'>): TestResult | undefined {
  return byUrgency(tests).find((test) => test.columns);
}

/** Which way the judge went, and how far in the column that shows it best. */
export function judgeShift({ judge_columns: [top], judge_p }: JudgeCheck): string {
  const way = top!.worse > top!.better ? 'harsher' : 'more lenient';
  return `the judge is ${way} on the baseline's own summaries (${top!.name} ${formatSigned(top!.change)}, p = ${formatNumber(judge_p)})`;
}

/** The outcome of the judge check, in a sentence or two. */
export function causeSentence({ cause, judge_check: check }: Verdict): string | undefined {
  if (!check) return undefined;
  const steady = `scores the baseline's summaries as before (p = ${formatNumber(check.judge_p)})`;
  const app = `(p = ${formatNumber(check.app_p)})`;
  if (cause === 'judge')
    return `Cause: ${judgeShift(check)}. Against the new scores the app is no worse ${app}.`;
  if (cause === 'both')
    return `Cause: both. The app fails against today's scores too ${check.app_test === undefined ? app : `(${check.app_test})`}, and ${judgeShift(check)}.`;
  if (cause === undefined)
    return `The judge ${steady}.${check.app_moved ? ` But against the new scores the run would fail ${app}: chance, or a judge a little more lenient. Watch the next night.` : ''}`;
  return `Cause: the app. The judge ${steady}.${check.app_moved ? '' : ` But against the new scores the run passes ${app}, so this may be chance.`}`;
}

/** For a gate that passed: what it could have missed. */
export function detectionLimit(gate: TestResult): string | undefined {
  const scores = (gate.columns ?? []).filter(({ name }) => name !== TOTAL_COLUMN && name !== DECLINED_COLUMN);
  const columns = scores.length > 0 ? scores : (gate.columns ?? []);
  const drops = columns.flatMap(({ detectable_drop: drop }) => (typeof drop === 'number' ? [drop] : []));
  if (drops.length === 0) return undefined;
  const range = [...new Set([Math.min(...drops), Math.max(...drops)].map(formatFixed))].join(' to ');
  const undetectable = columns.filter(({ detectable_drop: drop }) => drop === null).map(({ name }) => name);
  const any =
    undetectable.length > 0 ? `, and any drop in ${undetectable.join(', ')}, as there are too few rows` : '';
  return `It could have missed a drop of less than ${range} in the mean of one score${any}.`;
}
