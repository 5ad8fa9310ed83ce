import { STATUS_COLUMN, SUMMARY_COLUMN } from '../../../base/columns.js';
import { clip, plural } from '../../../base/format.js';
import type { NotableRow } from '../../../store/verdict.js';
import { CLIPPING, type FoundRow } from '../../../workspace/row-browser/find.js';
import type { RowQuery } from '../../../workspace/row-browser/query.js';
import type { RowSource } from '../../../workspace/row-browser/source.js';
import { formatNumber } from '../../numbers.js';
import { type Html, html } from '../markup.js';
import { disclosure, name } from '../parts.js';
import { sides } from '../rows.js';
import { wordDiff } from './word-diff.js';

/** How many values stand open below the summaries. The others are a click away. */
const OPEN_VALUES = 3;
const NO_SUMMARIES = { baseline: null, experiment: null };

type Value = NotableRow['values'][number];

/** One row: its summaries with a word diff, its scores with the judge's reasons, and its document. */
export function entry({ detail, segments, match }: FoundRow, source: RowSource, query: RowQuery): Html {
  const { id, document, baseline, experiment } = detail;
  const [before, after] = [baseline?.summary, experiment.summary];
  const diff = before && after ? wordDiff(before, after) : {};
  const hasSummaries = source.run.fields.some((field) => field.name === SUMMARY_COLUMN);
  const values = byInterest(detail.values, source, query.by);
  const [open, rest] = [values.slice(0, OPEN_VALUES), values.slice(OPEN_VALUES)];
  const sorted = values.find(({ column }) => column === query.by);
  const remarks = [
    query.baseline && !baseline && 'The baseline does not have this row.',
    after && before === after && !isCut(after, CLIPPING.summary) && 'Both summaries are the same.',
    !diff && 'The summaries differ in too many words to mark them.',
  ];
  const cut =
    isCut(document, CLIPPING.document) || [before, after].some((text) => isCut(text, CLIPPING.summary));
  const command = source.commandFor(id);
  return html`<article class="entry pair">
    <header>
      <h3>${name(id)}</h3>
      ${segments.map(({ column, value }) => html`<span class="tag">${name(column)}: ${name(clip(value, 60))}</span>`)}
      ${sorted && movement(sorted, source)}
    </header>
    ${match && html`<p class="match">Found in ${name(match.column)}: <bdi>${match.before}<mark>${match.text}</mark>${match.after}</bdi></p>`}
    ${sides({ ...detail, values: open }, hasSummaries ? diff : NO_SUMMARIES)}
    ${remarks.map((remark) => remark && html`<p class="note">${remark}</p>`)}
    ${cut && html`<p class="note">A long text is cut here. ${command && html`See it whole with <code>${command}</code>`}</p>`}
    ${rest.length > 0 && disclosure(plural(rest.length, 'more value'), sides({ ...detail, values: rest }, NO_SUMMARIES))}
    ${document !== null && disclosure('The document', html`<p class="text" dir="auto">${document}</p>`)}
  </article>`;
}

/** `clip` ends a text with an ellipsis at its limit, or one unit short of it. */
function isCut(text: string | null | undefined, limit: number): boolean {
  return !!text && text.length >= limit - 1 && text.endsWith('…');
}

function changeOf({ baseline, experiment }: Value): number | undefined {
  return typeof baseline === 'number' && typeof experiment === 'number' ? experiment - baseline : undefined;
}

/** A status that is not ok, then the sorted column, then the scores that moved most. */
function byInterest(values: readonly Value[], { quality }: RowSource, sorted: string | undefined): Value[] {
  const rank = ({ column }: Value): number => (column === STATUS_COLUMN ? 0 : column === sorted ? 1 : 2);
  const moved = (value: Value): number =>
    quality.some(({ name }) => name === value.column) ? Math.abs(changeOf(value) ?? 0) : 0;
  const isOk = ({ column, experiment, baseline }: Value): boolean =>
    column === STATUS_COLUMN && experiment === 'ok' && (baseline ?? 'ok') === 'ok';
  return values.filter((value) => !isOk(value)).sort((a, b) => rank(a) - rank(b) || moved(b) - moved(a));
}

/** The sorted column's value, or its change. A word says whether that is worse, so that colour is not the only sign. */
function movement(value: Value, { quality }: RowSource): Html {
  const change = changeOf(value);
  const greaterIsBetter = quality.find(({ name }) => name === value.column)?.greaterIsBetter;
  const better = !change || greaterIsBetter === undefined ? undefined : change > 0 === greaterIsBetter;
  const [tone, word] = better === undefined ? [] : better ? ['passed', ' better'] : ['failed', ' worse'];
  const shown =
    change === undefined
      ? value.experiment === null
        ? 'no value'
        : formatNumber(value.experiment)
      : change === 0
        ? 'unchanged'
        : `${change > 0 ? '+' : ''}${formatNumber(change)}`;
  return html`<p class="movement">${name(value.column)} <b class="${tone}">${shown}${word}</b></p>`;
}
