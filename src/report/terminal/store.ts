import { TOTAL_COLUMN } from '../../base/columns.js';
import { formatInteger, formatMinute, plural } from '../../base/format.js';
import type { RunList } from '../../run/list-runs.js';
import { type RunMeta, unscoredRows } from '../../store/run-meta.js';
import { formatFixed } from '../numbers.js';
import { usageLine } from '../phrases.js';
import { hanging, paragraphs, table } from './layout.js';
import { safe, type Style } from './style.js';
import { paintStatus } from './verdict.js';

export function renderRuns({ runs, total, unfinished }: RunList, style: Style): string {
  const columns = [
    { title: '  name', shrinksTo: 20 },
    { title: 'id' },
    { title: 'closed (UTC)' },
    { title: 'rows', right: true },
    { title: 'total', right: true },
    { title: 'verdict' },
  ];
  const rows = runs.map((run) => [
    `${run.baseline ? '*' : ' '} ${run.name}`,
    run.id.slice(0, 6),
    formatMinute(run.closed_at),
    formatInteger(run.rows),
    formatFixed(run.means[TOTAL_COLUMN]),
    run.verdict ? { text: run.verdict, paint: paintStatus(run.verdict, style) } : run.tried ? 'a try' : '-',
  ]);
  const legend = [
    ...(runs.some((run) => run.baseline) ? ['* baseline'] : []),
    ...(total > runs.length ? [`${formatInteger(total - runs.length)} older not shown; raise --limit`] : []),
  ];
  return paragraphs(
    runs.length > 0 ? table(columns, rows, style) : ['No runs. Make one with "sumdrift run".'],
    legend.length > 0 ? [style.colors.dim(legend.join('; '))] : [],
    unfinished.map(({ name, running, advice }) =>
      safe(running ? `${name} is running.` : `${name} is unfinished. ${advice}`),
    ),
  );
}

export function renderStored(run: RunMeta, style: Style, becameBaseline = false): string {
  const unscored = unscoredRows(run);
  const facts = [
    `${plural(run.rows, 'row')}${unscored ? `, ${formatInteger(unscored)} unscored` : ''}`,
    usageLine(run.usage),
  ].filter(Boolean);
  return paragraphs(
    hanging(
      '',
      `Stored ${run.name} (${run.id}): ${facts.join('; ')}.${becameBaseline ? ' It is now the baseline.' : ''}`,
      style,
    ),
  );
}
