import fs from 'node:fs';
import path from 'node:path';
import { DEFAULT_METRICS } from '../../src/base/metrics.js';
import { initProject } from '../../src/index.js';
import { scratch } from './measure.js';
import { type Endpoint, startEndpoint } from './workload.js';
import type { Scorer } from './worlds.js';

/** An app and a judge on loopback, for the documents of `numberedProject`. */
export function scoringEndpoint(score: Scorer, isRuined: (document: number) => boolean): Promise<Endpoint> {
  return startEndpoint(0, (request) => {
    const document = Number(/Document (\d+)\./.exec(request)![1]);
    const ratings = score(document, request.includes('A ruined summary')).map((value, i) => [
      DEFAULT_METRICS[i],
      { reason: 'Sampled.', score: value },
    ]);
    const summary = isRuined(document) ? 'A ruined summary.' : 'A summary.';
    const content = request.includes('You rate') ? JSON.stringify(Object.fromEntries(ratings)) : summary;
    return JSON.stringify({ choices: [{ finish_reason: 'stop', message: { role: 'assistant', content } }] });
  });
}

/** The folder of a project from `init`, whose documents are only their numbers. */
export function numberedProject(size: number, { url }: Endpoint): string {
  const { folder } = initProject({ folder: scratch(), model: 'any', baseUrl: url });
  const rows = Array.from({ length: size }, (_, i) =>
    JSON.stringify({ raw_document_id: `d${i}`, raw_document: `Document ${i}.` }),
  );
  fs.writeFileSync(path.join(folder, 'fixtures', 'documents.jsonl'), rows.join('\n'));
  return folder;
}
