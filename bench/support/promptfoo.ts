// Measures promptfoo on the same work, and prints the result as JSON. It is started by pipeline.ts inside a network
// namespace that has loopback only. Arguments: the path of promptfoo, documents, latency in milliseconds.
import { measure, scratch } from './measure.js';
import { CONCURRENCY, documents, startEndpoint } from './workload.js';

const [bin, count, latency] = process.argv.slice(2) as [string, string, string];
const endpoint = await startEndpoint(Number(latency));
const provider = (model: string): object => ({
  id: `openai:chat:${model}`,
  config: { apiBaseUrl: endpoint.url, apiKey: 'none' },
});
const config = {
  prompts: ['Summarize: {{raw_document}}'],
  providers: [provider('writer')],
  defaultTest: {
    options: { provider: provider('rater') },
    assert: [{ type: 'llm-rubric', value: 'The summary is faithful to: {{raw_document}}' }],
  },
  tests: documents(Number(count)).map((vars) => ({ vars })),
};
const measured = await measure(
  [
    bin,
    'eval',
    '-c',
    'config.json',
    '-j',
    String(CONCURRENCY),
    '--no-cache',
    '--no-table',
    '--no-progress-bar',
  ],
  scratch({ 'config.json': JSON.stringify(config) }),
  {
    PROMPTFOO_DISABLE_TELEMETRY: '1',
    PROMPTFOO_DISABLE_UPDATE: '1',
    PROMPTFOO_DISABLE_SHARING: '1',
    PROMPTFOO_DISABLE_REMOTE_GENERATION: '1',
  },
  // Its logger can crash once the work is done. The count of calls below shows that it was.
  [0, 1],
);
endpoint.close();
if (endpoint.calls !== 2 * Number(count)) throw new Error(`promptfoo made ${endpoint.calls} calls`);
console.log(JSON.stringify(measured));
