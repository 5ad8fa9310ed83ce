import fs from 'node:fs';
import { codeOf } from '../base/errors.js';

export const GITIGNORE = '.gitignore';

/** Each rule, with the lines of a .gitignore that have its effect already. */
const RULES = [
  { rule: '.sumdrift/', same: /^(?:\*\*\/|\/)?\.sumdrift(?:\*|\/\*{0,2})?$/ },
  { rule: '.env', same: /^(?:\*\*\/|\/|\*)?\.env\*?$/ },
];

export const IGNORE_RULES = RULES.map(({ rule }) => `${rule}\n`).join('');

/** Adds to an existing .gitignore the rules that it lacks. `lacking` are those that are left to the user. */
export function extendGitignore(file: string): { added: string[]; lacking: string[] } {
  let missing = RULES.map(({ rule }) => rule);
  try {
    const text = fs.readFileSync(file, 'utf8');
    // PowerShell writes UTF-16, which git does not read.
    if (text.includes('\0')) return { added: [], lacking: missing };
    const lines = text.split('\n').map((line) => line.trim());
    missing = RULES.filter(({ same }) => !lines.some((line) => same.test(line))).map(({ rule }) => rule);
    // A later rule would overrule the user's own exception.
    const lacking = RULES.filter(({ same }) =>
      lines.some((line) => line.startsWith('!') && same.test(line.slice(1).replace(/(?<=\w)\/.*/, ''))),
    ).map(({ rule }) => rule);
    const added = missing.filter((rule) => !lacking.includes(rule));
    const end = text.includes('\r\n') ? '\r\n' : '\n';
    if (added.length > 0)
      fs.appendFileSync(file, `${text && !text.endsWith('\n') ? end : ''}${added.join(end)}${end}`);
    return { added, lacking };
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    return { added: [], lacking: missing };
  }
}
