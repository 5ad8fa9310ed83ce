// Finds the column of a table that holds the documents' text.
import type { TableSource } from '../table/options.js';
import { wordCount } from '../text/words.js';
import { nameWords } from './column-name.js';
import { rowsOf } from './read.js';

export interface TextColumn {
  name: string;
  /** The mean over the first rows. */
  words: number;
  /** The first value that is not blank. */
  example: string;
}

export type TextSearch =
  | { chosen: TextColumn; reason: string }
  /** The columns that could be meant, the likeliest first. Empty where none holds sentences. */
  | { chosen?: undefined; candidates: TextColumn[] };

const SAMPLE_ROWS = 200;
/** Fewer words than this are a name or a label. */
const MIN_WORDS = 4;
/** A column that is so many times longer than every other is evidently the document. */
const CLEAR_LEAD = 3;

const NAMED_TEXT =
  /(?:^| )(?:text|texte|texto|body|content|contents|document|article|transcript|passage|dialogue|description|message|input)$/;
const NAMED_SHORT_FORM = /(?:^| )(?:title|subject|headline|summary|highlights|tldr)(?: |$)/;

interface Profile extends TextColumn {
  namedText: boolean;
  /** It goes with a document and is none: a title, a summary, nested JSON, or an instruction that every row repeats. */
  accompanies: boolean;
}

export async function findTextColumn(
  source: TableSource,
  except: readonly string[] = [],
): Promise<TextSearch> {
  const prose = (await profileColumns(source, except))
    .filter(({ words, namedText }) => words >= MIN_WORDS || (namedText && words > 1))
    .sort((a, b) => b.words - a.words);
  const [longest, ...others] = prose;
  if (!longest) return { candidates: [] };
  const rivals = others.filter(
    (other) =>
      (longest.accompanies && !other.accompanies) ||
      (other.namedText && !longest.namedText) ||
      (other.words * CLEAR_LEAD > longest.words && other.accompanies === longest.accompanies),
  );
  if (rivals.length > 0) {
    const likelihood = ({ namedText, accompanies }: Profile): number =>
      Number(namedText) - Number(accompanies);
    return { candidates: [longest, ...rivals].sort((a, b) => likelihood(b) - likelihood(a)) };
  }
  const length = `about ${Math.round(longest.words)} words a row`;
  const [next] = others;
  return {
    chosen: longest,
    reason: next
      ? `it has the longest texts, ${length} against ${Math.round(next.words)} in "${next.name}"`
      : `it is the only column of sentences, ${length}`,
  };
}

async function profileColumns(source: TableSource, except: readonly string[]): Promise<Profile[]> {
  const names = source.fields.flatMap(({ name, type }) =>
    type === 'string' && !except.includes(name) ? [name] : [],
  );
  if (names.length === 0) return [];
  const sample: string[][] = [];
  for await (const row of rowsOf(source, names))
    if (sample.push(names.map((name) => String(row(name) ?? '').trim())) === SAMPLE_ROWS) break;
  return names.map((name, at) => {
    const texts = sample.map((row) => row[at]!).filter(Boolean);
    const accompanies =
      NAMED_SHORT_FORM.test(nameWords(name)) ||
      new Set(texts).size * 2 < texts.length ||
      texts.every((text) => /^\[?\{"/.test(text));
    return {
      name,
      words: texts.reduce((sum, text) => sum + wordCount(text), 0) / (sample.length || 1),
      example: texts[0] ?? '',
      namedText: !accompanies && NAMED_TEXT.test(nameWords(name)),
      accompanies,
    };
  });
}
