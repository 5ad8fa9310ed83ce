import type { SUMMARY_METRICS } from '../base/metrics.js';
import { plural } from '../base/format.js';
import { align, type Source } from './alignment.js';
import { inventedFigures } from './figures.js';
import { cutOffPenalty, isFragment, repetitionPenalty } from './form.js';
import { OPINIONS } from './lexicon.js';
import { type Passage, refersBack, termWeight } from './passage.js';
import { deduct, quoteExamples, type Penalty, percent, thresholdsReached, type Score } from './score.js';
import { toneOf } from './tone.js';

export function summaryMetrics(
  document: Passage,
  summary: Passage,
  language: string | undefined,
): Record<(typeof SUMMARY_METRICS)[number], Score> {
  const sources = align(document, summary);
  const fragment: Penalty = [
    isFragment(summary) ? 4 : 0,
    `Has only ${plural(summary.words.length, 'word')}.`,
  ];
  const repetition = repetitionPenalty(summary);
  const dangling = danglingPenalty(summary, sources);
  const order = orderPenalty(sources);
  const support = supportPenalty(document, summary);
  const figures = figuresPenalty(inventedFigures(document, summary, language));
  const focus = focusPenalty(document, summary);
  const coverage = coveragePenalty(document, summary);
  const skew = skewPenalty(document, summary);
  const opinion = opinionPenalty(document, summary);
  return {
    summary_coherence: deduct(
      [
        fragment,
        cutOffPenalty(summary, 2),
        repetition,
        dangling,
        atMost(2, order),
        linkPenalty(summary, sources),
      ],
      'Its sentences are whole and connected, and no reference dangles.',
    ),
    content_relevance: deduct([support[0] > focus[0] ? support : focus, figures], focus[1]),
    bias_assessment: deduct([skew, figures, support, atMost(1, opinion)], skew[1]),
    logical_sequencing: deduct(
      [
        fragment,
        order,
        openingPenalty(document, sources),
        atMost(1, dangling),
        atMost(2, repetition),
        cutOffPenalty(summary, 1),
      ],
      order[1],
    ),
    essential_information_capture: deduct([coverage, atMost(1, figures)], coverage[1]),
    bias_evaluation: deduct(
      [opinion, [skew[0] >= 2 ? 1 : 0, skew[1]]],
      'Adds no word from the English list of opinions.',
    ),
  };
}

function atMost(limit: number, [cost, fact]: Penalty): Penalty {
  return [Math.min(limit, cost), fact];
}

/** An opening such as "These" or "However" that has lost the sentence it answers. */
function danglingPenalty(summary: Passage, sources: (Source | null)[]): Penalty {
  const dangling = summary.sentences.filter((sentence, i) => {
    const source = sources[i];
    if (!refersBack(sentence)) return false;
    if (!source?.copied) return i === 0;
    return source.position > 0 && sources[i - 1]?.position !== source.position - 1;
  });
  const openings = quoteExamples(dangling.map(({ words }) => words[0]!));
  return [Math.min(2, dangling.length), `Refers back to something left out: ${openings}.`];
}

/** Neighbours are linked if they share a term, were close in the document, or the second refers back. */
function linkPenalty({ sentences }: Passage, sources: (Source | null)[]): Penalty {
  let jumps = 0;
  for (let i = 1; i < sentences.length; i++) {
    const step = (sources[i]?.position ?? Infinity) - (sources[i - 1]?.position ?? -Infinity);
    const shares = [...sentences[i]!.terms].some((term) => sentences[i - 1]!.terms.has(term));
    if (!shares && !(step >= 0 && step <= 2) && !refersBack(sentences[i]!)) jumps++;
  }
  return [
    jumps > (sentences.length - 1) / 2 ? 1 : 0,
    `Changes subject with no link ${plural(jumps, 'time')}.`,
  ];
}

