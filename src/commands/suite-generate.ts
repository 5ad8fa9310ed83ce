import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { formatInteger, plural } from '../base/format.js';
import { DEFAULT_ALPHA } from '../config/suite-file.js';
import { CannotTell } from '../stats/sample.js';
import { type Generated, generateTests } from '../suite/generate.js';
import { qualityColumns } from '../suite/quality.js';
import { editSuite, standingTests, type SuiteChange } from '../workspace/edit-suite.js';
import { loadFrames, requireColumns } from '../workspace/open-run.js';
import { quietRuns, unlikeRuns } from '../workspace/quiet-runs.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, editOptions, extend, fileOptions, integer, number, texts } from './options.js';

const schema = extend(editOptions.and(fileOptions), {
  /** Runs between which nothing changed. Default: the latest such in the store. */
  runs: texts.optional(),
  /** Default: the quality columns. */
  columns: texts.optional(),
  /** Of all generated tests together. Default: 0.01. */
  falseAlarmRate: number('a share from 0.001 to 0.5', (rate) => rate >= 0.001 && rate <= 0.5).optional(),
  seed: integer.optional(),
});
export type GenerateOptions = z.infer<typeof schema>;

/** Writes tests with thresholds set by resampling. A test of the same name is replaced; all else stays. */
export async function generateSuite(options: GenerateOptions = {}): Promise<SuiteChange> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  const { falseAlarmRate: rate = DEFAULT_ALPHA, seed = 0 } = options;
  const { runs, runConfig } = await quietRuns(workspace, options.runs, options);
  const quality = qualityColumns(runs[0], runConfig).columns;
  const names = options.columns?.length ? [...new Set(options.columns)] : quality.map(({ name }) => name);
  if (names.length === 0)
    throw new InputError({
      file: runs[0].name,
      problem: 'it has no quality column',
      remedy: 'Choose columns with --columns.',
    });
  for (const run of runs) requireColumns(run, names, '--columns');
  const columns = names.map((name) => ({
    name,
    greaterIsBetter: quality.find((column) => column.name === name)?.greaterIsBetter,
  }));
  if ((runs[0].meta?.rows ?? 0) * names.length > 10_000)
    workspace.notice('Resampling the runs, which can take a minute.');
  let generated: Generated;
  try {
    generated = generateTests(await loadFrames(runs, names), columns, rate, seed);
  } catch (error) {
    throw error instanceof CannotTell
      ? new InputError({
          problem: `no thresholds can be set: ${error.message}`,
          remedy: 'Choose other runs or columns.',
        })
      : error;
  }
  const { tests, draws, paired } = generated;
  return editSuite(
    workspace,
    options,
    standingTests(workspace, runs[0], runs[0].meta?.origin === 'pipeline'),
    (editor, notes) => {
      const description = `Set for a false-alarm rate of ${rate} over ${plural(tests.length, 'generated test')}.`;
      for (const { name, ...rest } of tests) editor.put({ name, description, ...rest });
      const others = editor.suite.tests.filter(({ spec }) => spec.critical !== false).length - tests.length;
      notes.push(
        `Together these fail at most about ${Number((rate * 100).toPrecision(6))}% of quiet nights, by ${formatInteger(draws)} resamples of ${runs.map(({ name }) => name).join(', ')}.`,
        ...unlikeRuns(runs),
      );
      if (!paired)
        notes.push(
          'One run, or runs with no ids, cannot show how alike two nights are, so the thresholds are wide. Two runs give tighter ones.',
        );
      if (others > 0)
        notes.push(`The false alarms of the file's ${plural(others, 'other critical test')} come on top.`);
      return tests.map(({ name }) => name);
    },
  );
}
