import type * as z from 'zod';
import type { Fields } from '../base/json.js';
import type { Environment } from '../config/env.js';
import type { KeyPath } from '../config/json-file.js';
import type { ModelChoice, Project } from '../config/project.js';
import type { RowText } from '../documents/row-text.js';
import type { Call } from '../llm/calls.js';
import type { AppMeta } from '../store/run-meta.js';

/** One document, as an app is given it. */
export interface AppInput {
  id: string;
  text: string;
  /** The text of any column of the row. */
  textOf: RowText;
  /** The whole row, as JSON values. */
  row(): Fields;
  /** Differs for each run and document. An app that samples on this machine is seeded with it. */
  seed: string;
}

/** What a try or a tournament puts in place of an app's own settings. */
export interface Variation extends Partial<ModelChoice> {
  name: string;
  /** A template that the user gave: its file's name, for messages, and its text. */
  template?: { file: string; text: string };
  /** An empty one takes the app's system prompt away. */
  systemPrompt?: string;
}

/** The thing under test: it takes a document, and gives a summary. */
export interface App {
  name: string;
  /** What a run stores of it. Runs with the same fingerprint were made by the same app. */
  meta: AppMeta;
  /** The columns of the documents that it names. */
  inputs: readonly string[];
  /** The model that its calls go to, and whose price they have. Absent where they are local calls. */
  model?: ModelChoice;
  /** How many of its local calls can be made at once. It may change during a run. */
  readonly concurrency?: number;
  /** Its answers can have further fields. */
  givesFields?: boolean;
  /** The call that gives the summary. Building it must cost nothing. */
  call(input: AppInput): Call;
  /** Throws where the app cannot be called. It is asked only of an app that is about to run. */
  check?(): void;
  /** Throws where it needs a column that the documents lack. */
  checkColumns?(columns: readonly string[]): void;
  /** Makes it ready for calls, until `close`. Throws where it cannot start. No document is sent yet. */
  connect?(env: Environment, notice?: (message: string) => void): Promise<{ close(): Promise<void> }>;
  /** A change since `earlier` that makes it another task and not a mended setting, such as "the prompts have". */
  changedTask?(earlier: AppMeta): string | undefined;
  vary?(variation: Variation): App;
}

/** A way of describing an app in the config. */
export interface AppKind {
  /** An app whose settings have this key is of this kind. The kind without one takes all other apps. */
  key?: string;
  /** Its settings, with the title and descriptions that the JSON Schema and the reference show. */
  schema: z.ZodType;
  /** `at` is the place of `settings` in the config. */
  load(name: string, settings: unknown, at: KeyPath, project: Project): App;
}
