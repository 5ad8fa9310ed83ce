import { fieldsOf, listOf, textOf } from '../../../base/json.js';

/** Each stage of a batch, with the providers' words for it in lower case and without separators. */
const STAGES = {
  running: [
    'validating',
    'inprogress',
    'finalizing',
    'finalising',
    'cancelling',
    'canceling',
    'cancellationrequested',
    'queued',
    'pending',
    'submitted',
    'scheduled',
    'running',
    'processing',
  ],
  completed: [
    'completed',
    'complete',
    'succeeded',
    'success',
    'done',
    'ended',
    'finished',
    'partiallycompleted',
  ],
  failed: ['failed', 'error', 'errored'],
  expired: ['expired', 'timeoutexceeded', 'timedout'],
  cancelled: ['cancelled', 'canceled', 'stopped', 'aborted'],
};
type Stage = keyof typeof STAGES | 'unknown';

const QUEUE_FULL = /token_limit_exceeded|enqueued token/i;

/** What the endpoint says of a batch. Its texts are not yet redacted. */
export interface BatchState {
  id: string;
  /** In the endpoint's own words. */
  status: string;
  stage: Stage;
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
  const stage = stageOf(status);
  return {
    id: textOf(batch.id),
    status,
    stage,
    ended: stage !== 'running' && stage !== 'unknown',
    files: [batch.output_file_id, batch.error_file_id].map(textOf).filter(Boolean),
    completed: typeof completed === 'number' ? completed : 0,
    error: listOf(fieldsOf(batch.errors).data)[0],
  };
}

function stageOf(status: string): Stage {
  // Gemini's own words begin with JOB_STATE_ or BATCH_STATE_.
  const word = status.toLowerCase().replace(/^(job|batch)_state_|[\s_-]/g, '');
  return (
    (Object.keys(STAGES) as (keyof typeof STAGES)[]).find((stage) => STAGES[stage].includes(word)) ??
    'unknown'
  );
}

/** If an error says that the model's queue is full: the tokens that it holds, or Infinity where that is not said. */
export function queueLimit(error: unknown): number | undefined {
  const { code, message } = fieldsOf(error);
  const said = `${textOf(code)} ${textOf(message)}`;
  if (!QUEUE_FULL.test(said)) return undefined;
  return Number(/Limit: ([\d,]{1,20}) /.exec(said)?.[1]!.replaceAll(',', '')) || Infinity;
}
