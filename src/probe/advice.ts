import { BUILTIN } from '../config/project.js';
import type { PipelineConfig } from '../run/pipeline.js';
import type { DamageName } from './edits.js';
import { MIN_PAIRS } from './paired-test.js';
import type { ProbeResult } from './result.js';

const FALSE_CLAIMS: readonly DamageName[] = ['changed_number', 'negated', 'invented_sentence'];

/** What to do about each thing that the probe found, one short line each. */
export function probeAdvice(
  { damages, controls }: Pick<ProbeResult, 'damages' | 'controls'>,
  { judge, metrics }: PipelineConfig,
): string[] {
  const missed = damages.filter(({ noticed }) => noticed === false).map(({ name }) => name);
  const failed = controls.filter(({ passed }) => passed === false).map(({ name }) => name);
  const rare = damages.filter(({ summaries }) => summaries < MIN_PAIRS).map(({ name }) => `--skip ${name}`);
  const checksClaims = metrics.some(({ share }) => share === 'faithfulness');
  const lines: [applies: boolean, line: string][] = [
    [
      !checksClaims && missed.some((name) => FALSE_CLAIMS.includes(name)),
      'Add to judge.metrics: "faithfulness": { "type": "faithfulness" }',
    ],
    [
      missed.length > 0 && judge.endpoint === BUILTIN,
      'The builtin judge is no LLM: give the judge an endpoint and a model.',
    ],
    [
      missed.length > 0 && judge.endpoint !== BUILTIN,
      'Try a stronger judge model, or a larger --limit to find a small drop.',
    ],
    [failed.includes('harmless'), 'Typography moves the scores: try another judge model.'],
    [failed.includes('padded'), 'The judge rewards length: add a test that limits the length of summaries.'],
    [rare.length > 0, `Probe a run with more summaries, or add: ${rare.join(' ')}`],
  ];
  return lines.filter(([applies]) => applies).map(([, line]) => line);
}
