import { BUILTIN } from '../config/project.js';
import { isLocal, type Role, ROLES } from '../llm/calls.js';
import { requestBody, requestUrl } from '../llm/request.js';
import type { RunEstimate } from '../report/views.js';
import { Estimate, type RoleEstimate } from '../run/estimate.js';
import { reopenJournal } from '../run/journal.js';
import { totalCost } from '../run/ledger.js';
import { checkOptions } from './options.js';
import { planRun, type RunOptions, runOptions } from './run.js';

/** Checks all that `run` would, and estimates its calls, tokens and cost. It needs no key and calls nothing. */
export async function estimateRun(given: RunOptions = {}): Promise<RunEstimate> {
  checkOptions(runOptions, given);
  const { job, resumed, prepared, options } = await planRun(given);
  const estimate = new Estimate(job.pipeline, job.prices, options.batch);
  let documents: number;
  if (resumed) {
    const { journal } = await reopenJournal(job, resumed);
    documents = journal.documentCount;
    for (let i = 0; i < documents; i++) estimate.add(journal.document(i), journal.entries(i));
    journal.close();
  } else {
    documents = (await job.scan((document) => estimate.add(document))).count;
  }
  const shown = (role: Role): RunEstimate['first_request'] => {
    const call = estimate.first[role];
    if (!call?.request) return null;
    const { request } = call;
    const endpoint = isLocal(call) ? BUILTIN : call.endpoint;
    const config = job.project.config.endpoints[endpoint];
    if (!config) return { endpoint, url: null, body: { model: request.model, messages: request.messages } };
    return { endpoint, url: requestUrl(request, config), body: requestBody(request, config) };
  };
  const parts = ROLES.map((role) => estimate.of(role));
  const [app, judge, embeddings] = parts as [RoleEstimate, RoleEstimate, RoleEstimate];
  return {
    documents,
    tests: prepared?.tests.length ?? 0,
    calls: parts.reduce((sum, part) => sum + part.calls, 0),
    tokens: parts.reduce((sum, part) => sum + part.prompt_tokens + part.completion_tokens, 0),
    cost: totalCost(parts),
    app,
    judge,
    embeddings: embeddings.calls > 0 ? embeddings : undefined,
    first_request: shown('app') ?? shown('judge'),
    first_judge_request: shown('judge'),
  };
}
