import { formatInteger, formatMinute, plural } from '../../base/format.js';
import type { RunList } from '../../run/list-runs.js';
import type { History } from '../../workspace/history.js';
import { historySection } from './history.js';
import { html } from './markup.js';
import { badge, lead, name, scrolling } from './parts.js';
import { renderPage, type Section } from './shell.js';

/** `home` is relative, so that the dashboard also works below a path of a proxy. */
export function runAddress(home: string, id: string): string {
  return `${home}runs/${encodeURIComponent(id)}`;
}

export function rowsAddress(home: string, id: string): string {
  return `${runAddress(home, id)}/rows`;
}

export function runsSection(
  { runs, total }: RunList,
  home: string,
  current?: string | null,
): Section | undefined {
  if (runs.length === 0) return undefined;
  const lines = runs.map(
    (run) =>
      html`<tr>
        <th scope="row">
          <a href="${runAddress(home, run.id)}" aria-current="${String(run.id === current)}"
            >${name(run.name)}</a
          >
          ${(['baseline', 'rejudged', 'tournament'] as const).map((kind) => (run[kind] ? html`<span class="tag">${kind}</span> ` : undefined))}
        </th>
        <td>${run.verdict ? badge(run.verdict) : badge('skipped', run.tried ? 'a try' : 'not tested')}</td>
        <td>${run.app && name(run.app.name)}</td>
        <td><a href="${rowsAddress(home, run.id)}">${plural(run.rows, 'row')}</a></td>
        <td>${formatMinute(run.closed_at)}</td>
      </tr>`,
  );
  return {
    id: 'runs',
    title: 'Runs',
    intro: total > runs.length && `The latest ${runs.length} of ${formatInteger(total)}.`,
    body: scrolling(
      'Runs',
      html`<table class="runs">
        <thead>
          <tr>
            ${['Run', 'Verdict', 'App', 'Rows', 'Stored (UTC)'].map((title) => html`<th scope="col">${title}</th>`)}
          </tr>
        </thead>
        <tbody>
          ${lines}
        </tbody>
      </table>`,
    ),
  };
}

export interface UntestedRun {
  /** Absent where the store has no verdict at all. */
  run?: string;
  /** The command that produces a verdict. */
  command: string;
  home: string;
  history?: History;
  runs?: Section;
  rowsLink?: string;
}

export function renderUntestedPage({ run, command, home, history, runs, rowsLink }: UntestedRun): string {
  const headline = run === undefined ? 'There is no verdict yet' : 'This run has not been tested';
  return renderPage({
    title: run ?? headline,
    lead: lead({
      status: 'skipped',
      word: 'no verdict',
      subject: run !== undefined && html`<b>${name(run)}</b>`,
      headline,
      body: html`<p class="cause">Get one with:</p>
        <div class="command"><code>${command}</code></div>`,
    }),
    sections: [historySection(history), runs],
    home,
    rowsLink,
  });
}
