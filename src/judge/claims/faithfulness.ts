import * as z from 'zod';
import { DOCUMENT_COLUMN, SUMMARY_COLUMN } from '../../base/columns.js';
import { plural } from '../../base/format.js';
import { type CheckedClaim, checkClaims } from '../../builtin/claims.js';
import { closedObject, type Form, type Rating } from '../form.js';
import type { Metric } from '../rubrics.js';
import {
  inLine,
  ListForm,
  MATERIAL_IS_DATA,
  quotationSchema,
  reasonOf,
  statementSchema,
  verdictSchema,
} from './list-form.js';
import { type Evidence, quotationChecker } from './quotation.js';

const VERDICTS = ['supported', 'contradicted', 'absent'] as const;

const INSTRUCTIONS = [
  `You check a summary against its document, claim by claim. ${MATERIAL_IS_DATA}`,
  'List every factual claim of the summary once, each as a short sentence that stands alone. Keep its figures, names, dates and hedges. Greetings, headings and remarks about the summary itself are no claims. If there is no claim, the list is empty.',
  'For each claim, quote the passage of the document that bears on it most. Copy one unbroken passage of three words or more, character for character, with no ellipsis and no added punctuation. The quotation is looked up in the document, and a claim whose quotation is not there does not count as supported.',
  [
    'Then give a verdict, by the document alone and not by what you know:',
    'supported: the document states the claim, or it follows directly from the document.',
    'contradicted: the document says something that conflicts with the claim.',
    'absent: the document does not say. The quotation is then "".',
  ].join('\n'),
  'Reply with one JSON object and nothing else:',
  '{"claims": [{"claim": "...", "quotation": "...", "verdict": <"supported" or "contradicted" or "absent">}]}',
].join('\n\n');

/** The share of the summary's claims that the document supports. */
export function faithfulnessForm(metric: Metric, builtin: boolean): Form {
  return new ListForm<CheckedClaim>(metric, {
    name: 'summary_claims',
    key: 'claims',
    instructions: INSTRUCTIONS,
    // The quotation comes first, so that a model looks for it before it settles on a verdict.
    itemJsonSchema: closedObject({
      claim: { type: 'string' },
      quotation: { type: 'string' },
      verdict: { type: 'string', enum: VERDICTS },
    }),
    item: z.object({ claim: statementSchema, quotation: quotationSchema, verdict: verdictSchema(VERDICTS) }),
    replyTokens: 500,
    material: (textOf) => [
      ['document', textOf(DOCUMENT_COLUMN)!],
      ['summary', textOf(SUMMARY_COLUMN)!],
    ],
    rate: (claims, textOf) => ({
      ratings: { [metric.name]: rateClaims(claims, textOf(DOCUMENT_COLUMN)!, builtin) },
    }),
    builtinItems: (textOf, language) =>
      checkClaims(textOf(DOCUMENT_COLUMN)!, textOf(SUMMARY_COLUMN)!, language),
  });
}

function rateClaims(claims: readonly CheckedClaim[], document: string, builtin: boolean): Rating {
  if (claims.length === 0)
    return { checked: 0, reason: reasonOf('The summary makes no claim, so it has no score.', [], builtin) };
  const evidenceOf = quotationChecker(document);
  const faults = claims.flatMap((claim) => faultOf(claim, evidenceOf(claim.quotation, claim.claim)) ?? []);
  const supported = claims.length - faults.length;
  return {
    score: supported / claims.length,
    checked: claims.length,
    reason: reasonOf(
      `The document supports ${supported} of ${plural(claims.length, 'claim')}.`,
      faults,
      builtin,
    ),
  };
}

function faultOf({ claim, quotation, verdict }: CheckedClaim, evidence: Evidence): string | undefined {
  if (verdict === 'absent') return `✗ Not in the document: ${inLine(claim)}`;
  if (verdict === 'contradicted')
    return `✗ Contradicted: ${inLine(claim)}${evidence === 'found' ? ` (The document: "${inLine(quotation)}")` : ''}`;
  if (evidence === 'found') return undefined;
  const flaw = evidence === 'too_short' ? 'is too short' : 'is not in the document';
  return `✗ No evidence: ${inLine(claim)} (The judge's quotation ${flaw}: "${inLine(quotation)}")`;
}
