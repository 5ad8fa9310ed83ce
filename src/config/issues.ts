import * as z from 'zod';
import { suggest } from '../base/suggest.js';

type Issue = z.core.$ZodIssue;
type Path = (string | number)[];

const TYPE_WORDS: Record<string, string> = {
  string: 'text in quotes',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list in [ ]',
  object: 'an object in { }',
  record: 'an object in { }',
};

/** The most telling of zod's issues, in a user's words. Values are not echoed, since one could be a key. */
export function describeIssue(
  issues: readonly Issue[],
  schema: z.ZodType,
  at: Path = [],
): { path: Path; problem: string; remedy: string } {
  // A misspelt key also shows as a missing one; the misspelling is the cause.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0]!;
  const path = [...at, ...(issue.path as Path)];
  if (issue.code === 'unrecognized_keys') {
    const key = issue.keys[0]!;
    const remedy =
      key === 'api_key'
        ? 'Keep the key in the environment or a .env file, and name its variable with "api_key_env".'
        : suggest(key, keysAt(schema, path), 'keys');
    return { path: [...path, key], problem: `unknown key "${key}"`, remedy };
  }
  if (issue.input === undefined && path.length > 0 && issue.code !== 'custom') {
    return { path, problem: `"${path.at(-1)}" is missing`, remedy: 'Add it.' };
  }
  switch (issue.code) {
    case 'invalid_union': {
      if (issue.errors.length === 0) return { path, problem: issue.message, remedy: 'Correct the value.' };
      const fitting = issue.errors.find((branch) =>
        branch.some((part) => part.path.length > 0 || part.code !== 'invalid_type'),
      );
      const types = issue.errors
        .flat()
        .flatMap((part) =>
          part.code === 'invalid_type' && part.path.length === 0 ? typeWords(part.expected) : [],
        );
      if (fitting) {
        const found = describeIssue(fitting, schema, path);
        const isKeyword =
          fitting[0]!.code === 'invalid_value' && fitting[0].path.length === 0 && types.length > 0;
        return isKeyword ? { ...found, remedy: `${found.remedy} Or write ${types.join(' or ')}.` } : found;
      }
      return {
        path,
        problem: 'wrong kind of value',
        remedy: `Write ${types.join(' or ') || 'a valid one'}.`,
      };
    }
    case 'invalid_type':
      return { path, problem: 'wrong kind of value', remedy: `Write ${typeWords(issue.expected)}.` };
    case 'invalid_key':
      return describeIssue(issue.issues, schema, path);
    case 'invalid_value':
      return {
        path,
        problem: 'unknown value',
        remedy: suggest(String(issue.input), issue.values.map(String), 'values'),
      };
    case 'too_small':
    case 'too_big': {
      if (issue.origin === 'number' || issue.origin === 'int') {
        const bound =
          issue.code === 'too_small'
            ? `${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}`
            : `${issue.inclusive ? 'at most' : 'below'} ${issue.maximum}`;
        return {
          path,
          problem: `${String(issue.input)} is out of range`,
          remedy: `Write a number that is ${bound}.`,
        };
      }
      return issue.code === 'too_small'
        ? { path, problem: 'too short or empty', remedy: `Give it a length of at least ${issue.minimum}.` }
        : { path, problem: 'too long', remedy: `Give it a length of at most ${issue.maximum}.` };
    }
    default:
      return { path, problem: issue.message, remedy: 'Correct the value.' };
  }
}

function typeWords(type: string): string {
  return TYPE_WORDS[type] ?? type;
}

function keysAt(schema: z.core.$ZodType, path: Path): string[] {
  if (
    schema instanceof z.ZodOptional ||
    schema instanceof z.ZodDefault ||
    schema instanceof z.ZodNullable ||
    schema instanceof z.ZodPrefault
  ) {
    return keysAt(schema.unwrap(), path);
  }
  if (schema instanceof z.ZodPipe) return keysAt(schema.in, path);
  if (schema instanceof z.ZodUnion)
    return [...new Set(schema.options.flatMap((option) => keysAt(option, path)))];
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, path.slice(1));
  if (!(schema instanceof z.ZodObject)) return [];
  const shape = schema.shape as Record<string, z.ZodType | undefined>;
  if (path.length === 0) return Object.keys(shape).filter((key) => key !== '$schema');
  const inner = shape[path[0]!];
  return inner ? keysAt(inner, path.slice(1)) : [];
}
