import { clip } from '../base/format.js';
import type { AppMeta, JudgeMeta } from '../store/run-meta.js';

export function describeModel({ model, endpoint, reported_models: reported }: AppMeta | JudgeMeta): string {
  return `${model} on ${endpoint}${reported.some((name) => name !== model) ? `, reported as ${reported.join(', ')}` : ''}`;
}

/** What a stored run says of its app, as labels and texts. */
export function appFacts(app: AppMeta): [label: string, text: string][] {
  if (!app.code) {
    return [
      ['app', `${app.name}: ${describeModel(app)}`],
      ['prompt', clip(app.prompt.replace(/\s+/g, ' '), 200)],
    ];
  }
  const { kind, settings, files } = app.code;
  const what = [settings.command, settings.module, settings.method, settings.url]
    .flat()
    .filter(Boolean)
    .join(' ');
  const hashes = Object.entries(files).map(([file, hash]) => `${file} (${hash.slice(0, 8)})`);
  return [
    ['app', clip(`${app.name}: ${kind} ${what}`.replace(/\s+/g, ' ').trim(), 200)],
    ['code', clip(hashes.join(', '), 400)],
    ['models', app.reported_models.join(', ')],
  ];
}

/** Why two fingerprints differ, as the subject of "changed": "app.py has". */
export function whatChanged(earlier: AppMeta | undefined, now: AppMeta | undefined): string {
  if (!earlier?.code || !now?.code) return "the app's model or settings have";
  const [before, after] = [earlier.code.files, now.code.files];
  const changed = Object.keys({ ...before, ...after }).filter((file) => before[file] !== after[file]);
  if (changed.length === 0)
    return now.code.kind === 'function' ? "the app's function has" : "the app's settings have";
  return `${clip(changed.join(', '), 200)} ${changed.length === 1 ? 'has' : 'have'}`;
}
