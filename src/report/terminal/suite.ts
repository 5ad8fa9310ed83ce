import { plural } from '../../base/format.js';
import type { SuiteChange, SuiteEntry } from '../../workspace/edit-suite.js';
import type { SuiteListing } from '../views.js';
import { hanging, paragraphs } from './layout.js';
import { safe, type Style } from './style.js';
import { closingLines } from './verdict.js';

function entryLines({ name, critical, tags, words }: SuiteEntry, style: Style): string[] {
  const labels = [...tags, ...(critical ? [] : ['only warns'])].join(', ');
  const fits = name.length + labels.length + 2 <= style.width;
  const heading = `${style.colors.bold(safe(name))}${labels && fits ? `  ${style.colors.dim(safe(labels))}` : ''}`;
  return [
    heading,
    ...(fits ? [] : hanging('  ', labels, style).map(style.colors.dim)),
    ...hanging('  ', words, style),
  ];
}

export function renderSuite({ file, tests }: SuiteListing, style: Style): string {
  return paragraphs(
    tests.flatMap((entry) => entryLines(entry, style)),
    [safe(`${plural(tests.length, 'test')} in ${file ?? 'the shipped suite'}.`)],
  );
}

/** New tests are shown in words, and moved thresholds as a diff too. */
export function renderSuiteChange(
  { file, written, tests, diff, notes }: SuiteChange,
  style: Style,
  showDiff: boolean,
): string {
  const { green, red, dim } = style.colors;
  const paint = (line: string): string =>
    (line.startsWith('+') ? green : line.startsWith('-') ? red : dim)(safe(line));
  const outcome = !diff
    ? `Nothing to change in ${file}.`
    : `${written ? 'Wrote' : 'Would write'} ${plural(tests.length, 'test')} to ${file}.`;
  return paragraphs(
    showDiff && diff ? diff.trimEnd().split(/\r?\n/).map(paint) : [],
    tests.flatMap((entry) => entryLines(entry, style)),
    [safe(outcome), ...closingLines({ notes, advice: [] }, style)],
  );
}
