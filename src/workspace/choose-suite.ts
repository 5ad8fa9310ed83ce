import {
  GATE_STATISTIC,
  gateSpec,
  loadSuite,
  shippedSuite,
  type SuiteFile,
  suiteOf,
  type TestSpec,
} from '../config/suite-file.js';
import type { Shape } from '../query/frame.js';
import { columnsNamed } from '../query/parse.js';
import { qualityColumns } from '../suite/quality.js';
import type { Workspace } from './workspace.js';

export interface SuiteChoice {
  /** The path of a suite file, or the tests themselves. Default: the project's. */
  tests?: string | readonly TestSpec[];
}

/** The run that a suite is chosen for. */
export interface SuiteTarget {
  shape: Shape;
  fromPipeline: boolean;
  /** It is no run of this project, so the project's suite does not apply. */
  foreign?: boolean;
}

export function chooseSuite(
  workspace: Workspace,
  { shape, fromPipeline, foreign }: SuiteTarget,
  { tests }: SuiteChoice,
): SuiteFile {
  if (typeof tests === 'object') return suiteOf(tests);
  const file = foreign && tests === undefined ? undefined : workspace.suitePath(tests);
  if (file !== undefined) return loadSuite(file);
  if (!fromPipeline) return suiteOf([gateSpec()], 'the default suite');
  // The shipped tests of a metric that the project has dropped do not apply.
  const shipped = shippedSuite();
  const applies = ({
    select_query_template: { select },
  }: NonNullable<TestSpec['statistic_inputs']>[number]): boolean =>
    shape.fields.some(({ name }) => select.endsWith(`.${name}`));
  return {
    ...shipped,
    tests: shipped.tests.filter(({ spec }) =>
      spec.statistic_name === GATE_STATISTIC
        ? qualityColumns(shape, undefined).columns.length > 0
        : spec.statistic_inputs!.every(applies),
    ),
  };
}

/** The columns that the user's suite names. */
export function suiteColumns(workspace: Workspace, { tests }: SuiteChoice): string[] {
  const file = typeof tests === 'object' ? undefined : workspace.suitePath(tests);
  const specs =
    typeof tests === 'object'
      ? tests
      : file === undefined
        ? []
        : loadSuite(file).tests.map(({ spec }) => spec);
  return specs.flatMap(columnsOfTest);
}

export function columnsOfTest({ statistic_inputs: inputs, statistic_params: params }: TestSpec): string[] {
  return [
    ...(inputs ?? []).flatMap(({ select_query_template: { select, filter } }) =>
      [select, filter ?? ''].flatMap(columnsNamed),
    ),
    ...(Array.isArray(params?.columns) ? params.columns.map(String) : []),
  ];
}
