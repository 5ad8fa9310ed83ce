import { fieldsOf, parseJson, textOf } from '../../../base/json.js';
import type { EndpointConfig } from '../../../config/endpoint.js';
import type { ChatRequest } from '../../../llm/chat.js';
import { requestBody, type Route } from '../../../llm/request.js';

const NEWLINE = 0x0a;

export function batchRoute({ embed }: Route): '/v1/embeddings' | '/v1/chat/completions' {
  return embed ? '/v1/embeddings' : '/v1/chat/completions';
}

/** A line of an input file. Its body is that of a live call. */
export function inputLine(id: string, request: ChatRequest, config: EndpointConfig): Buffer {
  const line = {
    custom_id: id,
    method: 'POST',
    url: batchRoute(request),
    body: requestBody(request, config),
  };
  return Buffer.from(`${JSON.stringify(line)}\n`);
}

/** A line of an output or error file. One without a status never reached the model, as when its batch expired. */
export interface ResultLine {
  id: string;
  status: number | undefined;
  body: unknown;
  error: unknown;
}

/** A malformed line has the empty id, which no request has. */
export function readResultLine(text: string): ResultLine {
  const { custom_id, response, error } = fieldsOf(parseJson(text.replace(/^\uFEFF/, '')));
  const { status_code, body } = fieldsOf(response);
  const status = typeof status_code === 'number' && status_code >= 200 ? status_code : undefined;
  return { id: textOf(custom_id), status, body, error };
}

/** The lines of a stream. One of more than `maxBytes` is left out, and is never held in memory. */
export async function* splitLines(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  maxBytes: number,
): AsyncGenerator<string> {
  let parts: Buffer[] = [];
  let size = 0;
  const keep = (part: Buffer): void => {
    size += part.length;
    if (size <= maxBytes) parts.push(part);
  };
  function* finish(): Generator<string> {
    if (size > 0 && size <= maxBytes) yield Buffer.concat(parts).toString();
    [parts, size] = [[], 0];
  }
  for await (const chunk of chunks) {
    let start = 0;
    for (let at; (at = chunk.indexOf(NEWLINE, start)) >= 0; start = at + 1) {
      keep(chunk.subarray(start, at));
      yield* finish();
    }
    keep(chunk.subarray(start));
  }
  yield* finish();
}
