import { fieldsOf, listOf, textOf } from '../../../base/json.js';

const ENDED = ['completed', 'failed', 'expired', 'cancelled'];
const QUEUE_FULL = /token_limit_exceeded|enqueued token/i;

/** What the endpoint says of a batch. Its texts are not yet redacted. */
export interface BatchState {
  id: string;
  /** Until it has ended: validating, in_progress, finalizing or cancelling. */
  status: string;
  ended: boolean;
  /** The output file, then the error file. An expired or cancelled batch has them too, for the part that was done. */
  files: string[];
  /** How many requests have succeeded. */
  completed: number;
  /** Why it failed as a whole. */
  error: unknown;
}

export function readBatchState(body: unknown): BatchState {
  const batch = fieldsOf(body);
  const status = textOf(batch.status);
  const { completed } = fieldsOf(batch.request_counts);
  return {
    id: textOf(batch.id),
    status,
    ended: ENDED.includes(status),
    files: [batch.output_file_id, batch.error_file_id].map(textOf).filter(Boolean),
    completed: typeof completed === 'number' ? completed : 0,
    error: listOf(fieldsOf(batch.errors).data)[0],
  };
}

/** If an error says that the model's queue is full: the tokens that it holds, or Infinity where that is not said. */
export function queueLimit(error: unknown): number | undefined {
  const { code, message } = fieldsOf(error);
  const said = `${textOf(code)} ${textOf(message)}`;
  if (!QUEUE_FULL.test(said)) return undefined;
  return Number(/Limit: ([\d,]{1,20}) /.exec(said)?.[1]!.replaceAll(',', '')) || Infinity;
}
