// From zod to JSON Schema, and from a JSON Schema's keywords to words.
import * as z from 'zod';
import { code } from './markdown.js';

/** The keywords that the generator reads. */
export interface Schema {
  [keyword: string]: unknown;
  title?: string;
  description?: string;
  type?: string | string[];
  enum?: unknown[];
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema | boolean;
  items?: Schema;
  anyOf?: Schema[];
  oneOf?: Schema[];
  definitions?: Record<string, Schema>;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  minItems?: number;
  maxItems?: number;
}

/** What a file may hold, before any default or transform is applied. */
export function jsonSchemaOf(schema: z.ZodType): Schema {
  const converted = z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
  // The only definitions are those of `z.json()`, which says nothing about a file that is JSON already.
  return JSON.parse(
    JSON.stringify({ ...converted, $schema: undefined, definitions: undefined }),
    (key, value) => {
      const isJsonReference = key === '$ref' || (key === 'allOf' && JSON.stringify(value) === '[{}]');
      const isIntegerLimit = typeof value === 'number' && Math.abs(value) === Number.MAX_SAFE_INTEGER;
      return isJsonReference || isIntegerLimit ? undefined : value;
    },
  ) as Schema;
}

/** A whole schema file. An editor's hover shows only the description, so that gets the range and default too. */
export function forEditors(schema: Schema, comment: string): Schema {
  const withHovers = JSON.parse(JSON.stringify(schema), (_, value: Schema | null) => {
    if (typeof value?.description !== 'string') return value;
    const parts = [value.description];
    if ([value, ...(value.anyOf ?? [])].some((part) => rangeOf(part) || lengthOf(part)))
      parts.push(`Takes: ${valuesOf(value)}.`);
    if (defaultOf(value)) parts.push(`Default: ${defaultOf(value)}.`);
    return { ...value, description: parts.join(' ') };
  }) as Schema;
  return {
    // The latest draft that VS Code supports in full.
    $schema: 'http://json-schema.org/draft-07/schema#',
    $comment: comment,
    // VS Code's keywords, without which it marks comments and trailing commas as errors.
    allowComments: true,
    allowTrailingCommas: true,
    ...withHovers,
  };
}

const literal = (value: unknown): string => code(JSON.stringify(value));

function defaultOf(schema: Schema): string {
  return 'default' in schema && JSON.stringify(schema.default) !== '{}' ? literal(schema.default) : '';
}

/** Such as "whole number from 1 to 1024 or `"auto"`". Null is left out, since it means the same as no key. */
function valuesOf(schema: Schema): string {
  if (schema.anyOf) {
    // Names that are only offered, beside any text, are listed on their own page.
    if (schema.anyOf.some((option) => 'const' in option && option.description)) return 'name';
    return [...new Set(schema.anyOf.map(valuesOf))].filter((words) => words !== 'null').join(' or ');
  }
  if ('const' in schema) return literal(schema.const);
  if (schema.enum) return schema.enum.map(literal).join(', ');
  const types = [schema.type ?? 'any JSON'].flat();
  return types
    .filter((type) => type !== 'null' || types.length === 1)
    .map((type) => {
      if (type !== 'array') return [type === 'integer' ? 'whole number' : type, rangeOf(schema)];
      const items = schema.items!;
      return [
        'list of',
        lengthOf(schema),
        items.enum ? valuesOf(items) : `${String(items.type ?? 'object')}s`,
      ];
    })
    .map((words) => words.filter(Boolean).join(' '))
    .join(' or ');
}

function rangeOf({ minimum, maximum, exclusiveMinimum, exclusiveMaximum }: Schema): string {
  if (minimum !== undefined && maximum !== undefined) return `from ${minimum} to ${maximum}`;
  const bounds = { from: minimum, above: exclusiveMinimum, 'up to': maximum, below: exclusiveMaximum };
  return Object.entries(bounds)
    .flatMap(([word, bound]) => (bound === undefined ? [] : `${word} ${bound}`))
    .join(' and ');
}

function lengthOf({ minItems, maxItems }: Schema): string {
  return maxItems === undefined ? '' : minItems === maxItems ? `${maxItems}` : `up to ${maxItems}`;
}

/** An object's keys with their schemas, the required ones first. */
export function keysOf({ properties = {}, required = [] }: Schema): [string, Schema][] {
  const rank = (key: string): number => (required.includes(key) ? 0 : 1);
  return Object.entries(properties).sort(([a], [b]) => rank(a) - rank(b));
}

/** A key's name, values, default and description. */
export function keyRow(object: Schema, key: string, prefix = ''): string[] {
  const schema = object.properties![key]!;
  const byDefault = object.required?.includes(key) ? 'required' : defaultOf(schema);
  return [code(prefix + key), valuesOf(schema), byDefault, schema.description ?? ''];
}

export function keyRows(object: Schema): string[][] {
  return keysOf(object).map(([key]) => keyRow(object, key));
}
