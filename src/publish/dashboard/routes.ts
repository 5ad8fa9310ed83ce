import { renderBadQueryPage, renderRowsPage } from '../../report/html/all-rows/page.js';
import { renderUntestedPage, rowsAddress, runsSection } from '../../report/html/dashboard.js';
import { renderTryPage } from '../../report/html/try-page.js';
import { renderVerdictPage } from '../../report/html/verdict-page.js';
import { runListOf } from '../../run/list-runs.js';
import type { Verdict } from '../../store/verdict.js';
import { readVerdict, verdictsByRun } from '../../store/verdicts.js';
import { concludeTry } from '../../try/conclude.js';
import { historyOf } from '../../workspace/history.js';
import { findRows } from '../../workspace/row-browser/find.js';
import { BadQuery } from '../../workspace/row-browser/query.js';
import { openRowSource } from '../../workspace/row-browser/source.js';
import type { Workspace } from '../../workspace/workspace.js';
import { historyUpTo } from '../html-report.js';

const RUNS_PER_PAGE = 100;
const NO_SUCH_RUN = 'The store has no run with this id.';

export interface Reply {
  status: number;
  type: 'text/html' | 'application/json';
  body: string;
}

const json = (value: unknown, status = 200): Reply => ({
  status,
  type: 'application/json',
  body: `${JSON.stringify(value)}\n`,
});
const page = (body: string, status = 200): Reply => ({ status, type: 'text/html', body });

export function problem(status: number, message: string): Reply {
  return json({ format: 1, status: 'error', error: { message } }, status);
}

/** All that the dashboard serves. No part of `route` ever becomes a file's path. */
export async function view(route: string, query: URLSearchParams, workspace: Workspace): Promise<Reply> {
  if (route === '/health') return json({ status: 'ok' });
  if (route === '/') return frontPage(workspace);
  if (route === '/api/history') return json(await historyOf(workspace));
  if (route === '/api/verdict') {
    const verdict = latestVerdict(workspace);
    return verdict ? json(verdict) : problem(404, 'There is no verdict yet. Get one with: sumdrift run');
  }
  const rowsOf = /^\/runs\/([^/]+)\/rows$/.exec(route)?.[1];
  if (rowsOf !== undefined) return rowsPage(rowsOf, query, workspace);
  if (route.startsWith('/runs/')) return runPage(route.slice('/runs/'.length), workspace);
  return problem(404, 'There is no such page. See /, /api/verdict, /api/history and /health.');
}

function latestVerdict({ store }: Workspace): Verdict | undefined {
  const id = store.list('verdicts', '.json').at(-1);
  return id === undefined ? undefined : readVerdict(store, id);
}

async function frontPage(workspace: Workspace): Promise<Reply> {
  const home = './';
  const verdict = latestVerdict(workspace);
  const list = await runListOf(workspace, { limit: RUNS_PER_PAGE });
  const runs = runsSection(list, home, verdict?.experiment_id);
  const stored = (await workspace.catalog()).runs.find(({ id }) => id === verdict?.experiment_id);
  if (verdict)
    return page(
      renderVerdictPage(verdict, {
        home,
        runs,
        rowsLink: stored && rowsAddress(home, stored.id),
        history: await historyUpTo(workspace, verdict.experiment_id),
      }),
    );
  return page(
    renderUntestedPage({ command: workspace.command(list.total > 0 ? 'test' : 'run'), home, runs }),
  );
}

async function runPage(id: string, workspace: Workspace): Promise<Reply> {
  const home = '../';
  const list = await runListOf(workspace);
  const run = list.runs.find((stored) => stored.id === id);
  if (!run) return problem(404, NO_SUCH_RUN);
  const setting = {
    home,
    rowsLink: rowsAddress(home, run.id),
    history: await historyUpTo(workspace, run.id),
    runs: runsSection({ ...list, runs: list.runs.slice(0, RUNS_PER_PAGE) }, home, run.id),
  };
  if (run.tried) return page(renderTryPage(await concludeTry(workspace, run), setting));
  const outline = (await verdictsByRun(workspace.store)).get(run.id);
  return page(
    outline
      ? renderVerdictPage(readVerdict(workspace.store, outline.id), setting)
      : renderUntestedPage({ ...setting, run: run.name, command: workspace.command('test', run.name) }),
  );
}

async function rowsPage(id: string, query: URLSearchParams, workspace: Workspace): Promise<Reply> {
  const home = '../../';
  const run = (await runListOf(workspace)).runs.find((stored) => stored.id === id);
  if (!run) return problem(404, NO_SUCH_RUN);
  const source = await openRowSource(workspace, run);
  try {
    return page(renderRowsPage(source, await findRows(source, query), home));
  } catch (error) {
    if (!(error instanceof BadQuery)) throw error;
    return page(renderBadQueryPage(source, error, home), 400);
  }
}
