import { clip } from '../../base/format.js';
import { blamedOnJudge, changeLine, type Outcome, type TestPlaces, valueAndThreshold } from '../outcome.js';
import { byUrgency, causeSentence, needsAttention } from '../phrases.js';
import { safe } from '../terminal/style.js';
import { findingsOf } from '../verdict-findings.js';
import { whatChangedSentence } from '../what-changed.js';

/** GitHub shows ten errors and ten warnings of a step, and adds one error of its own for the exit code. */
const MAX_ANNOTATIONS = { error: 9, warning: 10 } as const;

interface Annotation {
  level: keyof typeof MAX_ANNOTATIONS;
  properties: Record<string, string | number>;
  lines: string[];
}

/** Workflow commands, one a line, that annotate what did not pass. */
export function renderAnnotations(outcome: Outcome, places: TestPlaces): string {
  const shown = { error: 0, warning: 0 };
  return annotationsOf(outcome, places)
    .filter(({ level }) => ++shown[level] <= MAX_ANNOTATIONS[level])
    .map(({ level, properties, lines }) => renderWorkflowCommand(level, properties, lines))
    .join('');
}

export function renderWorkflowCommand(
  level: Annotation['level'],
  properties: Annotation['properties'],
  lines: string[],
): string {
  const pairs = Object.entries(properties).map(
    ([key, value]) => `${key}=${escape(String(value)).replace(/[:,]/g, encodeURIComponent)}`,
  );
  return `::${level} ${pairs.join(',')}::${lines.map(escape).join('%0A')}\n`;
}

function escape(text: string): string {
  return clip(safe(text), 500).replaceAll('%', '%25');
}

function annotationsOf(outcome: Outcome, places: TestPlaces): Annotation[] {
  const whole = (title: string, lines: string[]): Annotation => ({
    level: 'error',
    properties: { title },
    lines,
  });
  if (outcome.status === 'stopped')
    return [whole('sumdrift has no verdict', [outcome.problem, ...outcome.remedy.split('\n')])];
  const cause = [
    whatChangedSentence(outcome) ?? [],
    findingsOf(outcome),
    causeSentence(outcome) ?? [],
  ].flat();
  const tests = byUrgency(outcome.tests)
    .filter(needsAttention)
    .map((test): Annotation => ({
      level: test.status === 'warned' || blamedOnJudge(test, outcome) ? 'warning' : 'error',
      properties: { ...places.get(test.name), title: `${test.name} ${test.status}` },
      lines: [
        valueAndThreshold(test),
        ...(test.columns ?? []).slice(0, 3).map(changeLine),
        ...(test.status === 'failed' ? cause : []),
      ],
    }));
  return outcome.status === 'inconclusive'
    ? [whole('sumdrift is inconclusive', [...outcome.doubts, ...cause]), ...tests]
    : tests;
}
