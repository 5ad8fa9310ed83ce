import { BUILTIN } from '../config/project.js';
import { describeFiles } from '../documents/files-read.js';
import { isLocal, type Role, ROLES } from '../llm/calls.js';
import { requestBody, requestUrl } from '../llm/request.js';
import type { RunEstimate } from '../report/views.js';
import { Estimate, type RoleEstimate } from '../run/estimate.js';
import { reopenJournal } from '../run/journal.js';
import { totalCost } from '../run/ledger.js';
import { REPEATS } from '../suite/gate/recheck.js';
import { recheckDesignFor } from '../verdict/recheck.js';
import { checkOptions } from './options.js';
import { planRun, type RunOptions, runOptions } from './run-plan.js';

/** Checks all that `run` would, and estimates its calls, tokens and cost. It needs no key and calls nothing. */
export async function estimateRun(given: RunOptions = {}): Promise<RunEstimate> {
  checkOptions(runOptions, given);
  const { job, resumed, prepared, options } = await planRun(given);
  const estimate = new Estimate(job.pipeline, job.prices, options.batch);
  // A recheck makes all of a document's calls, whatever a journal holds, and never in a batch.
  const whole = new Estimate(job.pipeline, job.prices);
  const { count: documents } = await job.scan((document) => {
    if (!resumed) estimate.add(document);
    if (job.project.config.recheck) whole.add(document);
  });
  if (resumed) {
    const { journal } = await reopenJournal(job, resumed);
    for (let i = 0; i < documents; i++) estimate.add(journal.document(i), journal.entries(i));
    journal.close();
  }
  const shown = (role: Role): RunEstimate['first_request'] => {
    const call = estimate.first[role];
    if (call && isLocal(call) && call.preview) return call.preview();
    if (!call?.request) return null;
    const { request } = call;
    const endpoint = isLocal(call) ? BUILTIN : call.endpoint;
    const config = job.project.config.endpoints[endpoint];
    if (!config) return { endpoint, url: null, body: { model: request.model, messages: request.messages } };
    return { endpoint, url: requestUrl(request, config), body: requestBody(request, config) };
  };
  const parts = ROLES.map((role) => estimate.of(role));
  const [app, judge, embeddings] = parts as [RoleEstimate, RoleEstimate, RoleEstimate];
  const repeatsOfMean = (count: number): { calls: number; cost: number | null } => {
    const all = ROLES.map((role) => whole.of(role));
    const cost = totalCost(all);
    return {
      calls: Math.ceil((count * all.reduce((sum, part) => sum + part.calls, 0)) / documents),
      cost: cost && (count * cost) / documents,
    };
  };
  const design = prepared && recheckDesignFor(job, prepared, documents);
  return {
    documents,
    tests: prepared?.tests.length ?? 0,
    calls: parts.reduce((sum, part) => sum + part.calls, 0),
    tokens: parts.reduce((sum, part) => sum + part.prompt_tokens + part.completion_tokens, 0),
    cost: totalCost(parts),
    app,
    judge,
    embeddings: embeddings.calls > 0 ? embeddings : undefined,
    recheck: design && {
      documents: design.documents,
      repeats: REPEATS,
      ...repeatsOfMean(design.documents * REPEATS),
    },
    first_request: shown('app') ?? shown('judge'),
    first_judge_request: shown('judge'),
    ...(job.documents.files && { files: describeFiles(job.documents.files()) }),
  };
}
