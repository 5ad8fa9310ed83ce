// The parts of the commands' option schemas. The CLI and the library are both checked by these, and by nothing else.
import * as z from 'zod';
import { flagOf } from '../base/command-line.js';
import type { AppFunction } from '../apps/function.js';
import { InputError } from '../base/errors.js';
import { isRecord } from '../base/json.js';
import type { InlineConfig } from '../config/project.js';
import type { TestSpec } from '../config/suite-file.js';
import type { GivenDocument } from '../documents/in-memory.js';
import type { PublishOptions } from '../publish/publish.js';
import { REPORT_KINDS, type ReportKind } from '../publish/report-formats.js';
import type { CallingOptions } from '../run/engines/engine.js';
import type { TagFilter } from '../suite/plan.js';
import type { SuiteOptions } from '../verdict/prepare.js';
import type { DirectionOptions } from '../workspace/directions.js';
import type { EditOptions } from '../workspace/edit-suite.js';
import type { ListOptions } from '../workspace/history.js';
import type { FileOptions } from '../workspace/open-run.js';
import type { Plugin } from '../workspace/plugins.js';
import type { WorkspaceOptions } from '../workspace/workspace.js';
import type { DriftOptions } from './drift.js';

/** Throws an InputError for the first option that breaks the schema. Unknown keys are ignored. */
export function checkOptions<T>(schema: z.ZodType<T>, options: T): void {
  // Every rule below has its own message. The default is for the options object itself.
  const [issue] =
    schema.safeParse(options, { reportInput: true, error: () => 'an object' }).error?.issues ?? [];
  if (!issue) return;
  const name = String(issue.path[0] ?? 'options');
  const { flag, remedy } = (issue.code === 'custom' && issue.params) || {};
  // A wrong type can only come from the library, so that error names the option and not a flag.
  const place = flag ? flagOf(name) : name;
  if (typeof remedy === 'string') throw new InputError({ place, problem: issue.message, remedy });
  if (issue.input === undefined && issue.path.length === 1)
    throw new InputError({ place, problem: 'the option is missing', remedy: 'Add it.' });
  // Only numbers are echoed: text could be a URL with a password.
  const value = typeof issue.input === 'number' ? issue.input : 'the value';
  throw new InputError({
    place,
    problem: `${value} is not ${issue.message}`,
    remedy: `Correct the option "${name}".`,
  });
}

const isGiven = (value: unknown): boolean => value !== undefined && value !== false;

/** A check that the option `name` is not given together with `other`. */
export function conflict<Key extends string>(
  name: Key,
  other: Key,
): z.core.$ZodCheck<Partial<Record<Key, unknown>>> {
  return z.refine<Partial<Record<Key, unknown>>>(
    (options) => !isGiven(options[name]) || !isGiven(options[other]),
    {
      path: [name],
      error: `it cannot be used with ${flagOf(other)}`,
      params: { flag: true, remedy: 'Leave one of them out.' },
    },
  );
}

/** A check that the option `name` is given only together with `other`. */
export function needs<Key extends string>(
  name: Key,
  other: Key,
): z.core.$ZodCheck<Partial<Record<Key, unknown>>> {
  return z.refine<Partial<Record<Key, unknown>>>(
    (options) => !isGiven(options[name]) || isGiven(options[other]),
    {
      path: [name],
      error: `it has no effect without ${flagOf(other)}`,
      params: { flag: true, remedy: `Add ${flagOf(other)}, or leave it out.` },
    },
  );
}

// Each message completes the sentence "the value is not ...".
export const number = (wanted: string, accepts: (value: number) => boolean): z.ZodType<number> =>
  z.custom<number>((value) => typeof value === 'number' && accepts(value), {
    error: wanted,
    params: { flag: true },
  });
export const choice = <const T extends string>(values: readonly T[]): z.ZodType<T> =>
  z.custom<T>((value) => values.includes(value as T), {
    error: `one of "${values.join('", "')}"`,
    params: { flag: true },
  });

const isCount = (value: number): boolean => Number.isSafeInteger(value) && value > 0;
export const count = number('a whole number of 1 or more', isCount);
export const countUpTo = (most: number): z.ZodType<number> =>
  number(`a whole number from 1 to ${most}`, (n) => isCount(n) && n <= most);
