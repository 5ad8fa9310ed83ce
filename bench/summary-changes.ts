// How often a night on which nothing changed says that the summaries do something differently.
import fs from 'node:fs';
import { seededRandom } from '../src/base/random.js';
import { summarize } from '../src/builtin/summarize.js';
import { type Side, summaryChanges } from '../src/verdict/summary-changes.js';
import { referenceFile, startTable, target } from './support/measure.js';

const NIGHTS = 500;
const DOCUMENT_COUNTS = [30, 100];
/** So many summaries of each document are made beforehand, and a call picks one of them. */
const POOL = 12;

const whole = (text: string): Side => ({ text, status: 'ok', truncated: false });

/** What an erratic model does to a summary. The more often each happens, the more chances there are of a false alarm. */
const HABITS: ((text: string) => Side)[] = [
  whole,
  (text) => ({ text: text.slice(0, 60), status: 'ok', truncated: true }),
  () => ({ text: null, status: 'refused', truncated: null }),
  (text) => whole(`Sure! Here is a summary: ${text}`),
  (text) => whole(`- ${text}`),
  (text) => whole(`${text} ${text}`),
  (text) => whole(`${text} Sales fell 37.3%.`),
];

export function quietSummaries(): void {
  const file = referenceFile('sec-risk-factors.jsonl');
  if (!file) return console.log('summaries: skipped, since SUMDRIFT_REFERENCE_DATA is not set');
  const random = seededRandom('summaries');
  const pick = <T>(items: readonly T[]): T => items[random.below(items.length)]!;
  const documents = fs
    .readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .slice(0, Math.max(...DOCUMENT_COUNTS))
    .map((line) => (JSON.parse(line) as { raw_document: string }).raw_document)
    .map((document) => ({
      document,
      pool: Array.from(
        { length: POOL },
        () => summarize(document, { model: 'ranked', instructions: 'Summarize.', random }).text,
      ),
    }));

  const row = startTable('quiet nights', 'documents', 'show a change', 'target');
  const apps = { 'builtin summarizer': [whole], 'with erratic habits': HABITS };
  for (const [name, habits] of Object.entries(apps))
    for (const count of DOCUMENT_COUNTS) {
      let shown = 0;
      for (let night = 0; night < NIGHTS; night++) {
        const pairs = documents.slice(0, count).map(({ document, pool }, i) => {
          const call = (): Side => pick(habits)(pick(pool));
          return { id: String(i), document, now: call(), before: call() };
        });
        if (summaryChanges(pairs).length > 0) shown++;
      }
      row(
        name,
        String(count),
        `${((100 * shown) / NIGHTS).toFixed(1)}%`,
        target('5%', shown <= 0.05 * NIGHTS),
      );
    }
}
