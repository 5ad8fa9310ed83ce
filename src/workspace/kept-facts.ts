// Key facts are extracted once. Every run stores its documents' lists, and a new run takes them over.
import { DOCUMENT_COLUMN, FACTS_COLUMN } from '../base/columns.js';
import { digest } from '../base/fingerprint.js';
import type { Document } from '../documents/document.js';
import type { DocumentSet } from '../documents/read.js';
import { factsIn } from '../judge/claims/key-facts.js';
import type { RunLocation } from '../store/catalog.js';
import { textsOf } from '../table/table.js';
import { type FileOptions, openRun } from './open-run.js';
import type { Workspace } from './workspace.js';

/** A document that is new in the store is looked for in every source, so there are only so many beside the baseline. */
const RECENT_RUNS = 10;

interface Options extends FileOptions {
  baselines?: readonly string[];
  summariesFile?: string;
  rejudging?: boolean;
}

/** A list belongs to a text, not to an id: an edited document has other facts. */
const keyOf = (text: string): string => digest(text.replace(/\s+/g, ' ').trim());

/** The runs that may hold a list, the one that counts most first. */
async function sourcesOf(workspace: Workspace, options: Options): Promise<RunLocation[]> {
  const catalog = await workspace.catalog(options.baselines);
  const given = options.summariesFile === undefined ? [] : [catalog.find(options.summariesFile)];
  const recent = catalog.runs
    .filter((run) => !run.recheck && !run.rejudged && !run.probe)
    .slice(-RECENT_RUNS);
  const sources = [
    // A judge check must ask what was asked when the run was first scored.
    ...(options.rejudging ? given : []),
    ...catalog.baselines(undefined, options.baselines).toReversed(),
    ...recent.reverse().map((run) => catalog.locate(run)),
    ...given,
  ];
  return sources.filter(({ file }, i) => sources.findIndex((other) => other.file === file) === i);
}

/** Gives each document the key facts that an earlier run has for it. Runs are read only until every document has some. */
export function withKeptFacts(workspace: Workspace, documents: DocumentSet, options: Options): DocumentSet {
  const kept = new Map<string, string[]>();
  const seen = new Set<string>();
  async function readFacts(source: RunLocation): Promise<void> {
    seen.add(source.file);
    const run = await openRun(source, { options, runConfig: undefined, workspace });
    const columns = [DOCUMENT_COLUMN, FACTS_COLUMN];
    if (!columns.every((column) => run.fields.some(({ name }) => name === column))) return;
    for await (const batch of run.source.batches(columns)) {
      const texts = textsOf(batch, DOCUMENT_COLUMN);
      textsOf(batch, FACTS_COLUMN).forEach((cell, row) => {
        const [key, facts] = [keyOf(texts[row] ?? ''), factsIn(cell ?? '')];
        if (facts.length > 0 && !kept.has(key)) kept.set(key, facts);
      });
    }
  }
  return {
    ...documents,
    async *read(): AsyncIterable<Document> {
      // The store is asked now, since in a tournament an earlier app's run is stored after this job was planned.
      const unread = (await sourcesOf(workspace, options)).filter(({ file }) => !seen.has(file));
      for await (const document of documents.read()) {
        const key = keyOf(document.text);
        while (!kept.has(key) && unread.length > 0) await readFacts(unread.shift()!);
        yield { ...document, facts: kept.get(key) };
      }
    },
  };
}
