import { formatInteger, formatMinute, plural } from '../../base/format.js';
import type { TestStatus, VerdictStatus } from '../../store/verdict.js';
import type { History, Night } from '../../workspace/history.js';
import { formatFixed } from '../numbers.js';
import { needsAttention, STATUS_MARKS } from '../phrases.js';
import { sparkline } from '../sparklines.js';
import { fit, hanging, pad, paragraphs } from './layout.js';
import { safe, type Style } from './style.js';
import { paintStatus } from './verdict.js';

const LABEL_WIDTH = 36;
const VALUE_WIDTH = 8;
const MARKS: Record<TestStatus | VerdictStatus, string> = { ...STATUS_MARKS, passed: '·', inconclusive: '?' };

/** A series that moves by less than this share of its level is drawn as nearly flat. */
const VISIBLE_CHANGE = 0.1;

/** A column a night, as many of the latest as fit. Tests that always passed are only counted, unless `verbose`. */
export function renderHistory(history: History, style: Style, verbose = false): string {
  if (history.nights.length === 0) return 'No runs.\n';
  const nights = history.nights.slice(-(style.width - LABEL_WIDTH - VALUE_WIDTH - 2));
  const { dim } = style.colors;
  const line = (label: string, cells: string, end = ''): string =>
    `${pad(fit(safe(label), LABEL_WIDTH), LABEL_WIDTH)} ${cells}${end && ` ${pad(end, VALUE_WIDTH, true)}`}`.trimEnd();
  const marks = (of: (night: Night) => TestStatus | VerdictStatus | undefined): string =>
    nights
      .map(of)
      .map((status) => (status ? paintStatus(status, style)(MARKS[status]) : ' '))
      .join('');
  const statusIn = (night: Night, test: string): TestStatus | undefined =>
    Object.hasOwn(night.tests, test) ? night.tests[test] : undefined;
  const shown = history.tests.filter(
    (test) =>
      verbose || nights.some((night) => needsAttention({ status: statusIn(night, test) ?? 'passed' })),
  );
  const [first, last] = [nights[0]!, nights.at(-1)!];
  const count =
    nights.length < history.total
      ? `The last ${nights.length} of ${formatInteger(history.total)} runs`
      : plural(nights.length, 'run');
  return paragraphs(
    hanging(
      '',
      `${count}, from ${first.name} (${formatMinute(first.closed_at)}) to ${last.name} (${formatMinute(last.closed_at)} UTC)`,
      style,
    ),
    [
      line(
        'verdict',
        marks((night) => night.verdict?.status),
      ),
      ...(nights.some((night) => night.baseline)
        ? [line('baseline', nights.map((night) => (night.baseline ? '*' : ' ')).join(''))]
        : []),
      ...shown.map((test) =>
        line(
          test,
          marks((night) => statusIn(night, test)),
        ),
      ),
      ...(shown.length < history.tests.length
        ? [dim(`${plural(history.tests.length - shown.length, 'test')} with no trouble; --verbose shows all`)]
        : []),
    ],
    history.metrics.map((metric) => {
      const means = nights.map((night) => night.means[metric] ?? null);
      const latest = means.findLast((mean) => mean !== null);
      return line(
        metric,
        sparkline(means, VISIBLE_CHANGE * Math.abs(latest ?? 0)),
        formatFixed(means.at(-1)),
      );
    }),
    [dim('· passed  ✗ failed  ! warned  ? errored or inconclusive  - skipped')],
  );
}
