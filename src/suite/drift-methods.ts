import { walkSorted } from '../stats/ecdf.js';
import type { DriftMethod } from './drift-method.js';

/** Every built-in drift method. Each is a statistic too. */
export const DRIFT_METHODS: readonly DriftMethod[] = [
  {
    name: 'ed',
    description: 'the energy distance',
    kinds: ['numerical'],
    gives: 'distance',
    threshold: 0.1,
    compute({ sorted: a }, { sorted: b }) {
      let [area, gap, last] = [0, 0, 0];
      walkSorted(a, b, (value, i, j) => {
        area += gap ** 2 * (value - last);
        [gap, last] = [i / a.length - j / b.length, value];
      });
      return Math.sqrt(2 * area);
    },
  },
];
