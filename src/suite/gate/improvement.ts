import type { Comparison } from '../../query/frame.js';
import { gateStatistic, regressionTest } from '../../stats/gate.js';
import type { Gate } from '../statistics/statistic.js';
import { alignColumns, dropOf, meanChanges, panelOf, reachesMinEffect, turnedRound } from './changes.js';

/** No column of a quiet night needs to be tested where none is this many standard deviations up. */
const WORTH_TESTING = 1.5;

/** The columns that got better beyond noise, the clearest first: the gate with every direction turned round. */
export function improvedColumns(comparison: Comparison, gate: Gate): string[] {
  const turned = turnedRound(alignColumns(comparison, gate.columns));
  const panel = panelOf(turned);
  if (gateStatistic(panel) < WORTH_TESTING) return [];
  const { adjusted, composite } = regressionTest(panel, { draws: gate.permutations, seed: gate.seed });
  const gains = meanChanges(turned).filter((gain) => dropOf(gain) > 0 && reachesMinEffect(gain, gate));
  const alone = gains.filter(
    ({ name }) => adjusted[turned.findIndex(({ column }) => column.name === name)]! <= gate.alpha,
  );
  // Where only the columns together are significant, those whose own interval excludes 0 are named.
  const together =
    composite <= gate.alpha ? gains.filter(({ interval }) => interval && interval[0] * interval[1] > 0) : [];
  return (alone.length > 0 ? alone : together).map(({ name }) => name);
}
