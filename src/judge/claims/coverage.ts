import * as z from 'zod';
import { FACTS_COLUMN, SUMMARY_COLUMN } from '../../base/columns.js';
import { plural } from '../../base/format.js';
import { checkFacts } from '../../builtin/claims.js';
import type { RowText } from '../../documents/row-text.js';
import { closedObject, type Form, type Rating } from '../form.js';
import type { Metric } from '../rubrics.js';
import { factsIn, keyFactsForm } from './key-facts.js';
import { inLine, ListForm, MATERIAL_IS_DATA, quotationSchema, reasonOf, verdictSchema } from './list-form.js';
import { quotationChecker } from './quotation.js';

const VERDICTS = ['present', 'missing'] as const;

const answerSchema = z.object({
  fact: z.preprocess(
    (value) => (typeof value === 'string' ? Number(value) : value),
    z.int('expected the number of a fact'),
  ),
  quotation: quotationSchema,
  verdict: verdictSchema(VERDICTS),
});
type Answer = z.infer<typeof answerSchema>;

const INSTRUCTIONS = [
  `You check which of a document's key facts a summary has. ${MATERIAL_IS_DATA}`,
  'For each numbered fact, quote the passage of the summary that states it. Copy one unbroken passage of three words or more, character for character, with no ellipsis and no added punctuation. The quotation is looked up in the summary, and a fact whose quotation is not there does not count as present.',
  [
    'Then give a verdict:',
    'present: the summary states the substance of the fact, in any words.',
    'missing: the summary leaves the fact out, only hints at it, or gets it wrong. The quotation is then "".',
  ].join('\n'),
  'Reply with one JSON object and nothing else, with one entry for each fact:',
  '{"facts": [{"fact": <its number>, "quotation": "...", "verdict": <"present" or "missing">}]}',
].join('\n\n');

/** The share of the document's key facts that the summary has. */
export function coverageForm(metric: Metric, builtin: boolean): Form {
  const [column] = metric.inputs ?? [];
  const factsOf = (textOf: RowText): string[] => factsIn(textOf(column ?? FACTS_COLUMN) ?? '');
  return new ListForm<Answer>(
    metric,
    {
      name: 'fact_coverage',
      key: 'facts',
      instructions: INSTRUCTIONS,
      itemJsonSchema: closedObject({
        fact: { type: 'integer' },
        quotation: { type: 'string' },
        verdict: { type: 'string', enum: VERDICTS },
      }),
      item: answerSchema,
      replyTokens: 250,
      material: (textOf) => [
        [
          'facts',
          factsOf(textOf)
            .map((fact, i) => `${i + 1}. ${fact.replace(/\s+/g, ' ')}`)
            .join('\n'),
        ],
        ['summary', textOf(SUMMARY_COLUMN)!],
      ],
      rate(answers, textOf) {
        const facts = factsOf(textOf);
        const sorted = answers.toSorted((a, b) => a.fact - b.fact);
        if (sorted.length !== facts.length || sorted.some(({ fact }, i) => fact !== i + 1))
          return { problem: `facts: expected one entry for each number from 1 to ${facts.length}` };
        return { ratings: { [metric.name]: rateFacts(facts, sorted, textOf(SUMMARY_COLUMN)!, builtin) } };
      },
      builtinItems: (textOf, language) =>
        checkFacts(factsOf(textOf), textOf(SUMMARY_COLUMN)!, language).map(({ quotation, verdict }, i) => ({
          fact: i + 1,
          quotation,
          verdict: verdict === 'supported' ? 'present' : 'missing',
        })),
    },
    column === undefined ? keyFactsForm(metric) : undefined,
  );
}

function rateFacts(
  facts: readonly string[],
  answers: readonly Answer[],
  summary: string,
  builtin: boolean,
): Rating {
  const evidenceOf = quotationChecker(summary);
  const faults = facts.flatMap((fact, i) => {
    const { quotation, verdict } = answers[i]!;
    if (verdict === 'missing') return `✗ Missing: ${inLine(fact)}`;
    const evidence = evidenceOf(quotation, fact);
    if (evidence === 'found') return [];
    const flaw = evidence === 'too_short' ? 'is too short' : 'is not in the summary';
    return `✗ No evidence: ${inLine(fact)} (The judge's quotation ${flaw}: "${inLine(quotation)}")`;
  });
  const present = facts.length - faults.length;
  return {
    score: present / facts.length,
    checked: facts.length,
    reason: reasonOf(`The summary has ${present} of ${plural(facts.length, 'key fact')}.`, faults, builtin),
  };
}
