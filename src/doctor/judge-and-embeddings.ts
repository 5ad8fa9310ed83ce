import type { Fields } from '../base/json.js';
import { OUTPUT_FORMATS, type OutputFormat } from '../config/endpoint.js';
import { BUILTIN } from '../config/project.js';
import type { Document } from '../documents/document.js';
import { rowText } from '../documents/row-text.js';
import { judgementOf } from '../judge/judgement.js';
import { isLocal, type ModelCall, type Role, roleOf } from '../llm/calls.js';
import type { ChatReply } from '../llm/chat.js';
import { laterCalls } from '../run/next-calls.js';
import type { PipelineConfig } from '../run/pipeline.js';
import { type Finding, fix, ok, skipped } from './finding.js';
import type { ModelChecker, ModelCheck } from './model.js';
import { type Samples, startOf } from './samples.js';
import { tryRequest } from './trial.js';

/** The start of a document stands in for its summary, so that these checks do not depend on an app. */
const SUMMARY_LENGTH = 200;

/** The first call of a role after the summary, and those that the longest document would need. */
function callsOf(
  role: Role,
  pipeline: PipelineConfig,
  { tiny, longest }: Samples,
  fields: Fields | undefined,
): Omit<ModelCheck, 'checkReply'> | undefined {
  const calls = (document: Document): ModelCall[] =>
    laterCalls(pipeline, document, startOf(document.text, SUMMARY_LENGTH), [], fields).flatMap((call) =>
      !isLocal(call) && roleOf(call.key) === role ? [call] : [],
    );
  const [call] = calls(tiny);
  return call && { call, longest: { id: longest.id, calls: calls(longest) } };
}

export async function checkJudge(
  pipeline: PipelineConfig,
  samples: Samples,
  fields: Fields | undefined,
  models: ModelChecker,
): Promise<Finding[]> {
  const { judge, forms } = pipeline;
  if (judge.endpoint === BUILTIN) return [ok('settings', 'the builtin judge needs no server, and is no LLM')];
  const calls = callsOf('judge', pipeline, samples, fields);
  if (!calls)
    return [
      skipped('reply', 'no metric has its inputs in the shortest document, so the judge was not called'),
    ];
  const { request } = calls.call;
  const asked = forms.flatMap((each) => [each, ...(each.prerequisite ? [each.prerequisite] : [])]);
  const row = rowText(pipeline, samples.tiny, startOf(samples.tiny.text, SUMMARY_LENGTH), fields);
  const textOf = (column: string): string => row(column) || column;
  const form = asked.find(({ jsonSchema }) => jsonSchema === request.output?.schema) ?? forms[0]!;
  // A reply with sound scores can still be of no use to a run, such as where the server cut its input.
  const problemOf = (result: ChatReply): string | undefined => {
    const reading = form.read(result.text, textOf);
    if ('problem' in reading) return reading.problem;
    const alone = { judge: { ...judge, samples: 1 }, forms: [form] };
    return judgementOf(alone, textOf, [{ key: 'judge/0/0', result }]).reason ?? undefined;
  };
  const failed = (message: string, format: OutputFormat | undefined): Finding => ({
    check: 'format',
    status: 'failed',
    message,
    fix: format ? fix('judge', 'format', format) : fix('judge', 'model', '<a model that can write JSON>'),
  });
  return models.check({
    ...calls,
    async checkReply({ reply, fallback }, server) {
      if (reply.cutOff)
        return {
          check: 'format',
          status: 'failed',
          message: "the judge's reply was cut off at the token cap",
          fix: fix('judge', 'max_tokens', Math.max(4000, 2 * (judge.max_tokens ?? 0))),
        };
      const problem = problemOf(reply);
      if (!problem)
        return fallback
          ? failed(fallback.notice, fallback.format)
          : ok('format', `the scores came back readable with ${judge.format}`);
      const used = fallback?.format ?? judge.format;
      const message = `the reply with ${used} gives no scores (${problem})`;
      for (const format of OUTPUT_FORMATS.filter((other) => other !== used && other !== judge.format)) {
        const trial = await tryRequest(server, { ...request, output: { ...request.output!, format } });
        if ('reply' in trial && !problemOf(trial.reply))
          return failed(message, trial.fallback?.format ?? format);
      }
      return failed(`${message}, and no other format does better`, undefined);
    },
  });
}

export async function checkEmbeddings(
  pipeline: PipelineConfig,
  samples: Samples,
  fields: Fields | undefined,
  models: ModelChecker,
): Promise<Finding[]> {
  if (!pipeline.embeddings) return [];
  const calls = callsOf('embeddings', pipeline, samples, fields);
  if (!calls) return [skipped('reply', 'the shortest document has no text in the columns to embed')];
  return models.check({ ...calls, checkReply: () => ok('reply', 'a vector came back for each text') });
}
