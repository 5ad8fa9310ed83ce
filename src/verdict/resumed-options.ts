import type { JournalHeader, JournalListing } from '../store/journal.js';
import type { Workspace } from '../workspace/workspace.js';
import type { SuiteOptions } from './prepare.js';

/** How a run is to be tested, for its journal: a resume must not hold it against another baseline or suite. */
export function testingOf(
  workspace: Workspace,
  options: SuiteOptions & { failFast?: boolean },
): JournalHeader['testing'] {
  const {
    baselines,
    tests,
    runConfig,
    includeTags,
    excludeTags,
    requireTags,
    maxUnscoredShare,
    judgeCheck,
    failFast,
  } = options;
  const resolved = (file: string | undefined): string | undefined => file && workspace.resolve(file);
  return {
    baselines,
    tests: typeof tests === 'object' ? tests : resolved(tests),
    runConfig: resolved(runConfig),
    includeTags,
    excludeTags,
    requireTags,
    maxUnscoredShare,
    judgeCheck,
    failFast,
  };
}

/** What a run was started with. One that was cut short is resumed in order to finish it. */
export function resumedOptions({
  header,
  closed,
}: JournalListing): SuiteOptions & { failFast?: boolean; test: boolean; batch?: boolean } {
  return {
    ...header.testing,
    failFast: header.testing?.failFast && !closed,
    setBaseline: header.set_baseline,
    test: !header.no_test,
    batch: header.batch,
  };
}
