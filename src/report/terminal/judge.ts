import { clip, formatInteger } from '../../base/format.js';
import { type Agreement, MEASURES } from '../../stats/agreement.js';
import { formatFixed, formatNumber, formatSigned, percent } from '../numbers.js';
import { judgeShift } from '../phrases.js';
import type { AuditResult, JudgeCheckResult } from '../views.js';
import { hanging, paragraphs, rightAligned, table } from './layout.js';
import type { Style } from './style.js';
import { changeTable, closingLines, paintStatus } from './verdict.js';

export function renderJudgeCheck(result: JudgeCheckResult, style: Style): string {
  const { judge_moved: moved, rejudged, baseline } = result;
  const finding = moved
    ? judgeShift(result)
    : `the judge scores the summaries of ${baseline.join(', ')} as before (p = ${formatNumber(result.judge_p)})`;
  return paragraphs(
    hanging(
      moved ? 'MOVED  ' : 'STEADY  ',
      finding,
      style,
      paintStatus(moved ? 'inconclusive' : 'passed', style),
    ),
    changeTable(result.judge_columns, style),
    [
      ...hanging(
        '',
        `The new scores are stored as ${rejudged.join(', ')}${result.refreshed ? ', and are now the baseline' : ''}.`,
        style,
      ),
      ...closingLines(result, style),
    ],
  );
}

export function renderAudit(
  { run, labels, metrics, disagreements, notes }: AuditResult,
  style: Style,
): string {
  const range = ({ interval }: Agreement['bias']): { text: string; paint: (text: string) => string } => ({
    text: interval?.map(formatFixed).join('..') ?? '',
    paint: style.colors.dim,
  });
  const rows = metrics.flatMap((metric) => [
    [
      metric.name,
      ...MEASURES.map((name) =>
        name === 'bias' && metric.bias.value !== null
          ? formatSigned(metric.bias.value)
          : formatFixed(metric[name].value),
      ),
    ],
    [
      { text: `  ${formatInteger(metric.pairs)} pairs`, paint: style.colors.dim },
      ...MEASURES.map((name) => range(metric[name])),
    ],
  ]);
  const selves = metrics.flatMap(({ name, self }) =>
    self
      ? [
          [
            name,
            formatInteger(self.pairs),
            percent(self.same),
            formatFixed(self.weighted_kappa.value),
            range(self.weighted_kappa),
          ],
        ]
      : [],
  );
  const accuracies = metrics.flatMap(({ name, balanced_accuracy: accuracy, caught, cleared }) =>
    accuracy === undefined
      ? []
      : hanging(
          '',
          `${name} has a balanced accuracy of ${percent(accuracy)}: it is below 1 for ${percent(caught!)} of the summaries labelled 0, and 1 for ${percent(cleared!)} of those labelled 1.`,
          style,
        ),
  );
  const worst = disagreements.flatMap(({ id, metric, judge, people, summary, reason }) => [
    ...hanging('- ', `${id}, ${metric}: judge ${formatNumber(judge)}, people ${formatNumber(people)}`, style),
    ...(summary ? hanging('  summary: ', clip(summary, 200), style, style.colors.dim) : []),
    ...(reason ? hanging('  judge:   ', clip(reason, 200), style, style.colors.dim) : []),
  ]);
  return paragraphs(
    hanging('', `${run} against ${labels}, with 95% intervals. Bias is the judge minus people.`, style),
    table(
      [{ title: 'metric', shrinksTo: 16 }, ...['Spearman', 'Kendall', 'kappa', 'bias'].map(rightAligned)],
      rows,
      style,
    ),
    accuracies,
    selves.length > 0
      ? table(
          [
            { title: 'the judge against itself', shrinksTo: 24 },
            ...['pairs', 'same', 'kappa', '95%'].map(rightAligned),
          ],
          selves,
          style,
        )
      : [],
    worst.length > 0 ? [style.colors.dim('worst disagreements'), ...worst] : [],
    closingLines({ notes, advice: [] }, style),
  );
}
