/** The words that the terminal and the page share for a drift report. */
import { clip, formatInteger, formatMinute, plural } from '../../base/format.js';
import type { BySide, ColumnDrift, DriftReport, JointDrift, LeftOut } from '../../drift/result.js';
import { formatNearThreshold, formatNumber, percent } from '../numbers.js';

export const DRIFT_WORDS = { failed: 'drift', passed: 'no drift', inconclusive: 'cannot tell' } as const;
const CORRECTION_NAMES = {
  holm: 'Holm',
  'benjamini-hochberg': 'Benjamini-Hochberg',
  bonferroni: 'Bonferroni',
};
const LEFT_OUT: Record<LeftOut['why'], string> = {
  id: 'ids',
  timestamp: 'timestamps',
  list: 'lists',
  empty: 'no values',
  excluded: 'excluded',
};
/** A share of duplicates is worth a line when it is this much above the baseline's. */
const MORE_DUPLICATES = 0.05;
const NAMES_SHOWN = 5;

/** A report can pass, by the share of its columns, although some of them drifted. It then does not look green. */
export function overallResult({ status, dataset }: DriftReport): {
  word: string;
  tone: DriftReport['status'];
} {
  return status === 'passed' && dataset.drifted_columns > 0
    ? { word: 'some drift', tone: 'inconclusive' }
    : { word: DRIFT_WORDS[status], tone: status };
}

export function driftHeadline({ dataset, columns, mmd }: DriftReport): string {
  const count = `${formatInteger(dataset.drifted_columns)} of ${plural(columns.length, 'column')} drifted`;
  if (dataset.drifted_columns > 0) return count;
  if (mmd?.drifted)
    return `Drift in ${mmd.columns.length > 1 ? 'the columns taken together' : mmd.columns[0]}`;
  if (columns.length === 0)
    return mmd?.drifted === false ? `No drift in ${mmd.columns.join(', ')}` : 'There is nothing to compare';
  return dataset.share === null ? 'No column could be compared' : count;
}

/** The rest of the headline. Empty where no column drifted. */
export function driftedNames({ columns }: DriftReport): string {
  return firstNames(columns.filter(({ drifted }) => drifted).map(({ name }) => name));
}

function firstNames(names: readonly string[]): string {
  const more = names.length - NAMES_SHOWN;
  const shown = names.slice(0, NAMES_SHOWN).map((name) => clip(name, 60));
  return `${shown.join(', ')}${more > 0 ? ` and ${formatInteger(more)} more` : ''}`;
}

/** What follows the headline: how each rule came out. */
export function ruleSentences(report: DriftReport): string[] {
  const sentences = [shareSentence(report), missingSentence(report), report.mmd && mmdSentence(report.mmd)];
  return sentences.filter((sentence) => sentence !== undefined);
}

function missingSentence({ columns, drifted, dataset }: DriftReport): string | undefined {
  const changes = columns.flatMap(({ name, missing_share: share }) =>
    share ? `${clip(name, 30)} (${percent(share.baseline)} to ${percent(share.experiment)})` : [],
  );
  if (changes.length === 0) return undefined;
  const decides = drifted === dataset.drifted ? '' : ' That never passes, however few columns drifted.';
  return `The share of missing values changed in ${firstNames(changes)}.${decides}`;
}

function shareSentence({ dataset, columns, mmd }: DriftReport): string | undefined {
  const { share, drift_share: needed, unknown_columns: unknown, drifted } = dataset;
  if (share === null) return undefined;
  const subject =
    mmd?.drifted && dataset.drifted_columns === 0
      ? `One by one, ${formatInteger(dataset.drifted_columns)} of ${plural(columns.length, 'column')} drifted. That`
      : 'That';
  const rule = `${subject} is ${percent(share)}, and the dataset drifts from ${needed > 0 ? percent(needed) : 'one column'}.`;
  if (unknown === 0) return rule;
  const most = percent(share + unknown / columns.length);
  return `${rule} ${plural(unknown, 'column')} could not be compared${drifted === null ? `, so it could be ${most}` : ''}.`;
}

function mmdSentence({ columns, p_value: p, threshold, drifted, reason }: JointDrift): string {
  const answer =
    p === null
      ? `cannot tell: ${reason}`
      : `${drifted ? 'drift' : 'no drift'}, p = ${formatNearThreshold(p, [threshold])} (drift below ${threshold})`;
  return `MMD over ${columns.join(', ')}: ${answer}.`;
}

export function sizeFacts({ rows, window }: DriftReport): string[] {
  const span =
    window?.from && window.to ? [`${formatMinute(window.from)} to ${formatMinute(window.to)} UTC`] : [];
  return [`${plural(rows.experiment, 'row')} against ${formatInteger(rows.baseline)}`, ...span];
}

/** Target and prediction, then the drifted, then those with an unknown result. */
export function inDisplayOrder(columns: readonly ColumnDrift[]): ColumnDrift[] {
  const rank = ({ role, drifted }: ColumnDrift): number =>
    role ? 0 : drifted ? 1 : drifted === null ? 2 : 3;
  return columns.toSorted((a, b) => rank(a) - rank(b));
}

