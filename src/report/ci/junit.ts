import { clip } from '../../base/format.js';
import type { TestResult, Verdict } from '../../store/verdict.js';
import {
  blamedOnJudge,
  changeLine,
  type NoVerdict,
  type Outcome,
  rowParts,
  summaryLine,
  type TestPlaces,
  valueAndThreshold,
} from '../outcome.js';
import { causeSentence, comparisonTitle, needsAttention } from '../phrases.js';
import { safe, safeLines } from '../terminal/style.js';
import { findingsOf } from '../verdict-findings.js';
import { whatChangedSentence } from '../what-changed.js';

interface Case {
  classname: string;
  name: string;
  file?: string;
  line?: number;
  /** Absent for a pass. */
  result?: 'failure' | 'error' | 'skipped';
  message: string;
  details: string[];
}

const VERDICT_CASE = {
  classname: 'sumdrift.verdict',
  name: 'the verdict is conclusive',
  result: 'error',
} as const;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const LINE_LENGTH = 1000;

/** One case a test. Whatever keeps the verdict from passing is a failure or an error here too. */
export function renderJunit(outcome: Outcome, places: TestPlaces = new Map()): string {
  const verdict = outcome.status === 'stopped' ? undefined : outcome;
  const cases = outcome.status === 'stopped' ? [noVerdictCase(outcome)] : casesOf(outcome, places);
  const count = (result: Case['result']): number => cases.filter((one) => one.result === result).length;
  const totals = {
    name: 'sumdrift',
    tests: cases.length,
    failures: count('failure'),
    errors: count('error'),
    time: 0,
  };
  const properties = Object.entries({
    status: outcome.status,
    cause: verdict?.cause,
    experiment: verdict?.experiment,
    baseline: verdict?.baseline.join(', '),
  }).filter(([, value]) => value);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes(totals)}>`,
    `  <testsuite${attributes({ ...totals, skipped: count('skipped'), timestamp: verdict?.created_at.slice(0, 19) })}>`,
    '    <properties>',
    ...properties.map(([name, value]) => `      <property${attributes({ name, value })}/>`),
    '    </properties>',
    ...cases.map(renderCase),
    ...(verdict ? [`    <system-out>${text(overview(verdict).join('\n'))}</system-out>`] : []),
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}

function noVerdictCase({ problem, remedy }: NoVerdict): Case {
  return { ...VERDICT_CASE, message: `No verdict: ${problem}`, details: remedy.split('\n') };
}

function casesOf(verdict: Verdict, places: TestPlaces): Case[] {
  const cases = verdict.tests.map((test) => testCase(test, verdict, places));
  if (verdict.status !== 'inconclusive') return cases;
  const message = `Inconclusive. ${verdict.doubts[0] ?? causeSentence(verdict) ?? ''}`;
  return [{ ...VERDICT_CASE, message, details: overview(verdict) }, ...cases];
}

function overview(verdict: Verdict): string[] {
  return [
    `${verdict.status}: ${comparisonTitle(verdict)}`,
    summaryLine(verdict),
    whatChangedSentence(verdict) ?? [],
    findingsOf(verdict),
    causeSentence(verdict) ?? [],
    verdict.doubts,
    verdict.notes,
    verdict.advice,
  ].flat();
}

function testCase(test: TestResult, verdict: Verdict, places: TestPlaces): Case {
  const results = {
    failed: 'failure',
    errored: 'error',
    skipped: 'skipped',
    warned: undefined,
    passed: undefined,
  } as const;
  const details = [
    (test.status === 'failed' && causeSentence(verdict)) || [],
    test.spec.description ? `Expected: ${test.spec.description}` : [],
    (test.columns ?? []).slice(0, 20).map(changeLine),
    ...(test.notable_rows ?? []).map((row) => [
      `Row ${row.id}`,
      ...rowParts(row).map(([label, value]) => `  ${label}: ${value}`),
    ]),
  ];
  return {
    classname: 'sumdrift.tests',
    name: test.name,
    ...places.get(test.name),
    result: blamedOnJudge(test, verdict) ? 'error' : results[test.status],
    message: `${test.status === 'warned' ? 'Warning: ' : ''}${valueAndThreshold(test)}`,
    details: needsAttention(test) ? details.flat() : [],
  };
}

function renderCase({ result, message, details, ...identity }: Case): string {
  // GitLab shows an element's text and not its message, so the text starts with the message.
  const lines = [message, ...details].map((line) => clip(safe(line), LINE_LENGTH));
  const body = text(lines.join('\n'));
  const inner = !result
    ? `<system-out>${body}</system-out>`
    : result === 'skipped'
      ? `<skipped${attributes({ message: lines[0] })}/>`
      : `<${result}${attributes({ message: lines[0], type: result === 'error' ? 'inconclusive' : 'failed' })}>${body}</${result}>`;
  return `    <testcase${attributes({ ...identity, time: 0 })}>\n      ${inner}\n    </testcase>`;
}

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${text(safe(String(value)))}"`))
    .join('');
}

function text(value: string): string {
  return (
    safeLines(value)
      // XML 1.0 has no way to write these.
      .replace(/[\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD')
      // GitLab and Jenkins would publish the file that follows.
      .replaceAll('[[ATTACHMENT|', '[[ATTACHMENT |')
      .replace(/[&<>"]/g, (character) => ENTITIES[character]!)
  );
}
