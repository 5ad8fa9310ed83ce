import { clip, formatInteger, plural } from '../base/format.js';
import type { Difference, SummaryChange, Verdict } from '../store/verdict.js';
import { gateOf } from './phrases.js';
import type { Wording } from './verdict-findings.js';

const SHOWN = { differences: 3, changes: 2, value: 60 };

/** What summaries do, as in "61 of 64 summaries are now cut off": the words before and after "now". */
const DOING: Record<SummaryChange['name'], [verb: string, rest: string]> = {
  cut_off: ['are', 'cut off'],
  refused: ['are', 'refused'],
  empty: ['are', 'empty'],
  preamble: ['', 'open with a preamble'],
  other_script: ['are', 'in another script than their document'],
  repetition: ['', 'repeat themselves'],
  markdown: ['', 'use Markdown or lists'],
  longer: ['are', 'much longer'],
  shorter: ['are', 'much shorter'],
  unsupported_numbers: ['', 'hold a number that their document lacks'],
};

/** The change of length that comes with another change, and so needs no words of its own. */
const LENGTH_FOLLOWS: Partial<Record<SummaryChange['name'], SummaryChange['name']>> = {
  cut_off: 'shorter',
  preamble: 'longer',
  repetition: 'longer',
};

/** "max_tokens went from none to 25". */
export function differenceClause(
  { kind, what, before, after, count }: Difference,
  quote = (text: string): string => text,
): string {
  if (count !== undefined) return `${plural(count, 'document was', 'documents were')} ${what}`;
  if (what === 'prompt' || what === 'system_prompt') return `the ${what.replace('_', ' ')} was edited`;
  const subject = what.startsWith('the ') ? what : quote(what);
  const isHash =
    [before, after].every((value) => /^#?[\da-f]{6,}$/.test(String(value))) && typeof after === 'string';
  if (kind !== 'git_commit' && (after === undefined || before === after || isHash))
    return `${subject} changed`;
  const shown = (value: Difference['before']): string =>
    value === null
      ? 'none'
      : quote(kind === 'git_commit' ? String(value).slice(0, 7) : clip(String(value), SHOWN.value));
  return `${subject} went from ${shown(before)} to ${shown(after)}`;
}

/** "61 of 64 summaries are now cut off". */
export function changeClause(
  { name, count, baseline_count: before, of, text }: SummaryChange,
  { quote = (words) => words, documentText = true }: Wording = {},
): string {
  const [verb, usual] = DOING[name];
  const rest = text !== undefined && documentText ? `open with ${quote(`"${text}"`)}` : usual;
  const comparative = name === 'longer' || name === 'shorter';
  const earlier = before > 0 && !comparative ? ` (${formatInteger(before)} before)` : '';
  const words =
    count > before
      ? [`${formatInteger(count)} of ${formatInteger(of)} summaries`, verb, 'now']
      : [`only ${formatInteger(count)} of ${formatInteger(of)} summaries`, verb, 'still'];
  return `${[...words, rest].filter(Boolean).join(' ')}${earlier}`;
}

/** What changed and what the summaries do differently, in one sentence; undefined where there is nothing to say. */
export function whatChangedSentence(
  verdict: Pick<Verdict, 'differences' | 'summary_changes' | 'same_setup' | 'status' | 'cause' | 'tests'>,
  wording: Wording = {},
): string | undefined {
  const { differences = [], summary_changes: all = [], same_setup: same, status, cause } = verdict;
  const explained = all.flatMap(({ name }) => LENGTH_FOLLOWS[name] ?? []);
  const changes = all.filter(({ name }) => !explained.includes(name));
  const effects = changes.slice(0, SHOWN.changes).map((change) => changeClause(change, wording));
  const needsCause = changes.length > 0 || (status === 'failed' && gateOf(verdict)?.status === 'failed');
  // A model that was asked for is reported too, and commits and labels differ on most nights.
  const asked = differences.some(({ what }) => /^(judge\.)?model$/.test(what));
  const telling = differences.filter(({ kind }) =>
    kind === 'reported_model'
      ? !asked
      : kind === 'git_commit' || kind === 'meta'
        ? needsCause && !same && differences[0]!.kind === kind
        : true,
  );
  const causes = telling
    .slice(0, SHOWN.differences)
    .map((difference) => differenceClause(difference, wording.quote));
  if (telling.length > causes.length)
    causes.push(`${formatInteger(telling.length - causes.length)} more things changed`);
  const clauses = [...causes, ...effects];
  const joined =
    clauses.length > 1 ? `${clauses.slice(0, -1).join(', ')}, and ${clauses.at(-1)}` : clauses[0];
  const sentence =
    joined && `${/^(the|only) /.test(joined) ? joined[0]!.toUpperCase() + joined.slice(1) : joined}.`;
  if (!same || !needsCause || cause === 'judge') return sentence;
  const provider = `Nothing differs on our side, so the provider changed something${clauses.length > 0 ? '' : ', unless this is chance'}.`;
  return sentence ? `${sentence} ${provider}` : provider;
}
