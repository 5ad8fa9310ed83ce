import { InputError } from '../base/errors.js';
import { fingerprint } from '../base/fingerprint.js';
import { suggest } from '../base/suggest.js';
import { JsonFile } from '../config/json-file.js';
import { loadSuite, parseSuite, shippedSuite, type TestSpec } from '../config/suite-file.js';
import type { SuiteListing } from '../report/views.js';
import { planJob } from '../run/job.js';
import { chooser, planSuite, type SuiteContext, type TagFilter } from '../suite/plan.js';
import { holds, type Outcome, recalibrate } from '../suite/recalibrate.js';
import { type TemplateName, TEMPLATES } from '../suite/templates.js';
import {
  type EditOptions,
  editSuite,
  entriesOf,
  standingTests,
  type SuiteChange,
} from '../workspace/edit-suite.js';
import { findVerdict } from '../workspace/find-verdict.js';
import { openNamed, openOne } from '../workspace/open-named-runs.js';
import type { FileOptions } from '../workspace/open-run.js';
import { Workspace } from '../workspace/workspace.js';

export async function listSuite(
  options: Omit<EditOptions, 'dryRun'> & TagFilter = {},
): Promise<SuiteListing> {
  const workspace = new Workspace(options);
  const file = workspace.suitePath(options.tests);
  const suite = file === undefined ? shippedSuite() : loadSuite(file);
  const chosen = chooser(suite, options);
  return {
    file: file === undefined ? null : suite.file.name,
    tests: entriesOf(suite, await workspace.statistics()).filter(({ spec }) => chosen(spec)),
  };
}

export interface AddTestOptions extends EditOptions, FileOptions {
  template: TemplateName;
  column: string;
  statistic?: string;
  params?: Record<string, unknown>;
  filter?: string;
  assertion: TestSpec['assertion'];
  /** Default: the column and the statistic. */
  name?: string;
  tags?: readonly string[];
  /** False makes it a warning. */
  critical?: boolean;
  /** The run whose columns the test is checked against. Default: the project's next run, or else the latest. */
  run?: string;
}

export async function addTest(options: AddTestOptions): Promise<SuiteChange> {
  const workspace = new Workspace(options);
  const { column, template } = options;
  const target = await targetOf(workspace, options);
  const type = target?.experiment.fields.find(({ name }) => name === column)?.type;
  const body = TEMPLATES[template]({ ...options, categorical: type === 'string' });
  const spec: TestSpec = {
    name:
      options.name ?? `${column}_${template === 'similar-rows' ? 'row_change_' : ''}${body.statistic_name}`,
    ...(options.tags?.length ? { tag_names: [...options.tags] } : {}),
    ...(options.critical === false ? { critical: false } : {}),
    ...body,
    assertion: options.assertion,
  };
  const statistics = await workspace.statistics();
  try {
    const alone = parseSuite(new JsonFile('the new test', JSON.stringify(spec)));
    if (target) planSuite(alone, { ...target, statistics });
    else entriesOf(alone, statistics);
  } catch (error) {
    throw error instanceof InputError
      ? new InputError({ ...error.detail, place: error.detail.place?.replace(/^line 1(, )?/, '') })
      : error;
  }
  const standing = target ? standingTests(workspace, target.experiment, target.fromPipeline) : [];
  return editSuite(workspace, options, standing, (editor, notes) => {
    if (editor.suite.tests.some((test) => test.spec.name === spec.name)) {
      throw new InputError({
        file: editor.suite.file.name,
        problem: `it has a test named "${spec.name}"`,
        remedy: 'Give this one another --name.',
      });
    }
    if (!target) notes.push('There is no run to check the column against; name one with --run.');
    editor.put(spec);
    return [spec.name];
  });
}

async function targetOf(
  workspace: Workspace,
  options: AddTestOptions,
): Promise<(SuiteContext & { fromPipeline: boolean }) | undefined> {
  if (options.run === undefined && workspace.project) {
    const { shape, runConfig } = await planJob(workspace, { app: workspace.app() });
    return { experiment: shape, baselines: [], runConfig, fromPipeline: true };
  }
  if (options.run === undefined && (await workspace.catalog()).runs.length === 0) return undefined;
  const { runs, runConfig } = await openNamed(workspace, [options.run ?? 'latest'], options);
  return { experiment: runs[0], baselines: [], runConfig, fromPipeline: runs[0].meta?.origin === 'pipeline' };
}

export interface RecalibrateOptions extends EditOptions {
  should: Outcome;
  /** Default: every test of the verdict. */
  names?: readonly string[];
  /** A verdict's id, or a run. Default: the latest verdict. */
  verdict?: string;
  /** How far past the value the threshold goes, as a share of the value. Default: 0.05. */
  margin?: number;
}

/** Moves thresholds so that the tests of a verdict would have passed, or failed. */
export async function recalibrateSuite(options: RecalibrateOptions): Promise<SuiteChange> {
  const workspace = new Workspace(options);
  const { should, names = [], margin = 0.05 } = options;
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
      if (same && value !== null && holds(spec.assertion, value) === (should === 'pass')) return [];
      const change = same
        ? recalibrate(spec, result, should, margin)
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
