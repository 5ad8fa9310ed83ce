import { plural } from '../../base/format.js';
import { hanging, paragraphs, wrap } from './layout.js';
import { safe, type Style } from './style.js';

/** One line of the checklist. */
export interface DoctorCheck {
  /** What was checked, by its place in the config, such as `apps.basic`, `judge` or `alerts[0]`. */
  subject: string;
  check: 'settings' | 'server' | 'url' | 'key' | 'model' | 'reply' | 'format' | 'usage' | 'price' | 'context';
  /** `advice` stops no run. `skipped` had nothing to go by. `inconclusive` should have been checked, and could not be. */
  status: 'ok' | 'advice' | 'skipped' | 'inconclusive' | 'failed';
  message: string;
  remedy?: string;
  /** A line of config, and the key path of the object that it belongs in. A value that only the user knows is in angle brackets. */
  fix?: { at: string; line: string };
}

export interface Checkup {
  status: 'passed' | 'failed' | 'inconclusive';
  checks: DoctorCheck[];
}

const MARKS = {
  ok: ['ok', 'green'],
  advice: ['advice', 'yellow'],
  skipped: ['skipped', 'dim'],
  inconclusive: ['UNKNOWN', 'yellow'],
  failed: ['FAILED', 'red'],
} as const;

export function renderCheckup({ checks }: Checkup, style: Style): string {
  const subjects = [...new Set(checks.map(({ subject }) => subject))];
  const blocks = subjects.map((subject) => [
    style.colors.bold(safe(subject)),
    ...checks.filter((check) => check.subject === subject).flatMap((check) => linesOf(check, style)),
  ]);
  const count = (status: DoctorCheck['status']): number =>
    checks.filter((check) => check.status === status).length;
  const troubles = [
    count('failed') > 0 ? `${plural(count('failed'), 'check')} failed.` : [],
    count('inconclusive') > 0 ? `${plural(count('inconclusive'), 'check')} could not be made.` : [],
  ].flat();
  return paragraphs(...blocks, wrap(troubles.join(' ') || 'No check failed.', style.width));
}

function linesOf({ check, status, message, remedy, fix }: DoctorCheck, style: Style): string[] {
  const [mark, color] = MARKS[status];
  const lead = `  ${mark.padEnd(8)}${check.padEnd(9)}`;
  const indent = ' '.repeat(lead.length);
  return [
    ...hanging(lead, message, style, style.colors[color]),
    ...(remedy ? hanging(indent, remedy, style) : []),
    ...(fix ? hanging(indent, `In ${fix.at || 'the config'}:`, style) : []),
    // Not wrapped, so that it can be copied.
    ...(fix ? [`${indent}  ${style.colors.cyan(safe(fix.line))}`] : []),
  ];
}
