import { formatInteger, formatMinute, plural } from '../../base/format.js';
import type { Verdict } from '../../store/verdict.js';
import { causeSentence, gateOf, statusCounts, verdictUsageLine } from '../phrases.js';
import { findingsOf, qualifierOf } from '../verdict-findings.js';
import { whatChangedSentence } from '../what-changed.js';
import { type Html, html } from './markup.js';
import { lead, leadDetails, name } from './parts.js';

/** The verdict, its cause and what to do. */
export function verdictHeader(verdict: Verdict): Html {
  const { rows, baseline, doubts, advice } = verdict;
  const cause = causeSentence(verdict)?.replaceAll('(p = ', '(p\u00a0=\u00a0');
  const facts = [
    statusCounts(verdict.tests),
    `${plural(rows.total, 'row')}${rows.unscored > 0 ? `, ${formatInteger(rows.unscored)} unscored` : ''}`,
    verdictUsageLine(verdict),
    `${formatMinute(verdict.created_at)} UTC`,
  ];
  const notes = [
    ...(verdict.became_baseline ? [`${verdict.experiment} is now the baseline.`] : []),
    ...(verdict.ad_hoc && verdict.experiment_id !== null
      ? [
          "This is a second look, with another baseline, suite or tags. It does not replace the run's own verdict.",
        ]
      : []),
    ...verdict.notes,
  ];
  return lead({
    status: verdict.status,
    subject: html`<b>${name(verdict.experiment)}</b
      >${baseline.length > 0 ? html` against ${name(baseline.join(', '))}` : ', with no baseline'}`,
    headline: headline(verdict),
    ...leadDetails({
      sentences: [whatChangedSentence(verdict) ?? [], findingsOf(verdict), cause ?? []].flat(),
      doubts,
      facts,
      notes,
      advice,
    }),
  });
}

/** It claims no more than the verdict shows: only a failed gate says that summaries are worse. */
function headline(verdict: Verdict): string {
  const { status, cause, tests } = verdict;
  const count = (wanted: string): number => tests.filter((test) => test.status === wanted).length;
  const gate = gateOf(verdict)?.status;
  if (status === 'inconclusive')
    return cause === 'judge' ? 'The judge moved, not the app' : 'This run gives no clear answer';
  const qualifier = qualifierOf(verdict);
  if (qualifier === 'better') return 'The scores got better';
  if (qualifier === 'a trade-off') return 'A trade-off: some scores got better, and others worse';
  if (status === 'passed') {
    if (qualifier) return `Passed, with ${qualifier}`;
    if (verdict.collapsed) return `Passed, but ${plural(verdict.collapsed.ids.length, 'document')} collapsed`;
    if (count('warned') > 0) return `Passed, with ${plural(count('warned'), 'warning')}`;
    return gate === 'passed' ? 'No regression found' : `${plural(count('passed'), 'test')} passed`;
  }
  if (gate !== 'failed') return `${plural(count('failed'), 'test')} failed`;
  if (cause === 'both') return 'The app got worse, and the judge moved';
  return cause === 'app' && verdict.judge_check?.app_moved ? 'The app got worse' : 'The scores got worse';
}
