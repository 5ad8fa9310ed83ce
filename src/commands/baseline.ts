import type { BaselineView } from '../report/views.js';
import { baselineHistory, memberName } from '../store/baseline.js';
import { Workspace, type WorkspaceOptions } from '../workspace/workspace.js';
import { checkOptions, workspaceOptions } from './options.js';

export async function showBaseline(options: WorkspaceOptions = {}): Promise<BaselineView> {
  checkOptions(workspaceOptions, options);
  const workspace = new Workspace(options);
  const history = baselineHistory(workspace.store).map(({ set_at, reason, members }) => ({
    set_at,
    reason,
    rule: members.map(memberName),
  }));
  const runs = (await workspace.catalog()).baselines(undefined);
  return {
    baseline: runs.map(({ name }) => name),
    rule: history.at(-1)?.rule ?? [],
    history: history.reverse(),
  };
}
