import type { NotableRow } from '../../store/verdict.js';
import type { TryResult } from '../../try/result.js';
import { formatNumber } from '../numbers.js';
import { comparisonTitle } from '../phrases.js';
import { expenseRows, TRY_TONES, tryFacts, trySentences } from '../try-phrases.js';
import { fit, hanging, paragraphs, rightAligned, table } from './layout.js';
import { safe, type Style } from './style.js';
import { changeTable, closingLines, paintStatus } from './verdict.js';

const SHOWN_ROWS = 2;

export function renderTry(tried: TryResult, style: Style): string {
  const { colors } = style;
  const lead = `${tried.result.toUpperCase()}  `;
  const paint = (text: string): string => colors.bold(paintStatus(TRY_TONES[tried.result], style)(text));
  const expenses = [{ title: '  for one document' }, ...['baseline', 'variant', 'change'].map(rightAligned)];
  return paragraphs(
    [
      ...hanging(lead, comparisonTitle(tried), style, paint),
      ...hanging(' '.repeat(lead.length), tryFacts(tried).join('; '), style),
      ...trySentences(tried).flatMap((sentence) => hanging('', sentence, style)),
      ...tried.doubts.flatMap((doubt) => hanging('? ', doubt, style, colors.yellow)),
    ],
    changeTable(tried.columns, style),
    table(
      expenses,
      expenseRows(tried).map(([label, ...cells]) => [`  ${label}`, ...cells]),
      style,
    ),
    [
      ...rowLines('Most improved', tried.most_improved, style),
      ...rowLines('Most harmed', tried.most_harmed, style),
    ],
    closingLines(tried, style),
  );
}

function rowLines(title: string, rows: readonly NotableRow[], { colors, width }: Style): string[] {
  const line = (text: string): string => fit(safe(text), width);
  const lines = rows
    .slice(0, SHOWN_ROWS)
    .flatMap(({ id, values: [top], experiment }) => [
      line(`  ${id}: ${top!.column} ${formatNumber(top!.baseline)} to ${formatNumber(top!.experiment)}`),
      colors.dim(line(`    ${experiment.summary?.replace(/\s+/g, ' ') ?? '(no summary)'}`)),
    ]);
  return lines.length > 0 ? [colors.bold(`${title}:`), ...lines] : [];
}
