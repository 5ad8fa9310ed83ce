import { formatInteger } from '../base/format.js';
import type { Project } from '../config/project.js';
import { providerAt } from '../config/providers.js';
import { completionTokens, type ModelCall, promptTokens } from '../llm/calls.js';
import type { ChatReply } from '../llm/chat.js';
import { diagnose } from './diagnose.js';
import { type Finding, fix, ok, skipped } from './finding.js';
import { contextOf } from './model-list.js';
import { type Server, type Trial, tryRequest } from './trial.js';

export interface ModelCheck {
  /** The tiny call that is made. */
  call: ModelCall;
  /** The calls that the longest document would need. They are measured, and not made. */
  longest: { id: string; calls: ModelCall[] };
  /** Whether the reply is of use to a run. */
  checkReply(trial: Extract<Trial, { reply: ChatReply }>, server: Server): Finding | Promise<Finding>;
}

/** Checks models one after the other, and spares an endpoint further calls once it is known to be unusable. */
export class ModelChecker {
  /** By endpoint, the subject under which its fault is listed. */
  readonly #broken = new Map<string, string>();

  constructor(
    private readonly project: Project,
    private readonly access: Pick<Server, 'env' | 'signal'>,
  ) {}

  async check(subject: ModelCheck): Promise<Finding[]> {
    const { endpoint: name, request } = subject.call;
    const earlier = this.#broken.get(name);
    if (earlier) return [skipped('reply', `not called, since endpoint ${name} failed for ${earlier}`)];
    const server = { name, config: this.project.config.endpoints[name]!, ...this.access };
    const trial = await tryRequest(server, request);
    if (!('reply' in trial)) {
      const finding = await diagnose(server, request, trial);
      // A refused key or a 5xx may be about one model alone.
      if (finding.check === 'url' || trial.symptom === 'unreachable') this.#broken.set(name, request.origin);
      return [finding];
    }
    const { reply } = trial;
    const { api_key_env: variable } = server.config;
    const served = reply.model && reply.model !== request.model ? `, as ${reply.model}` : '';
    return [
      ok('key', `endpoint ${name} took the call${variable ? `, with the key in ${variable}` : ''}`),
      ok('model', `${request.model} answered${served}`),
      await subject.checkReply(trial, server),
      checkUsage(reply),
      checkPrice(this.project, request.model, reply),
      await checkContext(server, subject),
    ];
  }
}

function checkUsage({ usage: { prompt_tokens: input, completion_tokens: output } }: ChatReply): Finding {
  if (input === null)
    return {
      check: 'usage',
      status: 'advice',
      message: 'the server reports no usage, so costs are estimates, and input that it cuts goes unseen',
    };
  return ok(
    'usage',
    `${formatInteger(input)} tokens in${output === null ? '' : `, ${formatInteger(output)} out`}`,
  );
}

function checkPrice({ config }: Project, model: string, reply: ChatReply): Finding {
  if (Object.hasOwn(config.prices, model)) return ok('price', `"prices" has ${model}`);
  return {
    check: 'price',
    status: 'advice',
    message:
      reply.cost === undefined
        ? `${model} has no price, which cost reports and --max-cost need`
        : `the server reports what a call cost, but an estimate needs a price for ${model}`,
    fix: {
      at: 'prices',
      line: `${JSON.stringify(model)}: { "input_per_million": <price>, "output_per_million": <price> }`,
    },
  };
}

async function checkContext(server: Server, { call: { request }, longest }: ModelCheck): Promise<Finding> {
  const { base_url, azure } = server.config;
  const isHosted = azure !== undefined || providerAt(base_url)?.api_key_env !== undefined;
  const context = await contextOf(server, request.model, isHosted);
  const needed = Math.max(0, ...longest.calls.map(tokensNeeded));
  const need = `the longest document (${longest.id}) needs about ${formatInteger(needed)} tokens`;
  if (context === undefined) return skipped('context', `the server does not tell its context; ${need}`);
  const message = `${need}, and the context is ${formatInteger(context)}`;
  if (needed <= context) return ok('context', message);
  return {
    check: 'context',
    // A text that is too long to embed costs only its vector.
    status: request.embed ? 'advice' : 'failed',
    message,
    remedy: "Raise the server's context length, shorten the documents, or choose another model.",
    fix: fix(request.origin, 'model', `<a model with a context of ${formatInteger(needed)} tokens or more>`),
  };
}

/** Texts to embed each have the context to themselves. */
function tokensNeeded(call: ModelCall): number {
  const { request } = call;
  if (!request.embed) return promptTokens(request) + completionTokens(call);
  return Math.max(...request.messages.map((message) => promptTokens({ ...request, messages: [message] })));
}
