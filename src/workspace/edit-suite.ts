import fs from 'node:fs';
import path from 'node:path';
import { createPatch } from 'diff';
import { shownPath } from '../base/files.js';
import { JsonFile } from '../config/json-file.js';
import { SuiteEditor } from '../config/suite-edit.js';
import { loadSuite, parseSuite, SUITE_FILE, type SuiteFile, type TestSpec } from '../config/suite-file.js';
import type { Shape } from '../query/frame.js';
import { describeTest } from '../suite/describe.js';
import { parseTest } from '../suite/plan.js';
import type { Statistic } from '../suite/statistics/statistic.js';
import { chooseSuite } from './choose-suite.js';
import type { Workspace, WorkspaceOptions } from './workspace.js';

export interface EditOptions extends WorkspaceOptions {
  /** The suite file. Default: the project's `test_payloads.json`. */
  tests?: string;
  /** Show the change without writing it. */
  dryRun?: boolean;
}

export function entriesOf(
  { file, tests }: SuiteFile,
  statistics: readonly Statistic[] | undefined,
): SuiteEntry[] {
  return tests.map(({ spec, path: at }) => ({
    name: spec.name,
    critical: spec.critical ?? true,
    tags: spec.tag_names ?? [],
    words: describeTest(spec, parseTest(spec, file, at, statistics)),
    spec,
  }));
}

/**
 * Edits the suite file. `edit` gives back the names of the tests that it changed. Where the project has no suite
 * file, the new one starts with `standing`, the tests that have applied so far.
 */
export async function editSuite(
  workspace: Workspace,
  options: EditOptions,
  standing: readonly TestSpec[],
  edit: (editor: SuiteEditor, notes: string[]) => string[],
): Promise<SuiteChange> {
  const file = workspace.suitePath(options.tests) ?? path.join(workspace.root, SUITE_FILE);
  const start = `${JSON.stringify(options.tests === undefined ? standing : [], null, 2)}\n`;
  const editor = new SuiteEditor(
    fs.existsSync(file) ? loadSuite(file) : parseSuite(new JsonFile(shownPath(file), start)),
  );
  const notes: string[] = [];
  const names = edit(editor, notes);
  const tests = entriesOf(
    {
      ...editor.suite,
      tests: editor.suite.tests.filter(({ spec }) => names.includes(spec.name)),
    },
    await workspace.statistics(),
  );
  const changed = editor.text !== editor.before;
  if (changed && !options.dryRun) editor.save(file);
  const diff = changed
    ? createPatch(shownPath(file), editor.before, editor.text, undefined, undefined, { context: 2 }).replace(
        /^[^]*?^(?=---)/m,
        '',
      )
    : '';
  return { file: shownPath(file), written: changed && !options.dryRun, tests, diff, notes };
}

/** The tests that apply to a run of this shape when no suite is named. */
export function standingTests(workspace: Workspace, shape: Shape, fromPipeline: boolean): TestSpec[] {
  return chooseSuite(workspace, { shape, fromPipeline }, {}).tests.map(({ spec }) => spec);
}

export interface SuiteEntry {
  name: string;
  critical: boolean;
  tags: string[];
  /** The test as a sentence. */
  words: string;
  spec: TestSpec;
}

export interface SuiteChange {
  file: string;
  written: boolean;
  /** Those that were added or changed, as they are now. */
  tests: SuiteEntry[];
  diff: string;
  notes: string[];
}
