import { createHash } from 'node:crypto';
import { DEFAULT_METRICS } from '../../src/base/metrics.js';
import { completion, type Handler, type Seen, startServer } from './chat-server.js';
import { jsonLines } from './cli.js';
import { scratch } from './scratch.js';

/** A number from 0 to 1 that depends on the parts alone. */
export function chance(...parts: unknown[]) {
  return createHash('md5').update(JSON.stringify(parts)).digest().readUInt32BE() / 2 ** 32;
}

export function documents(count: number) {
  return Array.from({ length: count }, (_, i) => ({
    raw_document_id: `doc-${i}`,
    raw_document: `Plant ${i} made ${100 + i} tonnes of salt. Costs rose in the spring. A new kiln opens next year.`,
  }));
}

export const isJudging = ({ body }: Pick<Seen, 'body'>) => body.messages[0].content.startsWith('You rate');
export const userText = ({ body }: Pick<Seen, 'body'>): string =>
  body.messages.find(({ role }: { role: string }) => role === 'user').content;
/** The number of the document of `documents` that a request is about. */
export const plantOf = (request: Pick<Seen, 'body'>) => Number(/Plant (\d+)/.exec(userText(request))?.[1]);

const topicOf = (document: string) => Math.floor(chance(document) * 1e9);

/** The score that the simulated judge gives when nothing is noisy or damaged: 3, 4 or 5. */
export function trueScore(document: string, metric: string) {
  return 3 + Math.floor(chance(topicOf(document), metric) * 3);
}

export interface Mood {
  /** Changing it draws other noise. */
  night: number;
  /** The share of scores that are one lower by chance. */
  noise: number;
  /** The share of summaries that are bad, which costs two points on every metric. */
  damage: number;
  /** The share of scores from which the judge takes a point. */
  harshness: number;
}

export function ratings(request: Pick<Seen, 'body'>, score: (metric: string) => unknown) {
  const asked = DEFAULT_METRICS.filter((metric) => request.body.messages[0].content.includes(`"${metric}"`));
  return Object.fromEntries(
    asked.map((metric) => [metric, { reason: `Seen for ${metric}.`, score: score(metric) }]),
  );
}

/** An app and a judge whose quality is known. A summary carries its topic and says whether it is bad. */
export function simulate(request: Pick<Seen, 'body'>, { night, noise, damage, harshness }: Mood) {
  const text = userText(request);
  if (!isJudging(request)) {
    const topic = topicOf(text.slice(text.indexOf('\n') + 1));
    return completion(
      `Topic ${topic} is ${chance(topic, 'damage') < damage ? 'botched' : 'covered'} – résumé 要約.`,
    );
  }
  const topic = Number(/Topic (\d+)/.exec(text)?.[1] ?? 0);
  const score = (metric: string) => {
    const lost =
      2 * Number(text.includes('botched')) +
      Number(chance(topic, metric, night) < noise) +
      Number(chance(topic, metric) % 0.01 < harshness / 100);
    return Math.max(1, 3 + Math.floor(chance(topic, metric) * 3) - lost);
  };
  return completion(JSON.stringify(ratings(request, score)));
}

interface Setup {
  count?: number;
  rows?: object[];
  endpoint?: object;
  app?: object;
  judge?: object;
  config?: object;
  files?: Record<string, unknown>;
  /** Answers in place of the simulation, where it gives something. */
  intercept?: (
    request: Seen,
  ) => ReturnType<Handler> | undefined | Promise<Awaited<ReturnType<Handler>> | undefined>;
}

/** A project whose app and judge are a simulation on loopback. */
export async function simulatedProject(setup: Setup = {}) {
  const mood: Mood = { night: 0, noise: 0, damage: 0, harshness: 0 };
  const control = { intercept: setup.intercept };
  const server = await startServer(
    async (request) => (await control.intercept?.(request)) ?? simulate(request, mood),
  );
  const folder = scratch({
    'documents.jsonl': jsonLines(setup.rows ?? documents(setup.count ?? 20)),
    'sumdrift.json': {
      documents: 'documents.jsonl',
      endpoints: { main: { base_url: server.url, concurrency: 8, backoff_ms: 2, ...setup.endpoint } },
      apps: {
        basic: { endpoint: 'main', model: 'writer', prompt: 'Summarize:\n{raw_document}', ...setup.app },
      },
      judge: { endpoint: 'main', model: 'rater', ...setup.judge },
      ...setup.config,
    },
    ...setup.files,
  });
  return { folder, server, mood, control };
}

/** The rows whose scores are not the simulation's true ones. */
export function misscored(rows: Record<string, unknown>[]) {
  return rows.filter((row) =>
    DEFAULT_METRICS.some(
      (metric) => row[`${metric}_score`] !== trueScore(row.raw_document as string, metric),
    ),
  );
}

/** Rows in the order of their ids, without what differs from one way of calling to another. */
export function essence(rows: Record<string, unknown>[]) {
  const timeless = rows.map(
    (row) =>
      ({ ...row, summary_latency_ms: undefined, metrics_latency_ms: undefined }) as Record<string, unknown>,
  );
  return timeless.sort((a, b) => String(a.raw_document_id).localeCompare(String(b.raw_document_id)));
}
