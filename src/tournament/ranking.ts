/** The rules of a tournament, applied to runs that exist. */
import { STATUS_COLUMN, TOTAL_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { TEXT_METRICS } from '../base/metrics.js';
import { flagQuery } from '../query/flag-query.js';
import type { Shape } from '../query/frame.js';
import type { Query } from '../query/query.js';
import { quoteColumn } from '../query/syntax.js';
import { isNull } from '../query/values.js';
import { retryableRows } from '../run/assemble.js';
import type { TournamentRecord } from '../store/tournaments.js';
import { evaluateSuite } from '../suite/evaluate.js';
import type { PlannedTest } from '../suite/plan.js';
import { comparabilityNotes } from '../verdict/comparability.js';
import { maxUnscoredShare } from '../verdict/unscored.js';
import { type LoadedRun, loadFrame, type OpenRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { lead, planConstraint, type Standing, standingOf, withinNoise } from './constraints.js';
import type { Bout, Contender, TournamentResult } from './result.js';

export type Settings = TournamentRecord['settings'];

interface Rules {
  objective: Query;
  minimize: boolean;
  constraints: PlannedTest[];
}

function usualObjective({ fields }: Shape): string {
  const scores = fields.map(({ name }) => name).filter((name) => name.endsWith('_score'));
  if (scores.includes(TOTAL_COLUMN)) return TOTAL_COLUMN;
  if (scores.length === 1) return quoteColumn(scores[0]!);
  throw new InputError({
    problem: `the runs have no ${TOTAL_COLUMN} to rank them by`,
    remedy: `Give an --objective. Their scores are: ${scores.join(', ') || 'none'}.`,
  });
}

export function rulesFor(
  shape: Shape,
  { objective = usualObjective(shape), minimize = false, constraints }: Settings,
): Rules {
  const query = flagQuery('--objective', { select: objective }, shape);
  if (query.type === 'string')
    throw new InputError({
      place: '--objective',
      problem: `${objective} is text, which has no mean`,
      remedy: 'Name a numeric column or expression.',
    });
  const floors = TEXT_METRICS.map((metric) => `${metric}_score`).filter((column) =>
    shape.fields.some(({ name }) => name === column),
  );
  return {
    objective: query,
    minimize,
    constraints: (constraints ?? floors.map((column) => `p10(${column}) > 1`)).map((text) =>
      planConstraint(text, shape),
    ),
  };
}

interface Entrant extends LoadedRun {
  standing: Standing;
  contender: Contender;
}

export async function conclude(
  workspace: Workspace,
  runs: readonly OpenRun[],
  settings: Settings,
  byApp: boolean,
): Promise<TournamentResult> {
  const rules = rulesFor(runs[0]!, settings);
  const constraints = rules.constraints.map(({ spec }) => spec.name);
  const unscoredLimit = maxUnscoredShare(workspace, {});
  const entrants: Entrant[] = [];
  for (const run of runs)
    entrants.push(
      await enter(
        run,
        byApp ? run.meta!.app!.name : run.name,
        rulesFor(run, { ...settings, constraints }),
        unscoredLimit,
      ),
    );

  excludeIncomplete(entrants, unscoredLimit);

  const sign = rules.minimize ? -1 : 1;
  const merit = ({ standing }: Entrant): number => sign * (standing.mean ?? -sign * Infinity);
  let holder: Entrant | undefined;
  const bouts = entrants.map((entrant): Bout => {
    const change = holder && lead(entrant.standing, holder.standing);
    const outcome = !entrant.contender.viable
      ? 'excluded'
      : !holder || merit(entrant) > merit(holder)
        ? 'takes_hill'
        : 'loses';
    const bout = {
      challenger: entrant.contender.name,
      holder: holder?.contender.name ?? null,
      outcome,
      difference: change?.change ?? null,
      interval: change?.interval ?? null,
      within_noise: holder !== undefined && withinNoise(change),
    } as const;
    if (outcome === 'takes_hill') holder = entrant;
    return bout;
  });
  const ranked = entrants.toSorted(
    (a, b) => Number(b.contender.viable) - Number(a.contender.viable) || merit(b) - merit(a) || 0,
  );
  const [winner, second] = ranked.filter(({ contender }) => contender.viable);
  // An outage must not decide the contest.
  const waiting = entrants.filter(
    ({ run, contender }) =>
      byApp && !contender.viable && retryableRows(run.meta!) > 0 && !brokeARule(contender, constraints),
  );
  const promoted = winner !== undefined && waiting.length === 0 && settings.promote === true;

  const notes = (await comparabilityNotes(entrants[0]!, entrants.slice(1))).filter(
    (note) => !note.startsWith("The app's endpoint"),
  );
  if (waiting.length > 0)
    notes.push(
      `Calls failed for ${waiting.map(({ contender }) => contender.name).join(', ')}, so this result is not final.`,
    );
  else if (winner && byApp && winner.run.meta!.app!.fingerprint !== workspace.app().meta.fingerprint)
    notes.push(`"sumdrift run" uses the first app of the config, which is not ${winner.contender.name}.`);
  const unknown =
    waiting.length > 0 || (!winner && entrants.some(({ contender }) => !brokeARule(contender, constraints)));
  const advice =
    waiting.length > 0
      ? [`Retry the rows that failed: ${workspace.command('tournament', '--resume')}`]
      : winner && !promoted
        ? [`Make it the baseline: ${workspace.command('baseline', 'set', winner.run.name)}`]
        : [];
  return {
    status: unknown ? 'inconclusive' : winner ? 'passed' : 'failed',
    winner: winner?.contender.name ?? null,
    runner_up: second?.contender.name ?? null,
    within_noise: second !== undefined && withinNoise(lead(winner!.standing, second.standing)),
    promoted,
    objective: rules.objective.select,
    minimize: rules.minimize,
    constraints,
    bouts,
    contenders: ranked.map(({ contender }) => contender),
    notes,
    advice,
  };
}

/** As against being excluded for what is not known of it. */
function brokeARule({ excluded_by }: Contender, constraints: readonly string[]): boolean {
  return excluded_by.some(({ constraint, value }) => value !== null && constraints.includes(constraint));
}

/** Means over different documents cannot be compared, so a run must have nearly all that any has. */
function excludeIncomplete(entrants: readonly Entrant[], limit: number): void {
  const withIds = entrants.filter(({ frame }) => frame.rowId.length > 0);
  const documents = new Set(withIds.flatMap(({ frame }) => frame.ids)).size;
  for (const { frame, contender } of withIds) {
    const lacking = 1 - frame.length / documents;
    if (lacking <= limit + 1e-9) continue;
    contender.viable = false;
    contender.excluded_by.push({ constraint: `share of documents lacking <= ${limit}`, value: lacking });
  }
}

async function enter(run: OpenRun, name: string, rules: Rules, unscoredLimit: number): Promise<Entrant> {
  const frame = await loadFrame(run, [
    STATUS_COLUMN,
    ...rules.objective.columns.experiment,
    ...rules.constraints.flatMap((test) => test.columns),
  ]);
  const standing = standingOf(frame, rules.objective);
  const broken = evaluateSuite(rules.constraints, { experiment: frame, baselines: [] }).tests.filter(
    ({ status }) => status !== 'passed',
  );
  const excluded_by = broken.map((test) => ({
    constraint: test.name,
    value: typeof test.value === 'number' ? test.value : null,
  }));
  // Else an app could win by refusing the hard documents, or by summaries that the judge refuses to score.
  const scores = rules.constraints
    .flatMap((test) => test.columns)
    .filter((column) => column.endsWith('_score'));
  const needed = [standing.values, ...scores.map((column) => frame.numbers(column))];
  const unscored =
    standing.values.filter((_, row) => needed.some((values) => isNull(values[row]))).length / frame.length;
  if (unscored > unscoredLimit + 1e-9 || standing.mean === null)
    excluded_by.push({ constraint: `unscored share <= ${unscoredLimit}`, value: unscored });
  const { meta } = run;
  const facts = {
    model: meta?.app?.model || null,
    cost: meta?.usage?.app.cost ?? null,
    latency_ms: meta?.means.summary_latency_ms ?? null,
  };
  return {
    run,
    frame,
    standing,
    contender: {
      name,
      run: run.name,
      score: standing.mean,
      ...facts,
      viable: excluded_by.length === 0,
      excluded_by,
    },
  };
}
