import { digest } from '../base/fingerprint.js';
import type { Project } from '../config/project.js';
import { type Attempt, timedOut, transient } from '../llm/attempt.js';
import type { Redactor } from '../llm/secrets.js';
import { interruptible } from '../llm/waiting.js';
import type { App } from './app.js';
import { readAnswer } from './code/answer.js';
import { codeApp, codeSchema, type Runner } from './code/code-app.js';
import { environmentRedactor } from './code/secrets.js';

/** A document, as a module or a function is given it. */
export interface AppRow {
  raw_document_id: string;
  raw_document: string;
  [column: string]: unknown;
}

/** A summary, or an object whose further fields become columns. */
export type AppAnswer = string | { summary_text: string | null; [field: string]: unknown };

/** `signal` aborts when the call has timed out or the run is stopped. */
export type AppFunction = (row: AppRow, context: { signal: AbortSignal }) => AppAnswer | Promise<AppAnswer>;

const NAME = 'function';

/** An app that is a function which the library was given. Its limits are the config's `function`. */
export function functionApp(summarize: AppFunction, project: Project): App {
  const at = [NAME];
  const settings = project.file.parse(codeSchema, project.config.function ?? {}, at);
  return codeApp(NAME, settings, at, project, {
    kind: NAME,
    identity: { source: digest(String(summarize)) },
    givesFields: true,
    preview: (input) => ({ body: { row: input.row() } }),
    start: (env) => Promise.resolve(runnerOf(summarize, settings.timeout_seconds, environmentRedactor(env))),
  });
}

function runnerOf(summarize: AppFunction, seconds: number, redactor: Redactor): Runner {
  return {
    attempt: (input, signals) =>
      interruptible<Attempt>(signals, (done) => {
        const controller = new AbortController();
        const timer = setTimeout(() => {
          done(timedOut(seconds));
          controller.abort();
        }, seconds * 1000);
        // The function may change its row, so it gets a copy.
        void Promise.resolve(structuredClone(input.row()) as AppRow)
          .then((row) => summarize(row, { signal: controller.signal }))
          .then(
            (answer) => readAnswer(answer, input.row(), redactor),
            (error: unknown) => transient('passing', redactor.line(String(error))),
          )
          .then(done)
          .finally(() => clearTimeout(timer));
        return () => {
          clearTimeout(timer);
          controller.abort();
        };
      }),
    close: () => Promise.resolve(),
  };
}
