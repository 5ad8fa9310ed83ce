import type * as z from 'zod';
import { type Provider, PROVIDERS } from '../../src/config/providers.js';
import { DRIFT_METHODS, findDriftMethod } from '../../src/drift/method-table.js';
import { STANDARD_METRICS } from '../../src/judge/rubrics.js';
import { DESCRIPTORS } from '../../src/query/descriptors/descriptor.js';
import { FUNCTIONS } from '../../src/query/functions.js';
import { ASSERTIONS } from '../../src/suite/assertions.js';
import { STATISTICS } from '../../src/suite/statistics/table.js';
import { jsonSchemaOf, keyRows } from './json-schema.js';
import { code, fenced, groupBy, table } from './markdown.js';
import { statisticHelp } from './project-schemas.js';

const codes = (names: readonly string[]): string => names.map(code).join(', ');
const paramNames = (params: z.ZodType): string => codes(Object.keys(jsonSchemaOf(params).properties!));

export function tablesPage(): string[] {
  return [
    '# Statistics, functions and other names',
    fenced(
      'sh',
      'sumdrift suite add statistic --column summary_latency_ms --statistic percentile --percentage 0.95 --below 4000\nsumdrift rows --where "word_count(summary_text) > 80"',
    ),
    'This page lists the names that tests, expressions and the [config](config.md) can use. Plugins can add statistics, drift methods and descriptors.',
    ...statistics(),
    ...assertions(),
    ...driftMethods(),
    ...functions(),
    ...descriptors(),
    ...defaultMetrics(),
    ...providers(),
  ];
}

/** One table of params. Entries that share a param are named together. */
function paramTable(owner: string, entries: readonly { name: string; params?: z.ZodType }[]): string {
  const rows = entries.flatMap(({ name, params }) =>
    keyRows(jsonSchemaOf(params!)).map((row) => ({ name, row })),
  );
  return table(
    [owner, 'param', 'takes', 'default', 'meaning'],
    groupBy(rows, ({ row }) => row.join()).map((group) => [
      codes(group.map(({ name }) => name)),
      ...group[0].row,
    ]),
  );
}

function statistics(): string[] {
  const isKnown = (name: string): boolean => STATISTICS.some((statistic) => statistic.name === name);
  const listed = STATISTICS.filter(
    ({ name }) => !/^(abs_)?diff_/.test(name) && !findDriftMethod(name, DRIFT_METHODS),
  );
  const ofColumns = listed.filter(({ name }) => name.startsWith('drifted_column_'));
  const rows = (kept: typeof listed): string[][] =>
    kept.map((each) => [code(each.name), String(each.inputs), paramNames(each.params), statisticHelp(each)]);
  const header = ['statistic', 'inputs', 'params', 'value'];
  return [
    '## Statistics',
    'A test names one in `statistic_name`. Nulls are left out and counted, and a statistic with no values left is errored. No result depends on the order of rows.',
    table(header, rows(listed.filter(({ name }) => isKnown(`diff_${name}`)))),
    'Each statistic X above also has `diff_X` and `abs_diff_X`, which take two inputs and the params of X. They give X of the first input minus X of the second, and its absolute value.',
    'Every [drift method](#drift-methods) is a statistic of two inputs too. The other statistics follow; those with no inputs read whole runs.',
    table(header, rows(listed.filter(({ name }) => !isKnown(`diff_${name}`)))),
    '### Params of statistics',
    paramTable(
      'statistic',
      listed.filter((each) => !ofColumns.includes(each)),
    ),
    `The params of ${ofColumns.map(({ name }) => code(name)).join(' and ')} mean what they do under [\`drift\`](config.md#drift).`,
  ];
}

function assertions(): string[] {
  return [
    '## Assertions',
    'A test names one in `assertion.name`. Params are numbers, but `equal_to` and `not_equal_to` also take text or a boolean.',
    table(
      ['assertion', 'params', 'holds when'],
      [...ASSERTIONS].map(([name, schema]) => [code(name), paramNames(schema), schema.description!]),
    ),
  ];
}

function driftMethods(): string[] {
  const drifts = { p_value: 'p <', distance: 'distance ≥', roc_auc: 'AUC >' };
  return [
    '## Drift methods',
    'The threshold is what `sumdrift drift` uses unless told otherwise. In a test, the first input is the experiment, the assertion sets the threshold, and the param `seed` (default 0) seeds any random draws.',
    table(
      ['method', 'columns', 'drift when', 'value and limits'],
      DRIFT_METHODS.map(({ name, aliases = [], kinds, gives, threshold, help }) => [
        codes([name, ...aliases]),
        kinds.join(', '),
        name.startsWith('perc_')
          ? `AUC > percentile ${threshold} of chance`
          : `${drifts[gives]} ${threshold}`,
        help!,
      ]),
    ),
  ];
}

function functions(): string[] {
  const type = (name: string): string => (name === 'same' ? 'T' : name);
  return [
    '## Expression functions',
    'The arguments are `a` and `b`. T is any type, but the same one throughout a call. A null argument gives null unless the row says otherwise.',
    table(
      ['function', 'takes', 'gives', 'value'],
      groupBy(FUNCTIONS, ([, definition]) => definition).map((group) => {
        const { takes, variadic, gives, help } = group[0][1];
        return [
          codes(group.map(([name]) => name)),
          takes.map(type).join(', ') + (variadic ? ', ...' : ''),
          type(gives),
          help,
        ];
      }),
    ),
  ];
}

function descriptors(): string[] {
  return [
    '## Descriptors',
    'The config names them under [`descriptors`](config.md#descriptors). Each reads `column`, and some hold it `against` another.',
    table(
      ['descriptor', 'reads', 'gives', 'value'],
      DESCRIPTORS.map(({ name, inputs, gives, help }) => [
        code(name),
        codes(['column', 'against'].slice(0, inputs)),
        gives,
        help!,
      ]),
    ),
    paramTable('descriptor', DESCRIPTORS),
  ];
}

function defaultMetrics(): string[] {
  return [
    '## Default metrics',
    'The judge scores each from 1 to 5, in the columns `METRIC_score` and `METRIC_reason`. `summary_total_score` is the sum of the six that read the document. `run --dry-run --json` shows the whole rubric.',
    table(
      ['metric', 'reads the document', 'question', '1 means', '5 means'],
      STANDARD_METRICS.map(({ name, needsDocument, question, levels }) => [
        code(name),
        needsDocument ? 'yes' : 'no',
        question,
        levels![0]!,
        levels![4]!,
      ]),
    ),
  ];
}

function providers(): string[] {
  return [
    '## Providers',
    "`init --provider` writes these settings. No live provider has been tried: each row follows the provider's documentation and its users' reports, and was tested only against servers on loopback.",
    table(
      ['provider', 'base URL', "key's variable", "judge's format", 'good to know'],
      Object.entries<Provider>(PROVIDERS).map(([name, { base_url, api_key_env, format, help }]) => [
        code(name),
        base_url ? code(base_url) : 'your own',
        api_key_env ? code(api_key_env) : 'none',
        code(format),
        help,
      ]),
    ),
  ];
}
