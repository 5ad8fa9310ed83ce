import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { fingerprint } from '../base/fingerprint.js';
import { suggest } from '../base/suggest.js';
import type { TestSpec } from '../config/suite-file.js';
import type { TestResult } from '../store/verdict.js';
import { allowForNoise, holds, recalibrate } from '../suite/recalibrate.js';
import { editSuite, standingTests, type SuiteChange } from '../workspace/edit-suite.js';
import { findVerdict } from '../workspace/find-verdict.js';
import { openOne } from '../workspace/open-named-runs.js';
import { Workspace } from '../workspace/workspace.js';
import {
  boolean,
  checkOptions,
  choice,
  conflict,
  editOptions,
  extend,
  share,
  text,
  texts,
} from './options.js';

const schema = extend(editOptions, {
  should: choice(['pass', 'fail']).optional(),
  /** In place of `should`: set `beyond_noise` on the noisy tests, and the `min_effect` that the verdict suggests. */
  beyondNoise: boolean.optional(),
  /** Default: every test of the verdict. */
  names: texts.optional(),
  /** A verdict's id, or a run. Default: the latest verdict. */
  verdict: text.optional(),
  /** How far past the value the threshold goes, as a share of the value. Default: 0.05. */
  margin: share.optional(),
}).check(conflict('should', 'beyondNoise'));
export type RecalibrateOptions = z.infer<typeof schema>;

/** Moves thresholds so that the tests of a verdict would have passed, or failed. */
export async function recalibrateSuite(options: RecalibrateOptions): Promise<SuiteChange> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  const { should, names = [], margin = 0.05 } = options;
  if (!should && !options.beyondNoise)
    throw new InputError({
      place: '--should',
      problem: 'the option is missing',
      remedy: 'Give --should pass, --should fail or --beyond-noise.',
    });
  const verdict = await findVerdict(workspace, options.verdict);
  const known = verdict.tests.map(({ name }) => name);
  const stray = names.find((name) => !known.includes(name));
  if (stray !== undefined)
    throw new InputError({
      problem: `the verdict on ${verdict.experiment} has no test "${stray}"`,
      remedy: suggest(stray, known, 'tests'),
    });
  const results = verdict.tests.filter(({ name, status }) =>
    names.length > 0 ? names.includes(name) : status !== 'skipped',
  );
  const isNoisy = ({ name, columns }: TestResult): boolean =>
    names.length > 0 ||
    (columns ? verdict.night_noise !== undefined : (verdict.noisy_tests?.names.includes(name) ?? false));
  const measures = ({ statistic_name, statistic_inputs }: TestSpec): string =>
    fingerprint([statistic_name, statistic_inputs ?? []]);

  const run =
    verdict.experiment_id === null ? undefined : (await openOne(workspace, verdict.experiment_id, {})).run;
  const standing = run
    ? standingTests(workspace, run, run.meta?.origin === 'pipeline')
    : verdict.tests.map(({ spec }) => spec);

  return editSuite(workspace, options, standing, (editor, notes) =>
    results.flatMap((result) => {
      const { name, value } = result;
      const spec = editor.suite.tests.find((test) => test.spec.name === name)?.spec;
      const same =
        spec &&
        measures(spec) === measures(result.spec) &&
        (result.columns ||
          fingerprint(spec.statistic_params ?? {}) === fingerprint(result.spec.statistic_params ?? {}));
      const excused = result.status === 'passed' && spec?.beyond_noise === true && should === 'pass';
      if (
        should &&
        same &&
        value !== null &&
        (excused || holds(spec.assertion, value) === (should === 'pass'))
      )
        return [];
      if (!should && !isNoisy(result)) return [];
      const change = same
        ? should
          ? recalibrate(spec, result, should, margin)
          : allowForNoise(result, verdict)
        : {
            refusal: `${editor.suite.file.name} ${spec ? 'now measures something else under that name' : 'does not have it'}`,
          };
      if ('refusal' in change) {
        notes.push(`${name} is left as it is: ${change.refusal}.`);
        return [];
      }
      for (const [keys, param] of change.edits) editor.set(name, keys, param);
      if (change.note) notes.push(`${name}: ${change.note}.`);
      return [name];
    }),
  );
}
