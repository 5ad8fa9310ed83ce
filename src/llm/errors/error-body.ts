import { fieldsOf, isRecord, listOf, parseJson, textOf } from '../../base/json.js';

/** How many gateways' errors are unwrapped, one inside the other. */
const MAX_WRAPPINGS = 3;

/** The message, and the code, type and parameter, in the shapes of OpenAI, Ollama, vLLM, Mistral and OpenRouter. */
export function readError(body: unknown, depth = 0): { message: string; labels: string } {
  if (typeof body === 'string') return { message: body, labels: '' };
  const top = fieldsOf(Array.isArray(body) ? listOf(body)[0] : body);
  const error = isRecord(top.error) ? top.error : top;
  const { raw, reason } = fieldsOf(error.metadata);
  const detail = fieldsOf(error.message).detail ?? error.detail;
  const message =
    textOf(error.message) || textOf(top.error) || textOf(detail) || listOf(detail).map(fieldFault).join('; ');
  // A gateway passes the provider's own error on, as text or as JSON.
  const wrapped = raw ?? (isRecord(error.error) ? error.error : undefined);
  const cause =
    wrapped && depth < MAX_WRAPPINGS
      ? readError(parseJson(textOf(wrapped)) ?? wrapped, depth + 1)
      : undefined;
  const labels = [
    error.code,
    error.type,
    error.param,
    fieldsOf(error.innererror).code,
    reason,
    cause?.labels,
  ];
  return {
    message: [message, cause?.message || textOf(raw)].filter(Boolean).join(': '),
    labels: [...new Set(labels.map(textOf))].filter(Boolean).join(' '),
  };
}

/** One entry of a pydantic validation error. Its `input` echoes the request, and is left out. */
function fieldFault(entry: unknown): string {
  const { loc, msg, type } = fieldsOf(entry);
  return `${listOf(loc).map(textOf).filter(Boolean).join('.')}: ${textOf(msg) || textOf(type)}`;
}
