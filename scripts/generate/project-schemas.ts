// The JSON Schemas of the three project files. Where zod accepts any object or name and leaves the check to a table
// (apps, descriptors, statistics, assertions), the rows of that table are put in its place.
import type * as z from 'zod';
import { APP_KINDS } from '../../src/apps/kinds.js';
import { alertByTypeSchema } from '../../src/config/alerts.js';
import { schemaKey } from '../../src/config/json-file.js';
import { runConfigSchema } from '../../src/config/run-config.js';
import { configSchema } from '../../src/config/schema.js';
import { testInFileSchema } from '../../src/config/suite-file.js';
import { DRIFT_METHODS } from '../../src/drift/method-table.js';
import { DESCRIPTORS } from '../../src/query/descriptors/descriptor.js';
import { ASSERTIONS } from '../../src/suite/assertions.js';
import type { Statistic } from '../../src/suite/statistics/statistic.js';
import { STATISTICS } from '../../src/suite/statistics/table.js';
import { jsonSchemaOf, type Schema } from './json-schema.js';
import { groupBy, sentence } from './markdown.js';

export type ProjectSchemas = Record<'sumdrift' | 'run_config' | 'test_payloads', Schema>;

export function projectSchemas(): ProjectSchemas {
  return {
    sumdrift: { title: 'sumdrift.json', ...config() },
    run_config: { title: 'run_config.json', ...jsonSchemaOf(runConfigSchema) },
    test_payloads: { title: 'test_payloads.json', ...suite() },
  };
}

export function statisticHelp(statistic: Statistic): string {
  return statistic.help ?? sentence(statistic.describe({}));
}

/** Offers the built-in names, and allows those of plugins. */
function offer(entries: readonly { name: string; help?: string }[]): Schema[] {
  return [...entries.map(({ name, help }) => ({ const: name, description: help })), { type: 'string' }];
}

function when(key: string, names: string[], then: Schema): Schema {
  return { if: { type: 'object', required: [key], properties: { [key]: { enum: names } } }, then };
}

const shapeOf = (params: z.ZodType): string => JSON.stringify(jsonSchemaOf(params));

function config(): Schema {
  const schema = jsonSchemaOf(configSchema);
  const { apps, alerts, descriptors, drift } = schema.properties!;
  apps!.additionalProperties = app();
  alerts!.items = jsonSchemaOf(alertByTypeSchema);
  descriptors!.additionalProperties = descriptor(descriptors!.additionalProperties as Schema);
  const { numerical, categorical, text, by_column } = drift!.properties!;
  for (const choice of [drift, numerical, categorical, text, by_column!.additionalProperties as Schema])
    choice!.properties!.method!.anyOf = offer(DRIFT_METHODS);
  return schema;
}

/** As in `loadApps`, a key decides the kind. With `if`, an editor reports the errors of that kind alone. */
function app(): Schema {
  const kinds = APP_KINDS.map(({ key, schema }) => ({ key, schema: jsonSchemaOf(schema) }));
  return {
    type: 'object',
    // So that an editor offers these keys in an app that is still empty.
    properties: Object.fromEntries(
      kinds.flatMap(({ key, schema }) =>
        key ? [[key, { description: schema.properties![key]!.description }]] : [],
      ),
    ),
    ...kinds.reduceRight<Schema>(
      (others, { key, schema }) => (key ? { if: { required: [key] }, then: schema, else: others } : schema),
      {},
    ),
  };
}

function descriptor(given: Schema): Schema {
  const object = given.anyOf!.find(({ type }) => type === 'object')!;
  const { type, column, against } = object.properties!;
  type!.anyOf = offer(DESCRIPTORS);
  object.allOf = DESCRIPTORS.map(({ name, inputs, params }) => {
    const own = jsonSchemaOf(params!);
    const shared = {
      type: { description: type!.description },
      column: column!,
      ...(inputs === 2 && { against }),
    };
    return when('type', [name], { ...own, properties: { ...shared, ...own.properties } });
  });
  return { anyOf: [{ type: 'string', anyOf: offer(DESCRIPTORS) }, object] };
}

function suite(): Schema {
  const test = { $ref: '#/definitions/test' };
  const list = { type: 'array', items: test };
  return {
    description: 'A list of tests, a single test, or an object with the list as `test_specs`.',
    if: { type: 'object' },
    then: {
      if: { required: ['test_specs'] },
      then: {
        properties: {
          $schema: jsonSchemaOf(schemaKey),
          test_specs: { ...list, description: 'The tests.' },
        },
      },
      else: test,
    },
    else: list,
    definitions: { test: testSchema() },
  };
}

function testSchema(): Schema {
  const schema = jsonSchemaOf(testInFileSchema);
  const { statistic_name, statistic_params, statistic_inputs, assertion } = schema.properties!;
  statistic_name!.anyOf = offer(STATISTICS.map((each) => ({ name: each.name, help: statisticHelp(each) })));
  schema.allOf = groupBy(STATISTICS, ({ inputs, params }) => inputs + shapeOf(params)).map((group) => {
    const { inputs } = group[0];
    const params = jsonSchemaOf(group[0].params);
    const needed = (isNeeded: unknown, type: string): Schema => ({ type: isNeeded ? type : [type, 'null'] });
    return when(
      'statistic_name',
      group.map(({ name }) => name),
      {
        required: [...(params.required ? ['statistic_params'] : []), ...(inputs ? ['statistic_inputs'] : [])],
        properties: {
          statistic_params: {
            ...params,
            ...needed(params.required, 'object'),
            description: statistic_params!.description,
          },
          statistic_inputs: {
            ...needed(inputs, 'array'),
            items: { type: 'object' },
            minItems: inputs,
            maxItems: inputs,
            description: statistic_inputs!.description,
          },
        },
      },
    );
  });
  const { name, params } = assertion!.properties!;
  name!.enum = [...ASSERTIONS.keys()];
  assertion!.allOf = [...ASSERTIONS].map(([known, schema]) =>
    when('name', [known], {
      properties: { params: { description: params!.description, ...jsonSchemaOf(schema) } },
    }),
  );
  return schema;
}
