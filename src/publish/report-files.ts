import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { countLines } from '../base/decode.js';
import { explainFileError, InputError, messageOf } from '../base/errors.js';
import { shownPath, writeAtomic } from '../base/files.js';
import { loadSuite } from '../config/suite-file.js';
import { renderAnnotations } from '../report/ci/github.js';
import { renderMarkdown } from '../report/ci/markdown.js';
import type { NoVerdict, Outcome, TestPlaces } from '../report/outcome.js';
import type { Workspace } from '../workspace/workspace.js';
import type { PublishSettings } from './publish.js';
import { REPORT_FORMATS, REPORT_KINDS, type ReportKind } from './report-formats.js';
import { checkReportPath } from './report-path.js';

interface Target {
  kind: ReportKind;
  file: string;
}

export interface ReportDelivery extends Target {
  written: boolean;
  problem?: string;
}

const UNFINISHED: NoVerdict = {
  status: 'stopped',
  problem: 'the job is still under way, or it was killed',
  safeSummary: 'the job has not finished',
  remedy: 'If a run was killed, go on with: sumdrift run --resume',
};

/**
 * Writes each report as "not finished". That checks the paths before anything is paid for, and leaves no earlier
 * report in place if the process is killed.
 */
export async function reserveReports(settings: PublishSettings): Promise<Target[]> {
  const locate = (name: string): string => {
    const file = path.resolve(settings.cwd ?? '.', name);
    return fs.existsSync(file) ? fs.realpathSync(file) : file;
  };
  const { run, summaries, config, tests, baselines = [] } = settings;
  const inputs = [run, summaries, config, tests, ...baselines].filter((name) => typeof name === 'string');
  const taken = new Set(inputs.map(locate));
  const targets = REPORT_KINDS.flatMap((kind) => {
    const name = settings[kind];
    if (name === undefined) return [];
    const file = locate(name);
    const refuse = (problem: string): never => {
      throw new InputError({ file: name, place: `--${kind}`, problem, remedy: 'Name a file of its own.' });
    };
    if (fs.existsSync(file) && !fs.statSync(file).isFile())
      refuse('this is a folder or a device, not a file');
    if (taken.has(file)) refuse('the command reads or writes this file already');
    checkReportPath(name, `--${kind}`);
    taken.add(file);
    return [{ kind, file }];
  });
  const errors: unknown[] = [];
  for (const { kind, file } of targets) {
    try {
      writeAtomic(file, await REPORT_FORMATS[kind].render(UNFINISHED, { places: () => new Map() }));
    } catch (error) {
      const remedy = 'Choose another path.';
      errors.push(
        error instanceof InputError
          ? error
          : new InputError({ file: shownPath(file), problem: firstLine(error), remedy }),
      );
    }
  }
  if (errors.length > 0) throw errors[0];
  return targets;
}

/** If one report fails to write, the others are still written. */
export async function writeReports(
  outcome: Outcome,
  targets: readonly Target[],
  settings: PublishSettings,
  workspace: Workspace | undefined,
  warn: (message: string) => void,
): Promise<ReportDelivery[]> {
  const deliveries: ReportDelivery[] = [];
  const places = (): TestPlaces => testLocations(outcome, settings, workspace);
  for (const { kind, file } of targets) {
    try {
      writeAtomic(file, await REPORT_FORMATS[kind].render(outcome, { workspace, places }));
      deliveries.push({ kind, file, written: true });
    } catch (error) {
      const problem = firstLine(error);
      warn(`The report of --${kind} was not written: ${problem}`);
      deliveries.push({ kind, file, written: false, problem });
    }
  }
  return deliveries;
}

export function reportToGithub(
  outcome: Outcome,
  settings: PublishSettings,
  workspace: Workspace | undefined,
  warn: (message: string) => void,
): void {
  settings.github?.(
    renderAnnotations(outcome, testLocations(outcome, settings, workspace)),
    outcome.status === 'passed',
  );
  const file = (settings.env ?? process.env).GITHUB_STEP_SUMMARY;
  try {
    if (file) fs.appendFileSync(file, `\n${renderMarkdown(outcome)}`);
  } catch (error) {
    warn(`The step summary was not written: ${firstLine(explainFileError(error, file!))}`);
  }
}

/** Each test's line in the suite file, with the file's path relative to the root of the checkout. */
function testLocations(
  outcome: Outcome,
  { tests }: PublishSettings,
  workspace: Workspace | undefined,
): TestPlaces {
  const places = new Map<string, { file: string; line: number }>();
  const source = typeof tests === 'object' ? undefined : workspace?.suitePath(tests);
  if (!workspace || source === undefined || outcome.status === 'stopped') return places;
  const { GITHUB_WORKSPACE, CI_PROJECT_DIR } = workspace.env;
  const file = path
    .relative(GITHUB_WORKSPACE || CI_PROJECT_DIR || workspace.cwd, source)
    .replaceAll(path.sep, '/');
  const evaluated = new Map(outcome.tests.map(({ name, spec }) => [name, spec]));
  try {
    const suite = loadSuite(source);
    let [offset, line] = [0, 1];
    for (const { spec, path: at } of suite.tests) {
      const next = suite.file.nodeAt([...at, 'name'])!.offset;
      line += countLines(suite.file.text.slice(offset, next));
      offset = next;
      if (isDeepStrictEqual(spec, evaluated.get(spec.name))) places.set(spec.name, { file, line });
    }
  } catch (error) {
    // The file has changed since it was read, or never applied to this run.
    if (!(error instanceof InputError)) throw error;
  }
  return places;
}

function firstLine(error: unknown): string {
  return messageOf(error).split('\n')[0]!;
}
