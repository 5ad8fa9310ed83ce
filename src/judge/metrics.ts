import { DEFAULT_METRICS } from '../base/metrics.js';
import type { CustomMetric } from '../config/metrics.js';
import { BUILTIN, type Project } from '../config/project.js';
import { type Metric, STANDARD_METRICS } from './rubrics.js';
import { placeholdersIn } from '../text/template.js';

/** Not a column of the documents: the baseline's summary of the same document. */
export const BASELINE_SUMMARY = 'baseline_summary';

const TEMPLATES = {
  correctness: (reference: string): Pick<Metric, 'question' | 'labels'> => ({
    question:
      `Hold the output against the right answer, {${reference}}. It is incorrect if it contradicts that answer, changes a figure, name or date of it, ` +
      'or leaves out something without which it would mislead. Other wording, or added detail that does not conflict, is correct.',
    labels: { target: 'incorrect', nonTarget: 'correct', good: 'correct' },
  }),
  style_match: (reference: string): Pick<Metric, 'question' | 'labels'> => ({
    question:
      `Compare how the output is written with how {${reference}} is written: tone, formality, sentence shape, length and layout. ` +
      'It is a mismatch if a reader would take them for the work of different writers. Ignore whether the content is the same or true.',
    labels: { target: 'mismatch', nonTarget: 'match' },
  }),
};

const SHARES = {
  faithfulness: "What share of the summary's claims does the document support?",
  coverage: "What share of the document's key facts does the summary have?",
};

/** The default metrics that the config keeps, then its own. */
export function metricsOf({ judge, file }: Project): Metric[] {
  const { default_metrics: kept, metrics } = judge;
  const standard = STANDARD_METRICS.filter(
    ({ name }) => kept === true || (kept !== false && (kept as string[]).includes(name)),
  );
  const custom = Object.entries(metrics).map(([name, config]) => {
    const at = ['judge', 'metrics', name];
    if (
      name === 'summary_total' ||
      name === 'status' ||
      (DEFAULT_METRICS as readonly string[]).includes(name)
    )
      throw file.error(at, `"${name}" is taken`, 'Choose another name.');
    if (judge.endpoint === BUILTIN && 'criteria' in config)
      throw file.error(
        at,
        'the builtin judge is no LLM, and cannot follow criteria',
        'Give the judge an endpoint and a model.',
      );
    return customMetric(name, config);
  });
  const [first, second] = custom.filter(extractsFacts);
  if (second)
    throw file.error(
      ['judge', 'metrics', second.name],
      `it would be the same as "${first!.name}"`,
      'Remove it, or name a column in its "facts".',
    );
  return [...standard, ...custom];
}

/** Whether the judge has to find the key facts that this metric needs. */
export function extractsFacts({ share, inputs }: Metric): boolean {
  return share === 'coverage' && inputs?.length === 0;
}

function customMetric(name: string, config: CustomMetric): Metric {
  if (config.type === 'faithfulness' || config.type === 'coverage') {
    const inputs = config.type === 'coverage' && config.facts !== undefined ? [config.facts] : [];
    return { name, question: SHARES[config.type], share: config.type, needsDocument: true, inputs };
  }
  if (!('criteria' in config)) {
    return {
      name,
      ...TEMPLATES[config.type](config.reference),
      needsDocument: false,
      inputs: [config.reference],
      template: config.type,
    };
  }
  const levels = config.type === 'rubric' ? config.levels : undefined;
  const labels =
    config.type === 'classifier'
      ? { target: config.target, nonTarget: config.non_target, good: config.good }
      : undefined;
  const inputs = placeholdersIn([config.criteria, ...(levels ?? [])].join('\n')).filter(
    (input) => !/["':]/.test(input),
  );
  return {
    name,
    question: config.criteria,
    levels,
    labels,
    needsDocument: config.document,
    inputs: [...new Set(inputs)],
  };
}
