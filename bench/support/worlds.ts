import { DEFAULT_METRICS } from '../../src/base/metrics.js';
import { type Random, shuffle } from '../../src/base/random.js';
import { readTable } from '../../src/table/read.js';
import { numbersOf, textsOf } from '../../src/table/table.js';
import type { Nights } from './nights.js';

/** Summarizes and judges one document: a score for each default metric. */
export type Scorer = (document: number, ruined: boolean) => number[];

/** Gives a project its documents, and says which of the data's columns stands for which metric. */
export type World = (random: Random) => Scorer;

const SUMMARIZERS = 16;
const GOOD_SUMMARIZERS = 4;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/**
 * Real probabilities of each score, for 100 articles, 16 summarizers and 12 pairs of a dimension and a judge. An app
 * call picks one of the four best summarizers, or for a ruined document its article's worst. Large sets reuse articles.
 */
export async function summevalWorld(file: string): Promise<World> {
  const table = await readTable(file);
  const indexes = (keys: (string | null)[]): number[] => {
    const sorted = [...new Set(keys)].sort();
    return keys.map((key) => sorted.indexOf(key));
  };
  const [article, system] = ['doc', 'system'].map((name) => indexes(textsOf(table, name)));
  const judges = textsOf(table, 'judge');
  const column = indexes(textsOf(table, 'dimension').map((dimension, row) => `${dimension} ${judges[row]}`));
  const chances = [1, 2, 3, 4, 5].map((score) => numbersOf(table, `p${score}`));
  const data: number[][][][] = [];
  article!.forEach((a, row) => {
    const own = chances.map((values) => values[row]!);
    ((data[a] ??= [])[system![row]!] ??= [])[column[row]!] = own.map((chance) => chance / sum(own));
  });
  const quality = data.map((systems) =>
    systems.map((columns) => sum(columns.flatMap((own) => own.map((chance, i) => chance * (i + 1))))),
  );
  const overall = (s: number): number => sum(quality.map((systems) => systems[s]!));
  const best = [...Array(SUMMARIZERS).keys()]
    .sort((a, b) => overall(b) - overall(a))
    .slice(0, GOOD_SUMMARIZERS);
  const worst = quality.map((systems) => systems.indexOf(Math.min(...systems)));

  return (random) => {
    const articles = shuffle([...data.keys()], random);
    const columns = shuffle([...data[0]![0]!.keys()], random).slice(0, DEFAULT_METRICS.length);
    return (document, ruined) => {
      const a = articles[document % articles.length]!;
      const summary = data[a]![ruined ? worst[a]! : best[random.below(best.length)]!]!;
      return columns.map((c) => {
        let left = random.uniform();
        return summary[c]!.findIndex((chance) => (left -= chance) < 0) + 1 || 5;
      });
    };
  };
}

/** A call gives one of an item's 20 real samples, with its columns together. The scale of 1 to 3 is read as 3 to 5. */
export function repeatsWorld(nights: Nights): World {
  return (random) => {
    const items = shuffle([...nights.ids.keys()], random);
    const columns = shuffle([...nights.columns.keys()], random).slice(0, DEFAULT_METRICS.length);
    return (document, ruined) => {
      const item = ruined ? nights.worst[items[document]!]! : items[document]!;
      // A reply that could not be read is asked for again.
      for (let tries = 0; ; tries++) {
        const sample = nights.samples[random.below(nights.samples.length)]!;
        const scores = columns.map((c) => sample[c]![item]! + 2);
        if (scores.every(Number.isFinite) || tries === 2) return scores;
      }
    };
  };
}

/** Each score moves a point with this chance: down, or up where it is negative. */
export const shifted = (scores: number[], loss: number, random: Random): number[] =>
  scores.map((score) =>
    random.uniform() < Math.abs(loss) ? Math.max(1, Math.min(5, score - Math.sign(loss))) : score,
  );
