import { renderUntestedPage, runsSection } from '../../report/html/dashboard.js';
import { renderVerdictPage } from '../../report/html/verdict-page.js';
import type { Verdict } from '../../store/verdict.js';
import { readVerdict, verdictsByRun } from '../../store/verdicts.js';
import { readHistory } from '../../commands/history.js';
import { historyUpTo } from '../../commands/report.js';
import { listStoredRuns } from '../../commands/runs.js';
import { Workspace, type WorkspaceOptions } from '../../workspace/workspace.js';

const RUNS_ON_A_PAGE = 100;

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
const page = (body: string): Reply => ({ status: 200, type: 'text/html', body });

export function problem(status: number, message: string): Reply {
  return json({ format: 1, status: 'error', error: { message } }, status);
}

/** All that the dashboard serves. No part of `route` ever becomes a file's path. */
export async function view(route: string, place: WorkspaceOptions): Promise<Reply> {
  if (route === '/health') return json({ status: 'ok' });
  if (route === '/') return frontPage(place);
  if (route === '/api/history') return json(await readHistory(place));
  if (route === '/api/verdict') {
    const verdict = latestVerdict(new Workspace(place));
    return verdict ? json(verdict) : problem(404, 'There is no verdict yet. Get one with: sumdrift run');
  }
  if (route.startsWith('/runs/')) return runPage(route.slice('/runs/'.length), place);
  return problem(404, 'There is no such page. See /, /api/verdict, /api/history and /health.');
}

function latestVerdict({ store }: Workspace): Verdict | undefined {
  const id = store.list('verdicts', '.json').at(-1);
  return id === undefined ? undefined : readVerdict(store, id);
}

async function frontPage(place: WorkspaceOptions): Promise<Reply> {
  const home = './';
  const workspace = new Workspace(place);
  const verdict = latestVerdict(workspace);
  const list = await listStoredRuns({ ...place, limit: RUNS_ON_A_PAGE });
  const runs = runsSection(list, home, verdict?.experiment_id);
  if (verdict)
    return page(
      renderVerdictPage(verdict, { home, runs, history: await historyUpTo(place, verdict.experiment_id) }),
    );
  return page(
    renderUntestedPage({ command: workspace.command(list.total > 0 ? 'test' : 'run'), home, runs }),
  );
}

async function runPage(id: string, place: WorkspaceOptions): Promise<Reply> {
  const home = '../';
  const list = await listStoredRuns(place);
  const run = list.runs.find((stored) => stored.id === id);
  if (!run) return problem(404, 'The store has no run with this id.');
  const workspace = new Workspace(place);
  const setting = {
    home,
    history: await historyUpTo(place, run.id),
    runs: runsSection({ ...list, runs: list.runs.slice(0, RUNS_ON_A_PAGE) }, home, run.id),
  };
  const outline = (await verdictsByRun(workspace.store)).get(run.id);
  return page(
    outline
      ? renderVerdictPage(readVerdict(workspace.store, outline.id), setting)
      : renderUntestedPage({ ...setting, run: run.name, command: workspace.command('test', run.name) }),
  );
}
