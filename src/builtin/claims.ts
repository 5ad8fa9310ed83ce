/** The builtin judge's stand-in for checking statements. It compares words, figures and negations, and reads no meaning. */
import { seededRandom } from '../base/random.js';
import { readFigures } from '../text/figures/read.js';
import { checkFigures } from '../text/figures/support.js';
import { align } from './alignment.js';
import { LIST_MARKER } from './form.js';
import { splitterFor } from './language.js';
import { NEGATIONS } from './lexicon.js';
import { parsePassage, type Passage, type Sentence } from './passage.js';
import { rankSentences } from './rank.js';

/** A paraphrase brings words of its own, so up to half of a statement's terms may be new. */
const SHARED_TERMS = 0.5;
const KEY_FACTS = 5;

export interface CheckedClaim {
  claim: string;
  quotation: string;
  verdict: 'supported' | 'contradicted' | 'absent';
}

function parseWithLists(text: string, language: string | undefined): Passage {
  const splitter = splitterFor(language);
  return parsePassage(text, splitter, (whole) => whole.split(LIST_MARKER).flatMap(splitter.sentences));
}

/** Each sentence of the summary that has a content word is one claim. */
export function checkClaims(document: string, summary: string, language?: string): CheckedClaim[] {
  const claims = parseWithLists(summary, language);
  const checked = check(claims, parsePassage(document, claims.splitter), language);
  return checked.filter((_, i) => claims.sentences[i]!.terms.size > 0);
}

/** A fact is covered if the summary supports it, as a document would support a claim. */
export function checkFacts(facts: readonly string[], summary: string, language?: string): CheckedClaim[] {
  const source = parseWithLists(summary, language);
  return check(
    parsePassage(facts.join('\n\n'), source.splitter, () => [...facts]),
    source,
    language,
  );
}

/** The sentences that together hold most of the document's key terms. */
export function keyFacts(document: string, language?: string): string[] {
  const passage = parsePassage(document, splitterFor(language));
  const chosen = rankSentences(passage, { sentenceCount: KEY_FACTS, fit: () => 0 }, 0, seededRandom(0));
  return chosen.length > 0 ? chosen.map(({ text }) => text) : [document];
}

function check(statements: Passage, source: Passage, language: string | undefined): CheckedClaim[] {
  const { unsupported } = checkFigures(statements.text, source.text, language);
  const invented = new Set(unsupported.map(({ value }) => value));
  return align(source, statements).map((origin, i): CheckedClaim => {
    const sentence = statements.sentences[i]!;
    const { text: claim, terms } = sentence;
    const shared = [...terms].filter((term) => source.index.has(term)).length;
    if (!origin || shared < SHARED_TERMS * terms.size) return { claim, quotation: '', verdict: 'absent' };
    const closest = source.sentences[origin.position]!;
    const conflicts =
      !origin.copied &&
      (readFigures(claim, language).some(({ value }) => invented.has(value)) ||
        negatesAlone(sentence, closest) ||
        negatesAlone(closest, sentence));
    return { claim, quotation: closest.text, verdict: conflicts ? 'contradicted' : 'supported' };
  });
}

/** Whether one sentence negates a term that the other, which has no negation, states. */
function negatesAlone({ words }: Sentence, other: Sentence): boolean {
  if (other.words.some((word) => NEGATIONS.has(word))) return false;
  return words.some((word, i) => {
    if (!NEGATIONS.has(word)) return false;
    const [negated] = parsePassage(words.slice(i + 1, i + 5).join(' ')).index.keys();
    return negated !== undefined && other.terms.has(negated);
  });
}
