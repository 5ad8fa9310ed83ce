import { formatInteger, formatMinute, plural } from '../../base/format.js';
import { usageLine } from '../phrases.js';
import type { BaselineView, ExtendedBaseline } from '../views.js';
import { hanging, paragraphs, table } from './layout.js';
import type { Style } from './style.js';

export function renderBaseline(view: BaselineView, style: Style): string {
  const { history } = view;
  if (history.length === 0) return 'There is no baseline yet. Set one with "sumdrift baseline set RUN".\n';
  const columns = [{ title: 'set (UTC)' }, { title: 'to', shrinksTo: 20 }, { title: 'why', shrinksTo: 20 }];
  return paragraphs(
    baselineLines(view, style),
    table(
      columns,
      history.map((setting) => [formatMinute(setting.set_at), setting.rule.join(', '), setting.reason]),
      style,
    ),
  );
}

export function renderExtendedBaseline(view: ExtendedBaseline, style: Style): string {
  const documents = plural(view.extended, 'document');
  const spent = usageLine(view.usage);
  const done =
    view.extended === 0
      ? 'The baseline lacks no document, so no call was made.'
      : view.dry_run
        ? `It would summarize and judge ${documents}. No call was made.`
        : `Summarized and judged ${documents}${spent ? `: ${spent}` : ''}.`;
  return paragraphs(hanging('', done, style), baselineLines(view, style));
}

function baselineLines(view: BaselineView, style: Style): string[] {
  const { baseline, rule, age_days: age } = view;
  const fixed = rule.join() === baseline.join();
  const now = fixed ? '' : ` (for the next run: ${baseline.join(', ') || 'none yet'})`;
  const facts =
    age === null
      ? []
      : [`It is ${age === 0 ? 'less than a day' : plural(age, 'day')} old. ${coverage(view)}`];
  const lacking = fixed && view.documents && view.documents.covered < view.documents.total;
  return [
    ...hanging('Baseline: ', `${rule.join(', ')}${now}`, style, style.colors.bold),
    ...facts.flatMap((fact) => hanging('', fact.trim(), style)),
    ...(lacking ? [`${style.colors.bold('Next: ')}Add the others: sumdrift baseline extend`] : []),
  ];
}

function coverage({ documents, documents_reason: reason }: BaselineView): string {
  if (!documents) return reason ? `How many of today's documents it covers is unknown: ${reason}.` : '';
  const { total, covered, added, edited } = documents;
  const others = [
    added > 0 && `${formatInteger(added)} new`,
    edited > 0 && `${formatInteger(edited)} edited`,
  ].filter(Boolean);
  const share = covered === total ? 'all' : formatInteger(covered);
  return `It covers ${share} of today's ${plural(total, 'document')}${others.length > 0 ? ` (${others.join(', ')})` : ''}.`;
}
