import { Command } from 'commander';
import { packageVersion } from '../base/package.js';
import { safeLines } from '../report/terminal/style.js';
import { baselineCommand } from './commands/baseline.js';
import { compareCommand } from './commands/compare.js';
import { demoCommand } from './commands/demo.js';
import { doctorCommand } from './commands/doctor.js';
import { driftCommand } from './commands/drift.js';
import { exportCommand } from './commands/export.js';
import { historyCommand } from './commands/history.js';
import { importCommand } from './commands/import.js';
import { initCommand } from './commands/init.js';
import { judgeCommand } from './commands/judge.js';
import { mergeCommand } from './commands/merge.js';
import { powerCommand } from './commands/power.js';
import { pruneCommand } from './commands/prune.js';
import { pullCommand } from './commands/pull.js';
import { pushCommand } from './commands/push.js';
import { reportCommand } from './commands/report.js';
import { rowsCommand } from './commands/rows.js';
import { runCommand } from './commands/run.js';
import { runsCommand } from './commands/runs.js';
import { serveCommand } from './commands/serve.js';
import { showCommand } from './commands/show.js';
import { suiteCommand } from './commands/suite.js';
import { testCommand } from './commands/test.js';
import { tournamentCommand } from './commands/tournament.js';
import { tryCommand } from './commands/try.js';
import { workerCommand } from './commands/worker.js';
import { addExamples } from './examples.js';

/** Each function adds one command, and imports that command's code only when it runs, which keeps the start quick. */
const GROUPS: Record<string, ((program: Command) => void)[]> = {
  'Every day:': [initCommand, runCommand, tryCommand, rowsCommand, reportCommand],
  'Check the setup:': [doctorCommand, judgeCommand, demoCommand],
  'Test and compare:': [baselineCommand, testCommand, compareCommand, driftCommand, tournamentCommand],
  'Look at past runs:': [runsCommand, historyCommand, showCommand, serveCommand],
  'Design tests:': [suiteCommand, powerCommand],
  'Move and remove runs:': [importCommand, exportCommand, pushCommand, pullCommand, pruneCommand],
  'Run on several machines:': [mergeCommand, workerCommand],
};

const EPILOGUE = `
"sumdrift COMMAND --help" shows a command's flags, with examples.

A run is given by its name, the start of its id, latest, latest~N, baseline,
try (the latest try), or the path of a file.

Exit codes: 0 passed, 1 failed, 2 bad usage or input, 3 inconclusive,
130 or 143 interrupted.`;

export function createProgram(): Command {
  const program = new Command('sumdrift')
    .description(
      'Regression tests for LLM summarization: summarize, judge, store, and test against a baseline.',
    )
    .version(packageVersion())
    .option(
      '--config <file>',
      'the config (default: the nearest sumdrift.json, from the working folder upward)',
    )
    .option('--store <dir>', 'where runs are kept (default: .sumdrift beside the config)')
    .option('--json', 'print one JSON document on stdout')
    .option('-q, --quiet', 'print nothing unless the exit code is not 0')
    .configureHelp({
      showGlobalOptions: true,
      subcommandTerm: (command) => command.name(),
      // Commander's own `help` command would be a group by itself.
      visibleCommands: ({ commands }) => [...commands],
    })
    .configureOutput({ outputError: (text, write) => write(safeLines(text.replace(/^error:/, 'sumdrift:'))) })
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText('after', EPILOGUE)
    .exitOverride();
  for (const [heading, commands] of Object.entries(GROUPS)) {
    program.commandsGroup(heading);
    for (const add of commands) add(program);
  }
  addExamples(program);
  return program;
}
