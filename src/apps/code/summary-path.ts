import { SUMMARY_COLUMN } from '../../base/columns.js';
import { fieldsOf } from '../../base/json.js';

const NAMED_SUMMARY = [SUMMARY_COLUMN, 'summary', 'summaryText'];
const NAMED_OUTPUT = ['output', 'result', 'response', 'answer', 'text', 'content', 'generated_text'];
const WRAPPERS = ['result', 'data', 'output'];

/**
 * Where the summary is in a route's JSON reply, if the config does not say: in the field that is named for it, or else
 * in the only one that is named like an output. It may lie inside one wrapper, or a list of one.
 */
export function usualSummaryPath(reply: unknown, document: string): string | undefined {
  const levels: [prefix: string, value: unknown][] =
    Array.isArray(reply) && reply.length === 1
      ? [['[0].', reply[0]]]
      : [['', reply], ...WRAPPERS.map((key): [string, unknown] => [`${key}.`, fieldsOf(reply)[key]])];
  const pathsTo = (keys: readonly string[], fits: (value: unknown) => boolean): string[] =>
    levels.flatMap(([prefix, value]) =>
      keys.filter((key) => fits(fieldsOf(value)[key])).map((key) => prefix + key),
    );
  const [named] = pathsTo(NAMED_SUMMARY, (value) => typeof value === 'string' || value === null);
  // A route may send the document back, or report a failure with status 200.
  if (named !== undefined || fieldsOf(reply).error) return named;
  const outputs = pathsTo(
    NAMED_OUTPUT,
    (value) => typeof value === 'string' && value.trim() !== document.trim(),
  );
  return outputs.length === 1 ? outputs[0] : undefined;
}
