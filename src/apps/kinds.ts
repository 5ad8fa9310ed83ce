import type { InputError } from '../base/errors.js';
import type { Project } from '../config/project.js';
import type { App, AppKind } from './app.js';
import { chatKind } from './chat.js';
import { commandKind } from './command.js';
import { httpKind } from './http.js';
import { moduleKind } from './module.js';

/** Every kind of app. The first that fits is taken. */
export const APP_KINDS: readonly AppKind[] = [commandKind, httpKind, moduleKind, chatKind];

/** In the config's order; the first is the default. */
export function loadApps(project: Project): App[] {
  const { file, config } = project;
  const apps = file.keysAt(['apps']).map((name) => {
    const at = ['apps', name];
    if (!Object.hasOwn(config.apps, name)) throw file.error(at, 'this name is reserved', 'Choose another.');
    const settings = config.apps[name]!;
    const kind = APP_KINDS.find(({ key }) => key === undefined || key in settings)!;
    return kind.load(name, settings, at, project);
  });
  if (apps.length === 0 && !project.inline) throw noApp(project);
  return apps;
}

export function noApp({ file, inline }: Project): InputError {
  const remedy = inline
    ? 'Give a function as the option "app", or add "apps".'
    : 'Add one, such as "basic": {}.';
  return file.error(['apps'], 'there is no app', remedy);
}
