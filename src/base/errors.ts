export interface Problem {
  /** The file at fault, where there is one. */
  file?: string;
  /** Where in it: a line, a key path, a row. */
  place?: string;
  problem: string;
  remedy: string;
}

/** Bad usage, config or input: exit 2, with one message that names the file, the place and the remedy. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(readonly detail: Problem) {
    const where = [detail.file, detail.place].filter(Boolean).join(', ');
    super(`${where ? `${where}: ` : ''}${detail.problem}\n${detail.remedy}`);
  }
}

/** The job could not finish, through no fault of its input: exit 3. What was paid for is kept. */
export class StoppedError extends Error {
  override readonly name = 'StoppedError';

  constructor(
    readonly problem: string,
    readonly remedy: string,
  ) {
    super(`${problem}\n${remedy}`);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

const FILE_ERRORS: Record<string, [problem: string, remedy: string]> = {
  ENOENT: ['no such file or folder', 'Check the path.'],
  ENOTDIR: ['a part of the path is not a folder', 'Check the path.'],
  EEXIST: ['a file is in the way', 'Choose another path.'],
  EISDIR: ['this is a folder, not a file', 'Name a file.'],
  ENAMETOOLONG: ['the name is too long', 'Use a shorter path.'],
  EACCES: ['permission denied', 'Check the permissions, or choose another path.'],
  EPERM: ['permission denied', 'Check the permissions, or choose another path.'],
  EROFS: ['the file system is read-only', 'Choose another path.'],
};

/** A file system error as one that a user can act on. Any other error comes back as it is. */
export function explainFileError(error: unknown, file: string): unknown {
  const code = codeOf(error) ?? '';
  if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code)) {
    return new StoppedError(`cannot write ${file}: the disk is full (${code})`, 'Free some space.');
  }
  const fault = FILE_ERRORS[code];
  return fault ? new InputError({ file, problem: fault[0], remedy: fault[1] }) : error;
}

/** A signal stopped the job: exit 130 or 143. */
export class InterruptedError extends Error {
  override readonly name = 'InterruptedError';

  constructor(
    readonly signal: 'SIGINT' | 'SIGTERM',
    remedy?: string,
  ) {
    super(`interrupted by ${signal}${remedy ? `\n${remedy}` : ''}`);
  }
}
