// What all apps that are code share: their limits, their stored description, and the retry layer around an attempt.
import * as z from 'zod';
import { fingerprint } from '../../base/fingerprint.js';
import type { Fields } from '../../base/json.js';
import { withoutUndefined } from '../../base/objects.js';
import { callsAtOnce, endpointSchema } from '../../config/endpoint.js';
import type { Environment } from '../../config/env.js';
import type { KeyPath } from '../../config/json-file.js';
import type { Project } from '../../config/project.js';
import { type LocalCall, SUMMARY_KEY } from '../../llm/calls.js';
import type { Outcome } from '../../llm/concurrency/limit.js';
import type { AppMeta } from '../../store/run-meta.js';
import type { App, AppInput } from '../app.js';
import type { AppClient } from './client.js';
import { hashFiles } from './files.js';

const limits = endpointSchema.shape;

/** The settings of any app that is code. The limits mean what they do for an endpoint. */
export const codeSchema = z.strictObject({
  description: z.string().optional().describe('A note for people.'),
  version: z
    .string()
    .optional()
    .describe(
      "Any text, which becomes part of the app's fingerprint. Change it for a change that no file shows, such as one behind a route.",
    ),
  files: z
    .array(z.string().min(1))
    .optional()
    .describe(
      "Further files and folders whose content is part of the app's fingerprint, up to 1,000 files. Imports are not followed, so list your other code and prompt files here.",
    ),
  concurrency: callsAtOnce.default(4).describe('How many documents are summarized at once.'),
  timeout_seconds: limits.timeout_seconds.describe('The time allowed for one attempt.'),
  // Code that crashes on a document mostly does so again, and may pay for a model each time.
  max_attempts: limits.max_attempts
    .unwrap()
    .default(2)
    .describe(
      'The most attempts for one document, after a crash or a timeout. An answer that cannot be read is not asked for again.',
    ),
  backoff_ms: limits.backoff_ms,
  max_wait_seconds: limits.max_wait_seconds,
  requests_per_minute: limits.requests_per_minute,
});
/** Only an app behind a route can have its concurrency found: the others share this machine's processors. */
type CodeSettings<Concurrency = number> = Omit<z.infer<typeof codeSchema>, 'concurrency'> & {
  concurrency: Concurrency;
};
export type AnyCodeSettings = CodeSettings<number | 'auto'>;

/** An app that is ready to be called. */
export interface Runner {
  /** Rejects only with the reason of a signal. */
  attempt(input: AppInput, signals: readonly AbortSignal[]): Promise<Outcome>;
  close(): Promise<void>;
}

/** What sets one kind of app apart. */
export interface Code extends Pick<App, 'checkColumns'> {
  kind: string;
  /** The settings that can change its output. They are stored, so they must hold no secret. */
  identity: Fields;
  /** The files that hold its code, besides those of the setting `files`. */
  files?(): string[];
  inputs?: readonly string[];
  givesFields: boolean;
  /** What it would be given, for `--dry-run`. */
  preview(input: AppInput): { url?: string; body: Fields };
  start(env: Environment): Promise<Runner>;
}

export function codeApp(
  name: string,
  settings: AnyCodeSettings,
  at: KeyPath,
  project: Project,
  code: Code,
): App {
  const describe = (): AppMeta => {
    const stored = {
      kind: code.kind,
      settings: withoutUndefined({ ...code.identity, version: settings.version }),
      files: hashFiles(project, code.files?.() ?? [], settings.files ?? [], [...at, 'files']),
    };
    return {
      name,
      endpoint: '',
      model: '',
      prompt: '',
      code: stored,
      fingerprint: fingerprint(stored),
      reported_models: [],
    };
  };
  let meta: AppMeta | undefined;
  let client: AppClient | undefined;
  return {
    name,
    // Files are read only for an app that is about to run.
    get meta() {
      return (meta ??= describe());
    },
    inputs: code.inputs ?? [],
    get concurrency() {
      return client?.capacity;
    },
    givesFields: code.givesFields,
    check: () => void (meta ??= describe()),
    checkColumns: (columns) => code.checkColumns?.(columns),
    async connect(env, notice) {
      const { AppClient } = await import('./client.js');
      return (client = new AppClient(name, await code.start(env), settings, project.config.prices, notice));
    },
    call: (input): LocalCall => ({
      key: SUMMARY_KEY,
      perform: (options) => client!.summarize(input, options),
      preview: () => ({ endpoint: code.kind, url: null, ...code.preview(input) }),
    }),
  };
}
