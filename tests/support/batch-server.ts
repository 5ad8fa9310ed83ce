import { type Answer, failure, type Seen } from './chat-server.js';
import { chance, simulate, simulatedProject } from './provider.js';

interface InputLine extends Pick<Seen, 'body'> {
  custom_id: string;
  method: string;
  url: string;
}

export interface ServedBatch {
  id: string;
  lines: InputLine[];
  /** What the API shows. */
  view: Record<string, unknown>;
}

type Reply = Exclude<Answer, string>;

interface Hooks {
  /** Answers a request in place of the API, where it gives something. `serve` is the API. */
  http?: (request: Seen, serve: () => Promise<Answer>) => Promise<Answer> | Answer | undefined;
  /** Answers a line in place of the simulation, where it gives something. */
  line?: (line: InputLine, batch: ServedBatch) => Reply | 'expired' | 'missing' | undefined;
  /** The error for which a batch fails validation. */
  refuse?: (batch: ServedBatch) => { code: string; message: string } | undefined;
  /** Rewrites the lines of an output file. */
  output?: (lines: string[]) => string[];
  /** While set, batches stay in progress. */
  hold?: boolean;
  /** The status of a batch with expired lines. */
  unfinished?: 'expired' | 'cancelled';
}

/** A simulated project whose endpoint also has a Batch API. A batch ends at the first look, with its lines shuffled. */
export async function batchProject(setup: Parameters<typeof simulatedProject>[0] & { batch?: object } = {}) {
  const endpoint = { batch: { poll_seconds: 0.05, ...setup.batch }, ...setup.endpoint };
  const project = await simulatedProject({ ...setup, endpoint });
  const hooks: Hooks = {};
  const files = new Map<string, string>();
  const batches: ServedBatch[] = [];
  let fileCount = 0;

  const store = (text: string) => {
    files.set(`file-${++fileCount}`, text);
    return `file-${fileCount}`;
  };

  const answer = (line: Pick<Seen, 'body' | 'url'>): Reply => {
    if (!line.url.endsWith('/embeddings')) return simulate(line, project.mood);
    const data = line.body.input.map((text: string, index: number) => ({
      index,
      embedding: [1, chance(text)],
    }));
    return { body: { data, model: 'embedder', usage: { prompt_tokens: 10 } } };
  };

  const work = (batch: ServedBatch) => {
    const { view, lines } = batch;
    const mixed = lines.some(({ url, body }) => url !== view.endpoint || body.model !== lines[0].body.model);
    const repeated = new Set(lines.map(({ custom_id }) => custom_id)).size < lines.length;
    const error =
      mixed || repeated
        ? { code: 'invalid_request', message: 'Mixed or repeated lines.' }
        : hooks.refuse?.(batch);
    if (error) return Object.assign(view, { status: 'failed', errors: { object: 'list', data: [error] } });
    const [output, errors]: string[][] = [[], []];
    view.status = 'completed';
    for (const line of lines.toSorted((a, b) => chance(a.custom_id) - chance(b.custom_id))) {
      const { custom_id } = line;
      const given = hooks.line?.(line, batch) ?? answer(line);
      if (given === 'missing') continue;
      if (given === 'expired') {
        view.status = hooks.unfinished ?? 'expired';
        const error = { code: `batch_${view.status}`, message: 'Not run in time.' };
        errors.push(JSON.stringify({ custom_id, response: null, error }));
      } else {
        const response = { status_code: given.status ?? 200, body: given.body };
        (given.status ? errors : output).push(JSON.stringify({ custom_id, response, error: null }));
      }
    }
    return Object.assign(view, {
      request_counts: { total: lines.length, completed: output.length, failed: errors.length },
      output_file_id: output.length > 0 ? store((hooks.output?.(output) ?? output).join('\n')) : null,
      error_file_id: errors.length > 0 ? store(`${errors.join('\n')}\n`) : null,
    });
  };

  const serve = async (request: Seen): Promise<Answer> => {
    const { method, body, raw, headers } = request;
    const url = new URL(request.url, project.server.url);
    const [kind, id] = url.pathname.split('/').slice(2);
    const gone = failure(404, `No such object: ${id}`);
    if (kind === 'files' && method === 'POST') {
      const form = await new Response(raw, {
        headers: { 'content-type': headers['content-type']! },
      }).formData();
      const file = form.get('file') as File;
      if (form.get('purpose') !== 'batch' || !file.name.endsWith('.jsonl'))
        return failure(400, 'Not a batch file.');
      return { body: { id: store(await file.text()) } };
    }
    if (kind === 'files' && method === 'DELETE')
      return files.delete(id) ? { body: { id, deleted: true } } : gone;
    if (kind === 'files') return files.has(id) ? { body: files.get(id) } : gone;
    if (kind !== 'batches') return answer(request);
    if (method === 'POST') {
      if (body.completion_window !== '24h') return failure(400, 'Bad completion_window.');
      const lines = files.get(body.input_file_id)!.trim().split('\n');
      const id = `batch_${batches.length}`;
      const view = { ...body, id, status: 'validating', created_at: Math.floor(Date.now() / 1000) };
      batches.push({ id, view, lines: lines.map((line) => JSON.parse(line)) });
      return { body: view };
    }
    if (!id) {
      // One batch a page, so that a search has to turn pages.
      const newestFirst = batches.map(({ view }) => view).reverse();
      const from = newestFirst.findIndex((view) => view.id === url.searchParams.get('after')) + 1;
      return { body: { data: newestFirst.slice(from, from + 1), has_more: from + 1 < batches.length } };
    }
    const batch = batches.find((each) => each.id === id);
    if (!batch) return gone;
    if (['validating', 'in_progress'].includes(batch.view.status as string)) {
      if (hooks.hold) batch.view.status = 'in_progress';
      else work(batch);
    }
    return { body: batch.view };
  };

  project.control.intercept = (request) => hooks.http?.(request, () => serve(request)) ?? serve(request);
  return { ...project, hooks, files, batches, sizes: () => batches.map(({ lines }) => lines.length) };
}
