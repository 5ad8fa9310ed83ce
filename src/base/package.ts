import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** A file that ships with the package. The source, the library and the bundle lie at different depths. */
export function shippedFile(name: string): string {
  let folder = path.dirname(fileURLToPath(import.meta.url));
  while (!fs.existsSync(path.join(folder, 'package.json')) && folder !== path.dirname(folder)) {
    folder = path.dirname(folder);
  }
  return path.join(folder, name);
}

export function packageVersion(): string {
  return (JSON.parse(fs.readFileSync(shippedFile('package.json'), 'utf8')) as { version: string }).version;
}
