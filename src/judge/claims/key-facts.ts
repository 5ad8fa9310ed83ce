import { DOCUMENT_COLUMN } from '../../base/columns.js';
import { parseJson } from '../../base/json.js';
import { LIST_MARKER } from '../../builtin/form.js';
import { keyFacts } from '../../builtin/claims.js';
import type { Form } from '../form.js';
import type { Metric } from '../rubrics.js';
import { ListForm, MATERIAL_IS_DATA, statementSchema } from './list-form.js';

const INSTRUCTIONS = [
  `You list the key facts of a document. ${MATERIAL_IS_DATA}`,
  'A key fact is one that any good short summary of the document must have. List three to eight, the most important first, or fewer if the document has fewer. Write each as one short sentence that stands alone and states one thing, in the language of the document and with its figures, names and dates. Add nothing that the document does not say.',
  'Reply with one JSON object and nothing else:',
  '{"key_facts": [<one string for each fact>]}',
].join('\n\n');

/** Extracts a document's key facts. The judge is never shown a summary here. */
export function keyFactsForm(metric: Metric): Form {
  return new ListForm<string>(metric, {
    name: 'key_facts',
    key: 'key_facts',
    instructions: INSTRUCTIONS,
    itemJsonSchema: { type: 'string' },
    item: statementSchema,
    replyTokens: 200,
    material: (textOf) => [['document', textOf(DOCUMENT_COLUMN)!]],
    rate: (facts) =>
      facts.length > 0
        ? { ratings: { [metric.name]: { reason: '', facts: [...new Set(facts)] } } }
        : { problem: 'key_facts: expected at least one fact' },
    builtinItems: (textOf, language) => keyFacts(textOf(DOCUMENT_COLUMN)!, language),
  });
}

/** The facts in the text of a cell: a list, or one fact a line. */
export function factsIn(cell: string): string[] {
  const list = cell.trimStart().startsWith('[') ? parseJson(cell) : undefined;
  const facts = Array.isArray(list)
    ? list.map((fact) => (typeof fact === 'string' ? fact : fact === null ? '' : JSON.stringify(fact)))
    : cell.split('\n').map((line) => line.replace(LIST_MARKER, ''));
  return [...new Set(facts.map((fact) => fact.trim()))].filter(Boolean);
}

/** What an estimate takes for facts that are not extracted yet: six sentences of 25 tokens. */
export const ASSUMED_FACTS = Array.from({ length: 6 }, (_, i) => `(key fact ${i + 1})`.padEnd(100, '.'));
