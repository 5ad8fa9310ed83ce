import path from 'node:path';
import type { InputError, Problem } from '../../base/errors.js';
import { formatInteger } from '../../base/format.js';
import type { Input } from '../input.js';
import type { FolderFile } from '../options.js';
import { addToCache, cacheKey, fromCache } from './cache.js';
import type { ExtractRequest } from './extraction.js';
import { ExtractionThread } from './thread.js';

type ReadExtracted = () => Pick<FolderFile, 'text' | 'pages'>;

/** Extracts the text of a folder's PDF, DOCX and HTML files. One error names every file that cannot be read. */
export async function extractAll(
  input: Input,
  files: readonly { file: string; format: ExtractRequest['format'] }[],
): Promise<Map<string, ReadExtracted>> {
  const readers = new Map<string, ReadExtracted>();
  const faults: Problem[] = [];
  const thread = new ExtractionThread();
  try {
    for (const { file, format } of files) {
      const request = { path: path.resolve(input.path, file), format, encoding: input.options.encoding };
      const key = cacheKey(request);
      let entry = fromCache(key);
      if (!entry) {
        const reply = await thread.extract(request);
        if ('problem' in reply) {
          faults.push({ ...reply, file });
          continue;
        }
        entry = addToCache(key, reply);
      }
      const { text, pages, notices } = entry;
      for (const notice of notices) input.notify(`${file}: ${notice}`);
      readers.set(file, () => ({ text: text(), pages }));
    }
  } finally {
    await thread.close();
  }
  if (faults.length > 0) throw unreadable(input, faults);
  return readers;
}

function unreadable(input: Input, faults: readonly Problem[]): InputError {
  const lines = faults.map(
    ({ file, place, problem, remedy }) => `  ${file}${place ? `, ${place}` : ''}: ${problem}. ${remedy}`,
  );
  const [files, them] = faults.length === 1 ? ['file', 'it'] : ['files', 'them'];
  return input.error(
    [`${formatInteger(faults.length)} ${files} cannot be read:`, ...lines].join('\n'),
    `Replace ${them}, or move ${them} out of the folder.`,
  );
}
