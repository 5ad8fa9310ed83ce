import { FACTS_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import { UNKNOWN_LABEL } from '../config/metrics.js';
import type { Judge } from '../config/project.js';
import type { Summary } from '../documents/document.js';
import type { RowText } from '../documents/row-text.js';
import { FACTS_KEY, type JournalEntry, roleOf, sumKnown, tokensOf } from '../llm/calls.js';
import type { ChatReply } from '../llm/chat.js';
import { factsIn } from './claims/key-facts.js';
import type { Form, Rating } from './form.js';
import { BASELINE_SUMMARY } from './metrics.js';

/** The first question, and two more with the validation error. */
const MAX_ASKS = 3;

/** Where one sample of one form stands. */
export type Exchange = { key: string; form: Form } & (
  | { state: 'rated'; ratings: Record<string, Rating>; latencyMs: number | null }
  | { state: 'failed'; status: string; reason: string; rawReply?: string }
  | { state: 'open'; problems: string[]; reason: string; textOf: RowText }
);

export interface Judgement extends Pick<
  Summary,
  'status' | 'reason' | 'promptTokens' | 'completionTokens' | 'latencyMs'
> {
  ratings: Map<string, Rating & { samples?: number[] }>;
  /** The last reply that could not be read, where that left a metric unscored. */
  rawReply: string | null;
  /** The document's key facts, kept from an earlier run or extracted in this one. */
  facts: string[] | null;
}

/** All that decides what the judge is asked. */
export interface JudgePlan {
  judge: Judge;
  /** The project's. Only the builtin judge uses it. */
  language?: string;
  /** One for each call of a sample. The default metrics may share one; any other has its own. */
  forms: readonly Form[];
}

/** For each form, its samples. */
export function exchangesOf(
  plan: JudgePlan,
  textOf: RowText,
  entries: readonly JournalEntry[],
): Exchange[][] {
  return plan.forms.flatMap((form, f): Exchange[][] => {
    const isEmpty = (text = ''): boolean =>
      form.metrics[0]!.share === 'coverage' ? factsIn(text).length === 0 : !text.trim();
    const missing = form.inputs.find((column) => isEmpty(textOf(column)));
    // On the first night there is no baseline, and that is no fault of the row.
    if (missing === BASELINE_SUMMARY) return [];
    if (missing !== undefined)
      return [
        [
          {
            key: `judge/${f}`,
            form,
            state: 'failed',
            status: 'judge_missing_input',
            reason: `the document has no ${missing}`,
          },
        ],
      ];
    const facts = form.prerequisite && keyFactsOf(plan, textOf, entries);
    if (facts && !Array.isArray(facts)) return [[facts]];
    const shown: RowText = (column) =>
      facts && column === FACTS_COLUMN ? JSON.stringify(facts) : textOf(column);
    return [
      Array.from({ length: plan.judge.samples }, (_, sample) =>
        exchange(plan, `judge/${f}/${sample}`, form, shown, entries),
      ),
    ];
  });
}

/** The row's key facts, or else their extraction, which is open or has failed. Undefined where no form needs any. */
function keyFactsOf(
  plan: JudgePlan,
  textOf: RowText,
  entries: readonly JournalEntry[],
): string[] | Exchange | undefined {
  const form = plan.forms.find(({ prerequisite }) => prerequisite)?.prerequisite;
  if (!form) return undefined;
  const kept = factsIn(textOf(FACTS_COLUMN) ?? '');
  if (kept.length > 0) return kept;
  const extraction = exchange(plan, FACTS_KEY, form, textOf, entries);
  return extraction.state === 'rated' ? extraction.ratings[form.metrics[0]!.name]!.facts : extraction;
}

function exchange(
  { judge }: JudgePlan,
  key: string,
  form: Form,
  textOf: RowText,
  entries: readonly JournalEntry[],
): Exchange {
  const failed = (status: string, reason: string, rawReply?: string): Exchange => ({
    key,
    form,
    state: 'failed',
    status: `judge_${status}`,
    reason,
    rawReply,
  });
  const problems: string[] = [];
  let first: ChatReply | undefined;
  let reason = 'the judge was not called';
  const results = entries.filter((entry) => entry.key === key).map(({ result }) => result);
  for (const result of results) {
    if (result.outcome !== 'ok') {
      if (result.outcome !== 'error' && result === results.at(-1))
        return failed(result.outcome, result.reason);
      reason = result.reason;
      continue;
    }
    first ??= result;
    if (result.inputCut || promptShrank(first, result))
      return failed(
        'context_overflow',
        "the server dropped part of the judge's prompt; raise the model's context length",
      );
    if (result.unknownEnding)
      return failed(
        'unknown_ending',
        `the judge's reply has the unknown finish_reason "${result.unknownEnding}"`,
        result.text,
      );
    const reading = form.read(result.text, textOf);
    if ('ratings' in reading && !result.cutOff)
      return { key, form, state: 'rated', ratings: reading.ratings, latencyMs: result.latencyMs };
    const lastAsk = problems.length + 1 === MAX_ASKS;
    // Where the cap left room for a whole draft, it leaves room for an answer. Otherwise asking again only costs.
    if (result.cutOff && (lastAsk || !form.holdsDraft(result.text))) {
      const cap = judge.max_tokens
        ? `judge.max_tokens (${judge.max_tokens}); raise it`
        : "the server's token cap; set a higher judge.max_tokens";
      return failed('cut_off', `the judge's reply was cut off at ${cap}`, result.text);
    }
    const problem =
      'problem' in reading && !result.cutOff ? reading.problem : 'it was too long, and was cut off';
    if (lastAsk) return failed('invalid', `no valid reply in ${MAX_ASKS} tries: ${problem}`, result.text);
    problems.push(problem);
  }
  return { key, form, state: 'open', problems, reason, textOf };
}

/** A second ask holds all of the first, so it has fewer tokens only if it was cut. Formats differ in their own tokens. */
function promptShrank({ prompt: first }: ChatReply, { prompt: later }: ChatReply): boolean {
  return first !== undefined && later?.format === first.format && later.tokens < first.tokens;
}

/** A metric gets a score when none of its samples is open and most of them are valid. */
export function judgementOf(plan: JudgePlan, textOf: RowText, entries: readonly JournalEntry[]): Judgement {
  const facts = keyFactsOf(plan, textOf, entries);
  const judgement: Judgement = {
    facts: Array.isArray(facts) ? facts : null,
    status: 'ok',
    reason: null,
    rawReply: null,
    ratings: new Map(),
    latencyMs: null,
    ...tokensOf(entries.filter(({ key }) => roleOf(key) === 'judge')),
  };
  if (textOf(SUMMARY_COLUMN) === undefined) return judgement;
  for (const samples of exchangesOf(plan, textOf, entries)) {
    const rated = samples.filter((sample) => sample.state === 'rated');
    const open = samples.find((sample) => sample.state === 'open');
    const failed = samples.find((sample) => sample.state === 'failed');
    judgement.latencyMs = sumKnown([judgement.latencyMs, ...rated.map(({ latencyMs }) => latencyMs)]);
    if (open) {
      Object.assign(judgement, { status: 'judge_error', reason: open.reason });
    } else if (failed && rated.length * 2 <= samples.length) {
      judgement.rawReply ??= failed.rawReply ?? null;
      if (judgement.status === 'ok')
        Object.assign(judgement, { status: failed.status, reason: failed.reason });
    } else {
      for (const { name } of samples[0]!.form.metrics) {
        judgement.ratings.set(
          name,
          combine(
            rated.map(({ ratings }) => ratings[name]!),
            plan.judge.aggregate,
          ),
        );
      }
    }
  }
  return judgement;
}

/** The median is the lower of the middle two, so it is a score that the judge gave; its reason goes with it. */
function combine(ratings: Rating[], aggregate: 'median' | 'mean'): Rating & { samples?: number[] } {
  if (ratings[0]!.label !== undefined) {
    const majority = ratings.find(
      ({ label }) => 2 * ratings.filter((other) => other.label === label).length > ratings.length,
    );
    return majority ?? { label: UNKNOWN_LABEL, reason: "The judge's samples disagree." };
  }
  // A share has no score where the judge found no claim. That stands unless most samples found one.
  const scored = ratings.filter(({ score }) => score !== undefined);
  if (2 * scored.length <= ratings.length) return ratings.find(({ score }) => score === undefined)!;
  const samples = scored.map(({ score }) => score!);
  const middle = scored.toSorted((a, b) => a.score! - b.score!)[(scored.length - 1) >> 1]!;
  const score = aggregate === 'median' ? middle.score : sumKnown(samples)! / samples.length;
  return { ...middle, score, samples };
}
