import { StoppedError } from '../../base/errors.js';
import type { Price } from '../../config/schema.js';
import { costOf } from '../../llm/calls.js';
import type { CallOptions, ChatReply, ChatResult } from '../../llm/chat.js';
import type { StopCause } from '../../llm/fatal-errors.js';
import { Retrier } from '../../llm/retrier.js';
import type { AppInput } from '../app.js';
import type { AnyCodeSettings, Runner } from './code-app.js';

/** Calls an app that is code, with the slots and retries that a model's calls have. */
export class AppClient {
  readonly #retrier: Retrier;

  constructor(
    private readonly name: string,
    private readonly runner: Runner,
    private readonly settings: AnyCodeSettings,
    private readonly prices: Record<string, Price>,
    private readonly notice?: (message: string) => void,
  ) {
    this.#retrier = new Retrier(settings);
  }

  get capacity(): number {
    return this.#retrier.capacity;
  }

  async summarize(input: AppInput, options: CallOptions & { document?: string }): Promise<ChatResult> {
    const result = await this.#retrier.run(
      {
        request: { origin: this.name, document: options.document ?? input.id },
        tokens: () => 0,
        attempt: (signals) => this.runner.attempt(input, signals),
        stopError: (cause, reason) => {
          const [problem, remedy] = this.#explain(cause);
          return new StoppedError(`the app "${this.name}" ${problem} (${reason})`, remedy);
        },
      },
      options,
    );
    return result.outcome === 'ok' ? { ...result, cost: result.cost ?? this.#costOfTokens(result) } : result;
  }

  close(): Promise<void> {
    const settled = this.#retrier.describeConcurrency(`app ${this.name}`);
    if (settled) this.notice?.(settled);
    this.#retrier.close(new StoppedError(`the app "${this.name}" is closed`, 'Start the run again.'));
    return this.runner.close();
  }

  #costOfTokens({
    model,
    usage: { prompt_tokens: input, completion_tokens: output },
  }: ChatReply): number | undefined {
    if (model === null || input === null || output === null || !Object.hasOwn(this.prices, model))
      return undefined;
    return costOf(this.prices[model]!, input, output);
  }

  #explain(cause: StopCause): [problem: string, remedy: string] {
    const at = `apps.${this.name}`;
    switch (cause) {
      case 'key':
      case 'permission':
        return ['denied access', `Check ${at}.http.headers, and the variables that they name.`];
      case 'not_found':
      case 'parameter':
        return ['has no such route', `Check ${at}.http.url and its method.`];
      case 'redirect':
        return ['redirects the request', `If you trust the new address, put it in ${at}.http.url.`];
      case 'proxy':
        return [
          'is behind a proxy that wants a password',
          'Put user:password@ in HTTP_PROXY, or set NO_PROXY.',
        ];
      case 'quota':
        return ['says that a quota or credit is used up', 'Add credit to the account that it uses.'];
      case 'long_wait':
        return [
          `asks for a wait of more than ${this.settings.max_wait_seconds} s`,
          `Try later, raise ${at}.max_wait_seconds, or set its requests_per_minute.`,
        ];
      case 'unreachable':
        return ['cannot be reached', `Check that it is there and can run, and the settings under ${at}.`];
      case 'down':
        return [
          'fails on document after document',
          `Mend the app. If it is only slow, raise ${at}.timeout_seconds.`,
        ];
      case 'all_rejected':
        return ['rejects every document', `Check ${at}.http.url and ${at}.http.body.`];
    }
  }
}
