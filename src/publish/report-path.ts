import { InputError } from '../base/errors.js';
import { formatOf } from '../table/formats.js';

/** Refuses to write a report over what may be a run, the documents, the config or a suite. */
export function checkReportPath(file: string, flag: string): void {
  if (formatOf(file) === undefined) return;
  throw new InputError({
    file,
    place: flag,
    problem: 'this is the name of a data file, and a report would replace it',
    remedy: 'Name the file to write, such as report.xml, report.md or report.html.',
  });
}
