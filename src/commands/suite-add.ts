import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { JsonFile } from '../config/json-file.js';
import { parseSuite, type TestSpec } from '../config/suite-file.js';
import { planJob } from '../run/job.js';
import { planSuite, type SuiteContext } from '../suite/plan.js';
import { type TemplateName, TEMPLATES } from '../suite/templates.js';
import { editSuite, entriesOf, standingTests, type SuiteChange } from '../workspace/edit-suite.js';
import { openNamed } from '../workspace/open-named-runs.js';
import { Workspace } from '../workspace/workspace.js';
import { boolean, checkOptions, editOptions, extend, fileOptions, object, text, texts } from './options.js';

const TEMPLATE_NAMES = Object.keys(TEMPLATES) as TemplateName[];

const schema = extend(editOptions.and(fileOptions), {
  template: z.enum(TEMPLATE_NAMES, `one of ${TEMPLATE_NAMES.join(', ')}`),
  column: text,
  statistic: text.optional(),
  params: object<Record<string, unknown>>().optional(),
  filter: text.optional(),
  assertion: object<TestSpec['assertion']>(),
  /** Default: the column and the statistic. */
  name: text.optional(),
  tags: texts.optional(),
  /** False makes it a warning. */
  critical: boolean.optional(),
  /** The run whose columns the test is checked against. Default: the project's next run, or else the latest. */
  run: text.optional(),
});
export type AddTestOptions = z.infer<typeof schema>;

export async function addTest(options: AddTestOptions): Promise<SuiteChange> {
  checkOptions(schema, options);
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
