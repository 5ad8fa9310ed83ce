import { TOTAL_COLUMN } from '../base/columns.js';
import { formatInteger, plural } from '../base/format.js';
import { DEFAULT_ALPHA } from '../config/suite-file.js';
import { Sample } from '../stats/sample.js';
import { failedOnAllDocuments, type GatePart, type TestResult, type Verdict } from '../store/verdict.js';
import { formatFixed, formatNumber, formatSigned, percent } from './numbers.js';
import { gateOf } from './phrases.js';

const SHOWN = { ids: 10, columns: 4, parts: 5 };

export interface Wording {
  /** Marks the names of runs, columns and documents, which are the user's text. */
  quote?: (text: string) => string;
  /** False leaves out what comes from the documents: ids and the values of segments. */
  documentText?: boolean;
}

/** What qualifies the status: "better", "a trade-off", or that the set is too small. */
export function qualifierOf(verdict: Verdict): string | undefined {
  if (verdict.better && verdict.status === 'passed') return 'better';
  if (verdict.better && verdict.status === 'failed' && gateOf(verdict)?.status === 'failed')
    return 'a trade-off';
  return verdict.too_few_documents ? 'too few documents for the gate ever to fail' : undefined;
}

/** What the verdict found, a sentence each and the most important first. Every view leads with these. */
export function findingsOf(
  verdict: Verdict,
  { quote = (text) => text, documentText = true }: Wording = {},
): string[] {
  const gate = gateOf(verdict);
  const listed = (names: readonly string[], most: number, of: (name: string) => string = quote): string =>
    `${names.slice(0, most).map(of).join(', ')}${names.length > most ? ` and ${formatInteger(names.length - most)} more` : ''}`;
  const withChange = (name: string): string =>
    `${quote(name)} ${formatSigned(gate!.columns!.find((column) => column.name === name)!.change)}`;
  const idList = (ids: readonly string[]): string => (documentText ? `: ${listed(ids, SHOWN.ids)}` : '');
  const partSentence = ({ kind, p, run, segment, ids = [], changes = [] }: GatePart): string[] => {
    const top = changes.find(({ name }) => name !== TOTAL_COLUMN) ?? changes[0];
    if (!top) return [];
    const moved = `${quote(top.name)} is ${top.change < 0 ? 'down' : 'up'} ${formatFixed(Math.abs(top.change))}`;
    if (kind === 'anchor') return [`A slow decline: ${moved} since ${quote(run!)} (p = ${formatNumber(p)}).`];
    if (kind === 'recheck')
      return [
        `The recheck confirms a drop (p = ${formatNumber(p)}). Summarized again, ${moved} on ${plural(ids.length, 'suspect document')}${idList(ids)}.`,
      ];
    const which = documentText
      ? `The segment ${quote(`${segment!.column} = ${segment!.value}`)}`
      : `A segment of ${quote(segment!.column)}`;
    return [
      `${which} got worse: ${moved} on its ${plural(segment!.rows, 'document')} (p = ${formatNumber(p)}).`,
    ];
  };

  const sentences: string[] = [];
  const qualifier = qualifierOf(verdict);
  const general = gate !== undefined && failedOnAllDocuments(gate);
  if (qualifier === 'a trade-off' && general)
    sentences.push(`Worse: ${listed(worseColumns(gate), SHOWN.columns, withChange)}.`);
  if (verdict.better) sentences.push(`Better: ${listed(verdict.better, SHOWN.columns, withChange)}.`);
  const failed = verdict.cause === 'judge' ? [] : (gate?.parts ?? []).filter((part) => part.failed);
  // Where all documents got worse, so did most segments, and so it is since the anchor.
  const telling =
    general && failed.length > 2 ? [] : failed.filter(({ kind }) => !general || kind === 'segment');
  sentences.push(...telling.slice(0, SHOWN.parts).flatMap(partSentence));
  const { collapsed, noisy_tests: noisy, night_noise: nights } = verdict;
  if (collapsed)
    sentences.push(
      `${plural(collapsed.ids.length, 'document')} collapsed, far beyond noise${idList(collapsed.ids)}.`,
    );
  if (noisy)
    sentences.push(
      `Noise alone would fail ${percent(noisy.rate)} of quiet nights, by the critical ${noisy.names.length === 1 ? 'test' : 'tests'} ${listed(noisy.names, SHOWN.columns)}.`,
    );
  if (nights) {
    const typical = new Sample(Float64Array.from(Object.values(nights.min_effect))).quantile(0.5);
    sentences.push(
      `The last ${nights.nights} nights vary ${nights.ratio.toFixed(1)} times as much as their documents explain, which raises false alarms. A min_effect of about ${formatFixed(typical)} would absorb that.`,
    );
  }
  return sentences;
}

/** The columns that are significant by themselves, or else the clearest one. */
function worseColumns({ columns = [], value }: TestResult): string[] {
  const significant = columns.filter(
    ({ adjusted_p }) => adjusted_p <= Math.max(Number(value), DEFAULT_ALPHA),
  );
  return (significant.length > 0 ? significant : columns.slice(0, 1)).map(({ name }) => name);
}
