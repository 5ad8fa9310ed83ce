import type { TestSpec } from '../config/suite-file.js';
import type { TestParts } from './plan.js';

/** A test in withoutBraces words: "The mean of the experiment's latency is below 200." */
export function describeTest(spec: TestSpec, { statistic, params, check }: TestParts): string {
  const inputs = (spec.statistic_inputs ?? []).map(({ select_query_template: { select, filter } }) => ({
    ...subjectOf(select),
    where: filter ? ` where ${withoutBraces(filter.replaceAll('{RUN}.', ''))}` : '',
  }));
  const [first, second] = inputs;
  const whole = (input: (typeof inputs)[number]): string =>
    `${input.run ? `the ${input.run}'s ` : ''}${input.text}${input.where}`;
  const sameExpression =
    first && second && first.text === second.text && first.where === second.where && first.run && second.run;
  const signed = statistic.name.startsWith('diff_');
  const of = sameExpression
    ? ` of ${first.text}${first.where}, ${first.run} ${signed ? 'minus' : 'against'} ${second.run},`
    : first
      ? ` of ${inputs.map(whole).join(signed ? ' minus ' : ' against ')}`
      : '';
  const sentence = `${statistic.describe(params)}${of} ${check.words}.`;
  return sentence.charAt(0).toUpperCase() + sentence.slice(1);
}

function subjectOf(select: string): { run?: string; text: string } {
  const runs = new Set(select.match(/\{\w+\}\./g));
  if (runs.size > 1) return { text: `${withoutBraces(select)}, row by row,` };
  return { run: runs.has('{BASELINE}.') ? 'baseline' : 'experiment', text: select.replace(/\{\w+\}\./g, '') };
}

function withoutBraces(expression: string): string {
  return expression.replace(/\{(\w+)\}\./g, (_, run: string) => `${run.toLowerCase()}.`);
}
