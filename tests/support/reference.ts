import path from 'node:path';
import type { TestContext } from 'vitest';

/** The path of a file of the reference data. Skips the test, saying why, where there is none. */
export function referenceFile(context: TestContext, ...parts: string[]) {
  const folder = process.env.SUMDRIFT_REFERENCE_DATA;
  if (!folder) return context.skip('SUMDRIFT_REFERENCE_DATA is not set');
  return path.resolve(folder, ...parts);
}