/** How many items to list. Infinity lists all. */
export const listLimit = number('a whole number of 1 or more', (n) => isCount(n) || n === Infinity);
export const integer = number('a whole number', Number.isSafeInteger);
export const amount = number('a number of 0 or more', (n) => Number.isFinite(n) && n >= 0);
export const share = number('a number from 0 to 1', (n) => n >= 0 && n <= 1);
export const text = z.string('a string');
export const mutableTexts = z.array(text, 'an array of strings');
export const texts = mutableTexts.readonly();
export const boolean = z.boolean('true or false');
export const callback = <T>(): z.ZodType<T> =>
  z.custom<T>((value) => typeof value === 'function', 'a function');
/** For an object whose content is checked where it is used. */
export const object = <T>(): z.ZodType<T> => z.custom<T>(isRecord, 'an object');
export const appFunction = callback<AppFunction>();
/** The name of an app of the config, or a function. */
export const appChoice = z.union([text, appFunction], 'the name of an app, or a function');
export const givenDocuments = z.custom<readonly GivenDocument[]>(Array.isArray, 'an array of texts or rows');
/** Not `z.record`, which refuses `process.env`. */
export const textByName = object<Record<string, string>>().refine(
  (record) => Object.values(record).every((value) => value === undefined || typeof value === 'string'),
  'an object of strings',
);

/** A schema with the options of `base` and those of `shape`. */
export const extend = <Base, Shape extends z.ZodRawShape>(
  base: z.ZodType<Base>,
  shape: Shape,
): z.ZodType<Base & z.infer<z.ZodObject<Shape>>> => base.and(z.object(shape));

/** The schema of an interface whose keys are all optional. It does not compile if a key lacks its rule. */
export function schemaOf<T>(shape: { [Key in keyof T]-?: z.ZodType<T[Key]> }): z.ZodType<T> {
  return z.object(shape).partial() as z.ZodType<T>;
}

export const workspaceOptions = schemaOf<WorkspaceOptions>({
  cwd: text,
  config: z.union([text, object<InlineConfig>()], 'a path or an object'),
  store: text,
  env: textByName,
  notice: callback<() => void>(),
  plugins: z.array(object<Plugin>(), 'an array of plugins'),
});

export const fileOptions = schemaOf<FileOptions>({
  rowId: texts,
  runConfig: text,
  encoding: text,
  decimal: choice(['.', ',']),
  sheet: text,
});

export const directionShape = { higherIsBetter: texts.optional(), lowerIsBetter: texts.optional() };

/** For a command that can be given a file as a run. */
export const readOptions = workspaceOptions.and(fileOptions);

export const listOptions: z.ZodType<ListOptions> = workspaceOptions.and(
  schemaOf<Omit<ListOptions, keyof WorkspaceOptions>>({ limit: listLimit, meta: textByName }),
);

export const editOptions: z.ZodType<EditOptions> = workspaceOptions.and(
  schemaOf<Omit<EditOptions, keyof WorkspaceOptions>>({ tests: text, dryRun: boolean }),
);

export const driftOptions: z.ZodType<DriftOptions> = extend(readOptions, {
  run: text.optional(),
  baseline: z.union([text, texts], 'a string or an array of strings').optional(),
  settings: object<DriftOptions['settings']>().optional(),
  html: text.optional(),
  now: z.number('a time in milliseconds').optional(),
  last: count.optional(),
  since: text.optional(),
  until: text.optional(),
});

export const tagOptions = schemaOf<TagFilter>({ includeTags: texts, excludeTags: texts, requireTags: texts });

export const callingOptions = schemaOf<CallingOptions>({
  maxCost: amount,
  batch: boolean,
  queue: text,
  signal: z.instanceof(AbortSignal, { error: 'an AbortSignal' }),
  progress: callback<() => void>(),
});

const suiteOptions = schemaOf<
  Omit<SuiteOptions, keyof FileOptions | keyof TagFilter | keyof DirectionOptions>
>({
  tests: z.union([text, z.array(object<TestSpec>())], 'a path or an array of tests'),
  baselines: texts,
  setBaseline: boolean,
  maxUnscoredShare: share,
  judgeCheck: choice(['on_failure', 'always', 'never']),
});

const publishOptions = schemaOf<PublishOptions>({
  ...(Object.fromEntries(REPORT_KINDS.map((kind) => [kind, text])) as Record<ReportKind, typeof text>),
  alerts: boolean,
  warn: callback<() => void>(),
  github: callback<() => void>(),
});

/** What `run` and `test` share. */
export const verdictOptions: z.ZodType<
  WorkspaceOptions & Omit<SuiteOptions, keyof DirectionOptions> & CallingOptions & PublishOptions
> = readOptions.and(tagOptions).and(suiteOptions).and(callingOptions).and(publishOptions);
