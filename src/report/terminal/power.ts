import { formatInteger, plural } from '../../base/format.js';
import { MAX_BASELINES, MAX_DOCUMENTS } from '../../suite/gate/power.js';
import { formatFixed, formatNumber, percent } from '../numbers.js';
import type { PowerResult } from '../views.js';
import { hanging, paragraphs, table } from './layout.js';
import type { Style } from './style.js';
import { closingLines } from './verdict.js';

export function renderPower(result: PowerResult, style: Style): string {
  const { documents, baseline_runs: baselines, smallest_drop: smallest, scenario } = result;
  const say = (text: string): string[] => hanging('', text, style);
  const where = result.column ?? 'every score at once';
  const design = `With ${plural(documents, 'document')}, ${plural(baselines, 'baseline run')} and ${percent(result.false_alarm_rate)} false alarms`;
  const columns = [
    { title: 'if one column drops alone', shrinksTo: 25 },
    { title: 'noise', right: true },
    { title: 'smallest drop', right: true },
  ];
  return paragraphs(
    say(
      smallest === null
        ? `${design}, the gate can catch no drop.`
        : `${design}, the gate catches a drop of ${formatNumber(Number(smallest.toPrecision(2)))} in ${where} ${percent(result.power)} of the time.`,
    ),
    scenario ? scenarioLines(scenario, where, result.power).flatMap(say) : [],
    table(
      columns,
      result.columns.map(({ name, noise, smallest_drop }) => [
        name,
        formatFixed(noise),
        formatFixed(smallest_drop),
      ]),
      style,
    ),
    [
      ...say(
        `The noise is that of ${result.runs.join(', ')}. A drop of 0.1 in a whole-number score means that one document in ten loses a point.`,
      ),
      ...closingLines({ notes: result.notes, advice: [] }, style),
    ],
  );
}

function scenarioLines(
  scenario: NonNullable<PowerResult['scenario']>,
  where: string,
  power: number,
): string[] {
  const { documents_needed: documents, baseline_runs_needed: baselines } = scenario;
  const what =
    scenario.like === undefined
      ? `A drop of ${scenario.drop} in ${where}`
      : `A night on which ${percent(scenario.share!)} of the documents score as in ${scenario.like}`;
  return [
    `${what} is caught ${percent(scenario.detection_rate)} of the time.`,
    `Documents needed for ${percent(power)}: ${documents === null ? `more than ${formatInteger(MAX_DOCUMENTS)}` : `about ${formatInteger(documents)}`}.`,
    `Or, with these documents, baseline runs needed: ${baselines ?? `${MAX_BASELINES} would not be enough`}.`,
  ];
}
