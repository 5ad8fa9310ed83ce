import { suggest } from '../base/suggest.js';
import { canScore } from '../builtin/language.js';
import { UNKNOWN_LABEL } from '../config/metrics.js';
import { BUILTIN, type Project } from '../config/project.js';
import type { SuiteFile } from '../config/suite-file.js';
import { BASELINE_SUMMARY, metricsOf } from '../judge/metrics.js';
import type { PlannedTest } from '../suite/plan.js';

/**
 * Applies what the config knows of its own metrics and the columns' types do not show: which labels a classifier can
 * give, that a metric of the baseline's summary has no value without a baseline, and that the builtin judge has none
 * for some metrics outside English.
 */
export function fitToMetrics(tests: readonly PlannedTest[], suite: SuiteFile, project: Project): void {
  for (const { name, labels, inputs } of metricsOf(project)) {
    const reads = (column: string): boolean => column === `${name}_score` || column === `${name}_label`;
    const scored = project.judge.endpoint !== BUILTIN || canScore(name, project.config.language);
    for (const test of tests.filter(({ columns }) => columns.some(reads))) {
      if (inputs?.includes(BASELINE_SUMMARY)) test.needsBaseline = true;
      if ('queries' in test && !scored) test.skipped = `the builtin judge scores ${name} only in English`;
      const category = test.spec.statistic_params?.category;
      const known = labels && [labels.target, labels.nonTarget, UNKNOWN_LABEL];
      const ofLabel =
        'queries' in test && test.queries[0]!.select.replace(/^\{\w+\}\./, '') === `${name}_label`;
      if (!known || !ofLabel || typeof category !== 'string' || known.includes(category)) continue;
      const { path } = suite.tests.find(({ spec }) => spec === test.spec)!;
      throw suite.file.error(
        [...path, 'statistic_params', 'category'],
        `${name}_label is never "${category}"`,
        suggest(category, known, 'labels'),
      );
    }
  }
}
