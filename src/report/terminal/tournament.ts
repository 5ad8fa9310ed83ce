import type { Bout, Contender, TournamentResult } from '../../tournament/result.js';
import { formatCost, formatFixed, formatInterval, formatNumber, formatSigned } from '../numbers.js';
import { hanging, paragraphs, rightAligned, table } from './layout.js';
import type { Style } from './style.js';
import { closingLines } from './verdict.js';

export function renderTournament(result: TournamentResult, style: Style): string {
  const { winner, runner_up: second, contenders } = result;
  const { bold, dim, green, red } = style.colors;
  const columns = [
    { title: 'app', shrinksTo: 24 },
    ...['score', 'cost', 'latency'].map(rightAligned),
    { title: '' },
  ];
  const rows = contenders.map(({ name, score, cost, latency_ms: latency, viable }) => [
    name,
    formatFixed(score),
    formatCost(cost),
    latency === null ? '-' : `${formatNumber(latency)} ms`,
    name === winner
      ? { text: 'winner', paint: green }
      : name === second
        ? 'fallback'
        : { text: viable ? '' : 'excluded', paint: red },
  ]);
  const close = result.within_noise ? ' The gap between them is within noise.' : '';
  const outcome =
    winner === null
      ? 'none, as every app was excluded.'
      : `${winner}${result.promoted ? ', now the baseline' : ''}.${second === null ? ' No other app is viable.' : ` Fallback: ${second}.${close}`}`;
  return paragraphs(
    [
      ...hanging(
        '',
        `Tournament for the ${result.minimize ? 'lowest' : 'highest'} mean of ${result.objective}`,
        style,
      ).map(bold),
      ...result.bouts.flatMap((bout, i) =>
        hanging(`${String(i + 1).padStart(2)}  `, describeComparison(bout, contenders), style, dim),
      ),
    ],
    table(columns, rows, style),
    [...hanging('Winner: ', outcome, style, bold), ...closingLines(result, style)],
  );
}

function describeComparison(bout: Bout, contenders: readonly Contender[]): string {
  const { challenger, holder, outcome } = bout;
  if (outcome === 'excluded') {
    const broken = contenders.find(({ name }) => name === challenger)!.excluded_by;
    return `${challenger} is excluded: it breaks ${broken.map(({ constraint, value }) => `${constraint} (${value === null ? 'no value' : `it is ${formatNumber(value)}`})`).join(' and ')}`;
  }
  if (holder === null) return `${challenger} holds the hill`;
  const gap =
    bout.difference === null
      ? 'no paired rows'
      : `${formatSigned(bout.difference)} (${formatInterval(bout.interval)})`;
  return `${challenger} ${outcome === 'loses' ? 'loses to' : 'takes it from'} ${holder}: ${gap}${bout.within_noise ? ', within noise' : ''}`;
}
