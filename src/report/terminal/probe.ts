import { formatInteger, plural } from '../../base/format.js';
import type { EditOutcome, ProbeEstimate, ProbeResult } from '../../probe/result.js';
import { formatCost, formatNumber, formatSigned } from '../numbers.js';
import { usageLine } from '../phrases.js';
import { hanging, paragraphs, rightAligned, table, type TableCell } from './layout.js';
import type { Style } from './style.js';
import { closingLines, paintStatus } from './verdict.js';

const CONTROL_FAULTS = { harmless: 'harmless edits move its scores', padded: 'padding raises its scores' };

export function renderProbe(result: ProbeResult, style: Style): string {
  const { status, damages, controls } = result;
  const row = (
    outcome: EditOutcome & { name: string },
    good: boolean | null,
    yes: string,
    no: string,
  ): TableCell[] => [
    outcome.name,
    {
      text: good === null ? 'unknown' : good ? yes : no,
      paint: paintStatus(good === null ? 'inconclusive' : good ? 'passed' : 'failed', style),
    },
    formatInteger(outcome.pairs),
    outcome.p === null ? '' : formatNumber(outcome.p),
  ];
  const rows = [
    ...damages.map((damage) => [
      ...row(damage, damage.noticed, 'noticed', 'MISSED'),
      damage.noticed ? movement(damage) : '',
    ]),
    ...controls.map((control) => [
      ...row(control, control.passed, 'ok', control.name === 'padded' ? 'RAISED' : 'MOVED'),
      control.passed === false ? movement(control) : '',
    ]),
  ];
  const untested = [...damages, ...controls].flatMap(({ name, reason }) =>
    reason ? `${name} is unknown: ${reason}.` : [],
  );
  const usage = usageLine(result.usage);
  return paragraphs(
    hanging(`${status.toUpperCase()}  `, finding(result), style, paintStatus(status, style)),
    table(
      [
        { title: 'edit' },
        { title: 'result' },
        ...['pairs', 'p'].map(rightAligned),
        { title: 'clearest change', shrinksTo: 16 },
      ],
      rows,
      style,
    ),
    [
      ...hanging(
        '',
        `The edited summaries of ${result.run} and their scores are stored as ${result.stored_as}${usage ? ` (${usage})` : ''}.`,
        style,
      ),
      ...closingLines({ notes: [...untested, ...result.notes], advice: result.advice }, style),
    ],
  );
}

function finding({ damages, controls }: ProbeResult): string {
  const named = (noticed: boolean | null): string[] =>
    damages.filter((damage) => damage.noticed === noticed).map(({ name }) => name);
  const unknown = [...damages, ...controls].filter(({ p }) => p === null).map(({ name }) => name);
  return [
    `the judge noticed ${named(true).length} of ${plural(damages.length, 'damage')}`,
    ...(named(false).length > 0 ? [`it missed ${named(false).join(', ')}`] : []),
    ...controls.filter(({ passed }) => passed === false).map(({ name }) => CONTROL_FAULTS[name]),
    ...(unknown.length > 0 ? [`${unknown.join(', ')} could not be tested`] : []),
  ].join('; ');
}

function movement({ metrics: [top] }: EditOutcome): string {
  return top?.moved
    ? `${formatSigned(top.change)} ${top.name.replace(/_score$/, '')}`
    : 'all metrics together';
}

export function renderProbeEstimate(estimate: ProbeEstimate, style: Style): string {
  const { run, versions, calls, prompt_tokens: tokensIn, completion_tokens: tokensOut, cost } = estimate;
  const price =
    cost === null
      ? '. For a cost, add the judge\'s model to "prices" in the config'
      : `, cost ${formatCost(cost)}`;
  return paragraphs(
    hanging('', `Dry run of a judge probe of ${run}. No call was made.`, style),
    table(
      [{ title: 'version' }, rightAligned('summaries')],
      versions.map(({ name, summaries }) => [name, summaries > 0 ? formatInteger(summaries) : 'too few']),
      style,
    ),
    hanging(
      '',
      `Still to make: ${plural(calls, 'call')}, about ${formatInteger(tokensIn)} tokens in and ${formatInteger(tokensOut)} out${price}.`,
      style,
    ),
  );
}
