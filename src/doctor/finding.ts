import { InputError } from '../base/errors.js';
import type { DoctorCheck } from '../report/terminal/doctor.js';

/** A check, before it is put under its subject. */
export type Finding = Omit<DoctorCheck, 'subject'>;

export function ok(check: Finding['check'], message: string): Finding {
  return { check, status: 'ok', message };
}

export function skipped(check: Finding['check'], message: string): Finding {
  return { check, status: 'skipped', message };
}

export function fix(at: string, key: string, value: unknown): Finding['fix'] {
  return { at, line: `"${key}": ${JSON.stringify(value)}` };
}

/** Bad input as a failed check, so that the other checks are still made. Any other error is thrown on. */
export function badSettings(error: unknown): Finding {
  if (!(error instanceof InputError)) throw error;
  const { file, place, problem, remedy } = error.detail;
  const where = [file, place].filter(Boolean).join(', ');
  return { check: 'settings', status: 'failed', message: where ? `${where}: ${problem}` : problem, remedy };
}

export function about(subject: string, findings: readonly Finding[]): DoctorCheck[] {
  return findings.map((finding) => ({ subject, ...finding }));
}
