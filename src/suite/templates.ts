import type { TestSpec } from '../config/suite-file.js';
import { quoteColumn } from '../query/syntax.js';

export interface TemplateInput {
  column: string;
  /** Where the template has a choice. */
  statistic?: string;
  /** The column holds text or booleans. */
  categorical?: boolean;
  params?: Record<string, unknown>;
  filter?: string;
}

type Body = Pick<TestSpec, 'statistic_name' | 'statistic_params' | 'statistic_inputs'>;

function body(statistic: string, selects: string[], { params, filter }: TemplateInput): Body {
  return {
    statistic_name: statistic,
    statistic_params: params ?? {},
    statistic_inputs: selects.map((select) => ({
      select_query_template: filter ? { select, filter } : { select },
    })),
  };
}

function sides({ column }: TemplateInput): [string, string] {
  return [`{EXPERIMENT}.${quoteColumn(column)}`, `{BASELINE}.${quoteColumn(column)}`];
}

/** The five usual kinds of test, each without its assertion. */
export const TEMPLATES = {
  statistic: (input) => body(input.statistic ?? 'mean', [sides(input)[0]], input),
  'similar-statistics': (input) => body(`abs_diff_${input.statistic ?? 'mean'}`, sides(input), input),
  'similar-distributions': (input) =>
    body(input.statistic ?? (input.categorical ? 'scaled_chi2_stat' : 'scaled_ks_stat'), sides(input), input),
  'similar-rows': (input) =>
    body(
      input.statistic ?? 'mean',
      [input.categorical ? sides(input).join(' != ') : `abs(${sides(input).join(' - ')})`],
      input,
    ),
  'signed-difference': (input) => body(`diff_${input.statistic ?? 'mean'}`, sides(input), input),
} satisfies Record<string, (input: TemplateInput) => Body>;

export type TemplateName = keyof typeof TEMPLATES;
