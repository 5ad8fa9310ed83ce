import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { shippedFile } from '../base/package.js';

/** With the links in it resolved, as far as it exists. A process sees its working folder so, and `..` leads from there. */
export function realFolder(folder: string): string {
  if (fs.existsSync(folder)) return fs.realpathSync(folder);
  const parent = path.dirname(folder);
  return parent === folder ? folder : path.join(realFolder(parent), path.basename(folder));
}

/** How a config in `folder` names `target`: relatively, unless the two have only the file system's root in common. */
export function configPath(folder: string, target: string): string {
  const from = realFolder(folder);
  const to = path.join(realFolder(path.dirname(target)), path.basename(target));
  const top = (file: string): string => file.split(path.sep, 2).join();
  return (top(from) === top(to) ? path.relative(from, to) || '.' : to).replaceAll(path.sep, '/');
}

/**
 * The `$schema` of a file in `folder`. The package has no public address, so it names an installed copy: by a path that
 * holds on every checkout where the project has one in node_modules, and else by the URL of the one that is running.
 */
export function schemaReference(folder: string, file: string): string {
  const schema = `schemas/${file.replace(/\.json$/, '')}.schema.json`;
  for (let above = realFolder(folder), steps = ''; ; above = path.dirname(above), steps += '../') {
    const installed = `node_modules/sumdrift/${schema}`;
    if (fs.existsSync(path.join(above, installed))) return `${steps || './'}${installed}`;
    if (above === path.dirname(above)) return pathToFileURL(shippedFile(schema)).href;
  }
}
