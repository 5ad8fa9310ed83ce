import { InputError } from '../base/errors.js';
import type { Shape } from './frame.js';
import { checkQuery, type Query } from './query.js';

/** An expression from the command line: a filter on all rows, or what to select. */
export function flagQuery(
  flag: string,
  text: { select?: string; filter?: string },
  experiment: Shape,
  baselines: readonly Shape[] = [],
): Query {
  const query = checkQuery(
    { select: text.select ?? 'true', filter: text.filter },
    experiment,
    baselines,
    (_, problem, remedy) => new InputError({ place: flag, problem, remedy }),
  );
  if (query.reads === 'experiment' || baselines.length > 0) return query;
  throw new InputError({
    place: flag,
    problem: 'it names {BASELINE}, and there is none here',
    remedy: "Use the run's own columns, or give --baseline.",
  });
}
