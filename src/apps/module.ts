import path from 'node:path';
import * as z from 'zod';
import type { AppKind } from './app.js';
import { codeApp, codeSchema } from './code/code-app.js';
import { isFile } from './code/files.js';

const schema = codeSchema
  .extend({
    module: z
      .string()
      .min(1)
      .describe(
        "The path of a JavaScript module whose default export takes the row, and returns a summary or an object with `summary_text`. It runs in up to `concurrency` Node processes, which start in the config's folder, load it once and take one document at a time. It must load within 60 seconds or a longer `timeout_seconds`, or the run is refused before any call.",
      ),
  })
  .meta({ title: 'Module app' });

/** An app that is a JavaScript module, whose default export takes the row. */
export const moduleKind: AppKind = {
  key: 'module',
  schema,
  load(name, given, at, project) {
    const { file, root } = project;
    const settings = file.parse(schema, given, at);
    const module = path.resolve(root, settings.module);
    return codeApp(name, settings, at, project, {
      kind: 'module',
      identity: { module: path.relative(root, module).replaceAll(path.sep, '/') },
      files() {
        if (isFile(module)) return [module];
        throw file.error(
          [...at, 'module'],
          `there is no file "${settings.module}"`,
          "Give its path from the config's folder.",
        );
      },
      givesFields: true,
      preview: (input) => ({ body: { module: settings.module, row: input.row() } }),
      async start(env) {
        const { ModuleRunner } = await import('./code/run-module.js');
        const runner = new ModuleRunner(module, settings.timeout_seconds, root, env);
        const fault = await runner.load();
        if (fault === undefined) return runner;
        await runner.close();
        throw file.error(
          [...at, 'module'],
          `"${settings.module}" cannot be loaded: ${fault}`,
          'It must be a JavaScript module whose default export is a function; the ending .mjs makes it an ES module.',
        );
      },
    });
  },
};
