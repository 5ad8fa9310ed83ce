import { DOCUMENT_COLUMN, STATUS_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import { clip } from '../base/format.js';
import { adjust } from '../drift/correction.js';
import { matchRows } from '../query/frame.js';
import { signTest } from '../stats/paired.js';
import { Sample } from '../stats/sample.js';
import type { SummaryChange } from '../store/verdict.js';
import { hasRowStatus } from '../suite/quality.js';
import { cellText } from '../table/table.js';
import { unsupportedShare } from '../text/figures/support.js';
import { endsSentence } from '../text/sentences.js';
import { hasMarkdown, hasPreamble, repeatedShare, scriptOf } from '../text/traits.js';
import { wordCount, words } from '../text/words.js';
import type { LoadedRun } from '../workspace/open-run.js';
import { readRows, type RowCells } from '../workspace/row-details.js';

/** The share of quiet nights on which any change is shown. */
const FALSE_ALARM_RATE = 0.04;
/** So many documents are looked at, which keeps the time of a large run's verdict flat. */
const MAX_DOCUMENTS = 1000;
/** A summary is much longer than another if it has this many times its words. */
const MUCH_LONGER = 1.5;
const REPETITIVE = 0.2;
/** An opening of so many words counts as a preamble where this share of both runs' summaries together have it. */
const OPENING = { words: 3, share: 0.2 };
const EXAMPLE_LENGTH = 300;

export interface Side {
  /** Null where there is no summary. */
  text: string | null;
  status: string | null;
  truncated: boolean | null;
}

export interface SummaryPair {
  id: string;
  document: string | null;
  now: Side;
  before: Side;
}

/** Whether one of a pair's summaries does something; undefined where the pair cannot tell. */
type Trait = (own: Side, other: Side, pair: SummaryPair) => boolean | undefined;

/** A trait of the text, which only a pair with two summaries can show. */
const ofText =
  (has: (text: string, other: string, pair: SummaryPair) => boolean | undefined): Trait =>
  (own, other, pair) =>
    own.text && other.text ? has(own.text, other.text, pair) : undefined;

/** The most telling first. Each treats the two sides alike, so on a quiet night either is as likely to have it. */
function traitsOf(
  pairs: readonly SummaryPair[],
  language: string | undefined,
): [SummaryChange['name'], Trait][] {
  const cutOff: Trait = (own, other, pair) =>
    own.truncated !== null && other.truncated !== null
      ? own.truncated
      : ofText((text) => !endsSentence(text) && !hasMarkdown(text))(own, other, pair);
  return [
    ['cut_off', cutOff],
    ['refused', ({ status }) => status === 'refused' || status === 'content_filter'],
    ['empty', ({ text, status }) => (status === null ? !text : status === 'empty')],
    [
      'other_script',
      ofText((text, _, { document }) => (document ? scriptOf(text) !== scriptOf(document) : undefined)),
    ],
    ['preamble', ofText(hasPreamble)],
    ...commonOpenings(pairs).map((opening): ['preamble', Trait] => [
      'preamble',
      ofText((text) => openingOf(text) === opening),
    ]),
    ['repetition', ofText((text) => repeatedShare(words(text)) > REPETITIVE)],
    ['markdown', ofText(hasMarkdown)],
    ['longer', ofText((text, other) => wordCount(text) >= MUCH_LONGER * wordCount(other))],
    [
      'unsupported_numbers',
      ofText((text, other, { document }) =>
        document
          ? text !== other && /\p{Nd}/u.test(text) && unsupportedShare(text, document, language) > 0
          : undefined,
      ),
    ],
  ];
}

const openingOf = (text: string): string => words(text.slice(0, 80)).slice(0, OPENING.words).join(' ');

function commonOpenings(pairs: readonly SummaryPair[]): string[] {
  const openings = new Sample(
    pairs.flatMap(({ now, before }) => [now, before].map(({ text }) => (text ? openingOf(text) : null))),
  );
  return [...openings.counts]
    .filter(([, count]) => count >= OPENING.share * openings.size)
    .map(([opening]) => String(opening));
}

/** What the summaries do differently: a sign test of each trait on the pairs in which only one side has it, with Holm's correction. */
export function summaryChanges(pairs: readonly SummaryPair[], language?: string): SummaryChange[] {
  const tested = traitsOf(pairs, language)
    .map(([name, has]) => {
      const rows = pairs
        .map((pair) => ({
          pair,
          now: has(pair.now, pair.before, pair),
          before: has(pair.before, pair.now, pair),
        }))
        .filter(({ now }) => now !== undefined);
      const [gained, lost] = [
        rows.filter(({ now, before }) => now && !before),
        rows.filter(({ now, before }) => before && !now),
      ];
      return { name, rows, gained, lost };
    })
    // A trait with too few such pairs ever to be significant does not count against the others (Tarone).
    .filter(({ gained, lost }) => signTest(gained.length + lost.length, 0) <= FALSE_ALARM_RATE);
  const adjusted = adjust(
    tested.map(({ gained, lost }) => signTest(gained.length, lost.length)),
    'holm',
  );

  const changes = tested.flatMap(({ name, rows, gained, lost }, i): SummaryChange[] => {
    const rose = gained.length > lost.length;
    // Where one opening took the place of another, the new one says it all.
    if (adjusted[i]! > FALSE_ALARM_RATE || (name === 'preamble' && !rose)) return [];
    const { id, now, before } = (rose ? gained : lost)[0]!.pair;
    const counts = [rows.filter((row) => row.now).length, rows.filter((row) => row.before).length];
    const shorter = name === 'longer' && !rose;
    const [count, baseline_count] = (shorter ? counts.reverse() : counts) as [number, number];
    const shown = ({ text }: Side): string | null => text && clip(text, EXAMPLE_LENGTH);
    return [
      {
        name: shorter ? 'shorter' : name,
        count,
        baseline_count,
        of: rows.length,
        adjusted_p: adjusted[i]!,
        text: name === 'preamble' ? preambleOf(gained.map(({ pair }) => pair.now.text!)) : undefined,
        example: { id, experiment: shown(now), baseline: shown(before) },
      },
    ];
  });
  return changes.filter(({ name }, i) => changes.findIndex((change) => change.name === name) === i);
}

/** The first text up to its first colon or line break; or else the words with which all the texts open. */
function preambleOf(texts: readonly string[]): string {
  const [first] = texts as [string];
  const parts = first.slice(0, 80).split(' ');
  const differs = parts.findIndex((_, i) =>
    texts.some((text) => !text.startsWith(parts.slice(0, i + 1).join(' '))),
  );
  return (
    /^[^:\n]{1,79}(?::|(?=\n))/.exec(first)?.[0] ?? parts.slice(0, Math.max(OPENING.words, differs)).join(' ')
  );
}

/** The summaries of the first documents that both runs have; none where a run holds no summaries. */
export async function readSummaryPairs(experiment: LoadedRun, baseline: LoadedRun): Promise<SummaryPair[]> {
  const usable = ({ run }: LoadedRun): boolean =>
    run.rowId.length > 0 && run.fields.some(({ name }) => name === SUMMARY_COLUMN);
  if (![experiment, baseline].every(usable)) return [];
  const partners = matchRows(experiment.frame, baseline.frame);
  const rows = [...partners.keys()].filter((row) => partners[row]! >= 0).slice(0, MAX_DOCUMENTS);
  const columns = [SUMMARY_COLUMN, STATUS_COLUMN, 'summary_truncated'];
  const ours = await readRows(experiment.run, rows, [DOCUMENT_COLUMN, ...columns]);
  const theirs = await readRows(
    baseline.run,
    rows.map((row) => partners[row]!),
    columns,
  );
  const textIn = (cells: RowCells, name: string): string | null =>
    cellText(cells.get(name) ?? null, 'string');
  const side = (cells: RowCells, { run }: LoadedRun): Side => {
    const truncated = cells.get('summary_truncated');
    return {
      text: textIn(cells, SUMMARY_COLUMN),
      status: hasRowStatus(run) ? textIn(cells, STATUS_COLUMN) : null,
      truncated: typeof truncated === 'boolean' ? truncated : null,
    };
  };
  return rows.map((row) => ({
    id: experiment.frame.ids[row]!,
    document: textIn(ours.get(row)!, DOCUMENT_COLUMN),
    now: side(ours.get(row)!, experiment),
    before: side(theirs.get(partners[row]!)!, baseline),
  }));
}