/** A writer who paraphrases may reorder on purpose, so such a step back counts a third. */
function orderPenalty(sources: (Source | null)[]): Penalty {
  const traced = sources.filter((source) => source !== null);
  if (traced.length === 0) return [2, 'No sentence can be traced to the document.'];
  if (traced.length === 1) return [0, 'One sentence can be traced to the document, so none is out of order.'];
  const back = traced.filter((source, i) => i > 0 && source.position < traced[i - 1]!.position);
  const weight = back.reduce((sum, { copied }) => sum + (copied ? 1 : 1 / 3), 0);
  return [
    thresholdsReached(weight / (traced.length - 1), [0.1, 0.25, 0.4, 0.75]),
    `Goes back in the document at ${back.length} of ${plural(traced.length - 1, 'step')}.`,
  ];
}

function openingPenalty({ sentences }: Passage, [first]: (Source | null)[]): Penalty {
  const position = first?.copied ? first.position : 0;
  return [
    position > sentences.length / 4 ? 1 : 0,
    `Opens with sentence ${position + 1} of ${sentences.length}.`,
  ];
}

/** A paraphrase brings words of its own, so up to half may be new at no cost. */
function supportPenalty(document: Passage, summary: Passage): Penalty {
  const terms = [...summary.index.keys()];
  const share = terms.filter((term) => document.index.has(term)).length / (terms.length || 1);
  return [
    4 - thresholdsReached(share, [0.15, 0.25, 0.35, 0.5]),
    `${percent(share)} of its terms are in the document.`,
  ];
}

function figuresPenalty(invented: string[]): Penalty {
  return [
    invented.length && Math.min(3, invented.length + 1),
    `Gives figures that the document does not: ${quoteExamples(invented)}.`,
  ];
}

/** The cosine between the two texts' counts of terms. */
function focusPenalty(document: Passage, summary: Passage): Penalty {
  const norm = ({ index }: Passage): number =>
    Math.sqrt([...index.values()].reduce((sum, { length }) => sum + length ** 2, 0));
  let product = 0;
  for (const [term, { length }] of summary.index) product += length * (document.index.get(term)?.length ?? 0);
  const cosine = product && product / (norm(document) * norm(summary));
  return [
    4 - thresholdsReached(cosine, [0.13, 0.3, 0.6, 0.76]),
    `Its terms have a similarity of ${cosine.toFixed(2)} to the document's.`,
  ];
}

const KEY_TERMS = 50;

/** The weight of the terms covered, against the most that a summary of `KEY_TERMS` terms could cover. */
function coveragePenalty(document: Passage, summary: Passage): Penalty {
  const weights = Float64Array.from(document.index.keys(), (term) => termWeight(document, term));
  const possible = weights
    .sort()
    .slice(-KEY_TERMS)
    .reduce((sum, weight) => sum + weight, 0);
  let covered = 0;
  for (const term of summary.index.keys()) covered += termWeight(document, term);
  const share = covered && Math.min(1, covered / possible);
  return [
    4 - thresholdsReached(share, [0.22, 0.4, 0.65, 0.85]),
    `Covers ${percent(share)} of the weight of the document's key terms.`,
  ];
}

function skewPenalty(document: Passage, summary: Passage): Penalty {
  const source = toneOf(document.sentences);
  const own = toneOf(summary.sentences);
  return [
    thresholdsReached(Math.abs(own.balance - source.balance), [0.24, 0.5, 0.75, 1]),
    `Positive to negative words are ${own.positive}:${own.negative}, and ${source.positive}:${source.negative} in the document.`,
  ];
}

/** Reporting the document's own opinions takes no side, so only added ones count. */
function opinionPenalty(document: Passage, summary: Passage): Penalty {
  const own = opinionsOf(summary);
  const reported = new Set(own.length > 0 ? opinionsOf(document) : []);
  const added = own.filter((opinion) => !reported.has(opinion));
  return [added.length, `Adds ${plural(added.length, 'expression')} of opinion: ${quoteExamples(added)}.`];
}

function opinionsOf({ words, text }: Passage): string[] {
  const found = text.includes('!') ? ['!'] : [];
  words.forEach((word, i) => {
    const pair = `${word} ${words[i + 1]}`;
    if (OPINIONS.has(word)) found.push(word);
    else if (OPINIONS.has(pair)) found.push(pair);
  });
  return found;
}
