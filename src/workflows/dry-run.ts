import { requestBody, requestUrl } from '../llm/request.js';
import type { Role } from '../pipeline/document.js';
import { Estimate } from '../pipeline/estimate.js';
import type { RunEstimate } from '../report/views.js';
import { reopenJournal } from './resume.js';
import { planRun, type RunOptions } from './run.js';

/** Checks all that `run` would, and estimates its calls, tokens and cost. It needs no key and calls nothing. */
export async function estimateRun(options: RunOptions = {}): Promise<RunEstimate> {
  const { job, resumed, prepared } = await planRun(options);
  const estimate = new Estimate(job.recipe, job.prices);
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
    if (!call) return null;
    const { request, endpoint } = call;
    const config = job.project.config.endpoints[endpoint];
    if (!config) return { endpoint, url: null, body: { model: request.model, messages: request.messages } };
    return { endpoint, url: requestUrl(request, config), body: requestBody(request, config) };
  };
  const [app, judge] = [estimate.of('app'), estimate.of('judge')];
  return {
    documents,
    tests: prepared?.tests.length ?? 0,
    calls: app.calls + judge.calls,
    tokens: app.prompt_tokens + app.completion_tokens + judge.prompt_tokens + judge.completion_tokens,
    cost: app.cost === null || judge.cost === null ? null : app.cost + judge.cost,
    app,
    judge,
    first_request: shown('app') ?? shown('judge'),
    first_judge_request: shown('judge'),
  };
}
