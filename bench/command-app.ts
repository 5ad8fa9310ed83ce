import { execFileSync } from 'node:child_process';
import { measure, median, scratch, show, startTable, SUMDRIFT, target } from './support/measure.js';

const DOCUMENTS = 400;
const AT_ONCE = 16;
const SCRIPT = 'sleep 0.2\necho "The plant raised its output."\n';

/** A whole `run`, with the builtin judge and a verdict, against starting the same script with nothing around it. */
export async function commandApp(): Promise<void> {
  const ids = Array.from({ length: DOCUMENTS }, (_, i) => String(i));
  const rowOf = (id: string): string =>
    JSON.stringify({ raw_document_id: id, raw_document: `Plant ${id} raised its output. `.repeat(60) });
  const project = (): string =>
    scratch({
      'app.sh': SCRIPT,
      'documents.jsonl': ids.map(rowOf).join('\n'),
      'sumdrift.json': JSON.stringify({
        documents: 'documents.jsonl',
        apps: { script: { command: ['sh', 'app.sh'], concurrency: AT_ONCE } },
      }),
    });
  const xargs = await median(3, async () => {
    const cwd = project();
    const start = performance.now();
    execFileSync('xargs', ['-P', String(AT_ONCE), '-n', '1', 'sh', 'app.sh'], { cwd, input: ids.join('\n') });
    return { seconds: (performance.now() - start) / 1000, megabytes: 0 };
  });
  // The one fixed summary may fail a shipped test, which is a verdict all the same.
  const ours = await median(3, () => measure([...SUMDRIFT, 'run'], project(), {}, [0, 1]));
  const ratio = ours.seconds / xargs.seconds;
  startTable('work', `xargs -P ${AT_ONCE}`, 'sumdrift', 'target')(
    `${DOCUMENTS} documents, a script that sleeps 200 ms, ${AT_ONCE} at once`,
    `${xargs.seconds.toFixed(1)} s`,
    `${show(ours)}, ${ratio.toFixed(2)}x`,
    target('at most 1.4x', ratio <= 1.4),
  );
}
