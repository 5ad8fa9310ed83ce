import { gateOf, statusCounts, valueOf } from '../phrases.js';
import type { DemoResult, DemoStep } from '../views.js';
import { hanging, paragraphs } from './layout.js';
import { safe, type Style } from './style.js';
import { paintStatus, renderVerdict } from './verdict.js';

export const DEMO_INTRO =
  'A week of nightly runs, offline. The builtin endpoint stands in for the app and\nthe judge; it is no LLM.\n\n';

export function renderDemoStep({ day, story, verdict }: DemoStep, style: Style): string {
  const heading = hanging(`Day ${day}  `, story, style, style.colors.bold);
  if (verdict.status !== 'passed') return `${paragraphs(heading)}\n${renderVerdict(verdict, style)}\n`;
  const gate = gateOf(verdict);
  const facts = `${statusCounts(verdict.tests)}${gate ? `; gate p = ${valueOf(gate)}` : ''}.${verdict.became_baseline ? ' It is now the baseline.' : ''}`;
  return paragraphs([...heading, ...hanging('       PASSED  ', facts, style, paintStatus('passed', style))]);
}

export function renderDemoEnd({ folder, store, report }: DemoResult & { report: string }): string {
  return `\nThe store is ${safe(store)}\nLook around: cd ${safe(folder)} && sumdrift runs\nOpen the report of day 7: ${safe(report)}\n`;
}
