import type { App } from '../apps/app.js';
import type { Document } from '../documents/document.js';
import { isLocal, type LocalCall, type ModelCall, SUMMARY_KEY } from '../llm/calls.js';
import type { ChatReply } from '../llm/chat.js';
import { nextCalls } from '../run/next-calls.js';
import type { PipelineConfig } from '../run/pipeline.js';
import { summaryOf } from '../run/summary.js';
import { type Finding, fix, ok } from './finding.js';
import type { ModelChecker } from './model.js';
import type { Samples } from './samples.js';
import { attempt, type Failure, type Server } from './trial.js';

export interface AppCheck {
  findings: Finding[];
  /** The further fields of the answer of an app that is code, which a metric may need. */
  fields?: ChatReply['fields'];
}

/** Has the pipeline's app summarize the tiny document. */
export async function checkApp(
  pipeline: PipelineConfig,
  { tiny, longest }: Samples,
  models: ModelChecker,
  access: Pick<Server, 'env' | 'signal'>,
): Promise<AppCheck> {
  const app = pipeline.app!;
  const call = nextCalls(pipeline, tiny, [])[0]!;
  if (isLocal(call)) return checkLocalApp(app, call, tiny, access);
  const findings = await models.check({
    call,
    longest: { id: longest.id, calls: nextCalls(pipeline, longest, []) as ModelCall[] },
    checkReply: ({ reply }) => checkSummary(app, tiny, reply),
  });
  return { findings };
}

async function checkLocalApp(
  app: App,
  call: LocalCall,
  document: Document,
  { env, signal }: Pick<Server, 'env' | 'signal'>,
): Promise<AppCheck> {
  const trial = await attempt(async () => {
    const connection = await app.connect?.(env);
    try {
      return await call.perform({ drain: signal, abort: signal });
    } finally {
      await connection?.close();
    }
  });
  if (!('reply' in trial)) return { findings: [diagnoseCode(app, trial)] };
  return { findings: [checkSummary(app, document, trial.reply)], fields: trial.reply.fields };
}

function checkSummary({ name, meta }: App, document: Document, result: ChatReply): Finding {
  const { status, reason } = summaryOf(document, [{ key: SUMMARY_KEY, result }]);
  const cap = fix(`apps.${name}`, 'max_tokens', Math.max(4000, 2 * (meta.max_tokens ?? 0)));
  if (status !== 'ok')
    return {
      check: 'reply',
      status: 'failed',
      message: reason ?? status,
      ...(result.cutOff && !meta.code ? { fix: cap } : { remedy: `Check the settings under apps.${name}.` }),
    };
  if (result.cutOff && !meta.code)
    return {
      check: 'reply',
      status: 'advice',
      message: 'the summary was cut off at the token cap',
      fix: cap,
    };
  return ok(
    'reply',
    meta.code
      ? `the ${meta.code.kind} app gave a summary`
      : `${meta.model} at ${meta.endpoint} gave a summary`,
  );
}

function diagnoseCode({ name, meta }: App, { symptom, problem, remedy }: Failure): Finding {
  const at = `apps.${name}`;
  const failed = {
    status: 'failed',
    message: problem,
    remedy: remedy ?? `Mend the app, or its settings under ${at}.`,
  } as const;
  if (symptom === 'busy') return { ...failed, check: 'reply', status: 'inconclusive' };
  if (symptom === 'settings') return { ...failed, check: 'settings' };
  if (symptom === 'timeout')
    return { ...failed, check: 'reply', fix: { at, line: '"timeout_seconds": <a longer time>' } };
  const kind = meta.code?.kind;
  if (kind === 'http' && symptom === 'key')
    return {
      ...failed,
      check: 'key',
      fix: fix(`${at}.http`, 'headers', { Authorization: 'Bearer ${<VARIABLE>}' }),
    };
  if (kind === 'http' && ['unreachable', 'not_found', 'redirect'].includes(symptom))
    return {
      ...failed,
      check: symptom === 'unreachable' ? 'server' : 'url',
      fix: fix(`${at}.http`, 'url', "<the address of the app's route>"),
    };
  if (kind === 'command' && symptom === 'unreachable')
    return { ...failed, check: 'settings', fix: fix(at, 'command', ['<a program that can run>']) };
  return { ...failed, check: 'reply' };
}
