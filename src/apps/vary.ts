import { InputError } from '../base/errors.js';
import { BUILTIN, type Project } from '../config/project.js';
import type { App, Variation } from './app.js';

/** `flag` is the one that asked for the variation. */
export function vary(app: App, flag: string, variation: Variation): App {
  if (app.vary) return app.vary(variation);
  throw new InputError({
    place: flag,
    problem: `it does not apply to the app "${app.name}", which is code`,
    remedy: 'Add each variant to the config as an app of its own, and name it with --app.',
  });
}

/** `MODEL`, or `MODEL@ENDPOINT` for another endpoint than the app's. */
export function modelNamed(given: string, { config }: Project): Pick<Variation, 'model' | 'endpoint'> {
  const endpoint = [BUILTIN, ...Object.keys(config.endpoints)].find((name) => given.endsWith(`@${name}`));
  return { model: endpoint ? given.slice(0, -endpoint.length - 1) : given, endpoint };
}