/** The method, number and rule that decided a column, as cells of the table. */
export function decidingCells(column: ColumnDrift): { method: string; score: string; rule: string } {
  const { method, gives, score, adjusted, threshold, significance, missing_share: missing } = column;
  if (missing)
    return {
      method: 'missing',
      score: percent(missing.experiment),
      rule: `was ${percent(missing.baseline)}`,
    };
  if (significance && !column.drifted) {
    const { adjusted: p, alpha } = significance;
    return {
      method: significance.method,
      score: formatNearThreshold(p, [alpha]),
      rule: `p < ${formatNumber(alpha)}`,
    };
  }
  const sign = gives && score !== null && { p_value: 'p <', distance: '>=', roc_auc: 'AUC >' }[gives];
  return {
    method: method ?? '-',
    score: formatNearThreshold(adjusted ?? score, [threshold]),
    rule: sign ? `${sign} ${formatNumber(threshold)}` : '-',
  };
}

export function driftNotes({ left_out: leftOut, correction, alpha, columns, notes }: DriftReport): string[] {
  const groups = Object.entries(LEFT_OUT).flatMap(([why, words]) => {
    const names = leftOut.filter((column) => column.why === why).map(({ name }) => name);
    return names.length > 0 ? [`${names.join(', ')} (${words})`] : [];
  });
  const notPValues = columns.filter(({ gives, score }) => gives !== 'p_value' && score !== null).length;
  const adjusted =
    columns.filter((column) => column.adjusted !== undefined).length + (alpha ? notPValues : 0);
  return [
    ...(correction !== 'none' && adjusted > 0
      ? [`The ${CORRECTION_NAMES[correction]} correction was applied to ${plural(adjusted, 'p-value')}.`]
      : []),
    ...(alpha && notPValues > 0
      ? [`A distance or an AUC must also be significant, at p < ${formatNumber(alpha)}.`]
      : []),
    ...notes,
    ...(groups.length > 0 ? [`Left out: ${groups.join('; ')}.`] : []),
  ];
}

interface QualityFinding {
  check: string;
  text: string;
}

export function qualityFindings({ quality, columns, rows }: DriftReport): QualityFinding[] {
  const findings: QualityFinding[] = [];
  const add = (check: string, text: string): unknown => text && findings.push({ check, text });
  const each = (
    check: string,
    describe: (found: NonNullable<ColumnDrift['quality']>) => string | false | undefined,
  ): void => {
    for (const { name, quality: found } of columns) {
      const text = found && describe(found);
      if (text) add(check, `${name}: ${text}`);
    }
  };
  const shares = ({ experiment, baseline }: BySide<number>, noun: string): string =>
    `${plural(experiment, noun)} (${percent(experiment / rows.experiment)}; baseline ${percent(baseline / rows.baseline)})`;
  const grew = ({ experiment, baseline }: BySide<number>): boolean =>
    experiment > 0 &&
    (baseline === 0 || experiment / rows.experiment > baseline / rows.baseline + MORE_DUPLICATES);

  add('lost columns', quality.lost_columns.join(', '));
  add('added columns', quality.added_columns.join(', '));
  for (const { name, baseline, experiment } of quality.changed_types)
    add('changed type', `${name}: from ${baseline} to ${experiment}`);
  if (quality.duplicate_rows?.experiment) add('duplicate rows', shares(quality.duplicate_rows, 'row'));
  each('missing values', ({ missing }) => missing.experiment > 0 && shares(missing, 'row'));
  each(
    'duplicate values',
    ({ duplicates }) => duplicates && grew(duplicates) && shares(duplicates, 'repeat'),
  );
  each(
    'constant',
    ({ constant }) => constant.experiment && !constant.baseline && 'one value, unlike the baseline',
  );
  const always = columns.filter(
    ({ quality: found }) => found?.constant.experiment && found.constant.baseline,
  );
  if (always.length > 0)
    add('constant', `${always.map(({ name }) => name).join(', ')}: one value in each run`);
  each('new categories', ({ new_categories: found }) => {
    if (!found?.count) return undefined;
    const more = found.count - found.examples.length;
    return `${found.examples.map((level) => `"${level}"`).join(', ')}${more > 0 ? ` and ${formatInteger(more)} more` : ''}, in ${plural(found.rows, 'row')}`;
  });
  each('out of range', ({ out_of_range: found }) => {
    if (!found?.notable) return undefined;
    const { count, lower, upper, given } = found;
    const range =
      lower === null
        ? `above ${formatNumber(upper)}`
        : upper === null
          ? `below ${formatNumber(lower)}`
          : `outside ${formatNumber(lower)} to ${formatNumber(upper)}`;
    return `${plural(count, 'value')} ${range}${given ? '' : ' (baseline)'}`;
  });
  return findings;
}
