// `npm run bench` runs every benchmark, and `npm run bench -- NAME...` some of them.
import os from 'node:os';
import { autoConcurrency } from './auto-concurrency.js';
import { commandApp } from './command-app.js';
import { drift } from './drift.js';
import { endToEnd } from './end-to-end.js';
import { history } from './history.js';
import { largeGate } from './large-gate.js';
import { pipeline } from './pipeline.js';
import { quietSummaries } from './summary-changes.js';
import { tries } from './tries.js';
import { verdicts } from './verdicts.js';
import { badNights, quietNights } from './whole-verdict.js';
import { workers } from './workers.js';

const BENCHMARKS: Record<string, () => Promise<void> | void> = {
  pipeline,
  gate: largeGate,
  quiet: quietNights,
  bad: badNights,
  'end-to-end': endToEnd,
  tries,
  summaries: quietSummaries,
  verdicts,
  history,
  drift,
  workers,
  auto: autoConcurrency,
  command: commandApp,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
console.log(`${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, Node ${process.version}`);
for (const name of names) {
  const benchmark = BENCHMARKS[name];
  if (!benchmark)
    throw new Error(`unknown benchmark "${name}"; there are: ${Object.keys(BENCHMARKS).join(', ')}`);
  await benchmark();
}
