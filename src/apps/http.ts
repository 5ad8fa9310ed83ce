import * as z from 'zod';
import { DOCUMENT_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { endpointSchema } from '../config/endpoint.js';
import { placeholdersIn } from '../text/template.js';
import type { AppKind } from './app.js';
import { codeApp, codeSchema } from './code/code-app.js';
import { fillBody, fillUrl, maskBody, maskUrl, stringsIn, wholePlaceholder } from './code/http-template.js';

const { concurrency, max_concurrency, max_attempts, headers } = endpointSchema.shape;

export const routeUrl = z
  .string()
  .regex(
    /^https?:\/\/[^/?#{}@]+([/?]|$)/i,
    'expected an http:// or https:// address, with no password or placeholder in its host',
  )
  .refine((url) => URL.canParse(url), 'expected a valid address');

const schema = codeSchema
  .extend({
    concurrency: concurrency.describe(
      'How many documents are summarized at once. `"auto"` finds the route\'s limit during the run.',
    ),
    max_concurrency,
    max_attempts: max_attempts.describe(
      'The most attempts for one document, after a timeout, a broken connection or a 5xx. An answer that cannot be read is not asked for again.',
    ),
    http: z
      .strictObject({
        url: routeUrl.describe(
          'The address. A `{column}` in its path or query is filled in and percent-encoded. The host takes no placeholder and no password.',
        ),
        method: z
          .enum(['POST', 'PUT', 'GET'])
          .default('POST')
          .describe('The HTTP method. A GET request has no body.'),
        headers,
        body: z
          .json()
          .optional()
          .describe(
            "Any JSON. A string that is one `{column}` becomes that column's value, so a number stays a number; within a longer string it is text. Either way it is escaped. Default: the whole row.",
          ),
        summary: z
          .string()
          .min(1)
          .optional()
          .describe(
            'Where the summary is in a JSON reply, such as `result.summary` or `choices[0].text`. The other fields of each object on that path become columns. Default: a plain-text reply itself, or a usual field such as `summary_text`, `summary` or `output`.',
          ),
      })
      .describe('The request that is sent for each document.'),
  })
  .meta({ title: 'HTTP app' });
export type HttpSettings = z.infer<typeof schema>;

/** An app behind a route. */
export const httpKind: AppKind = {
  key: 'http',
  schema,
  load(name, given, at, project) {
    const { file } = project;
    const settings = file.parse(schema, given, at);
    const { url, method, body, summary } = settings.http;
    const error = (key: string, problem: string, remedy: string): InputError =>
      file.error([...at, 'http', key], problem, remedy);
    if (method === 'GET' && body !== undefined)
      throw error('body', 'a GET request has no body', 'Remove it, or use POST.');
    const sendsRow = method !== 'GET' && body === undefined;
    const strings = stringsIn(body);
    const inputs = [url, ...strings].flatMap(placeholdersIn);
    return codeApp(name, settings, at, project, {
      kind: 'http',
      identity: { method, url: maskUrl(url), body: maskBody(body), summary },
      inputs,
      givesFields: true,
      checkColumns(columns) {
        const needed = {
          url: placeholdersIn(url),
          body: strings.flatMap((text) => wholePlaceholder(text) ?? []),
        };
        for (const [key, names] of Object.entries(needed)) {
          const absent = names.find((column) => !columns.includes(column));
          if (absent !== undefined)
            throw error(key, `the documents have no column "${absent}"`, suggest(absent, columns, 'columns'));
        }
        if (sendsRow || inputs.some((column) => columns.includes(column))) return;
        throw error(
          body === undefined ? 'url' : 'body',
          'the request names no column, so the app would never see the document',
          `Put {${DOCUMENT_COLUMN}} where the document's text belongs.`,
        );
      },
      preview: (input) => ({
        url: fillUrl(maskUrl(url), input),
        body: { method, ...(method !== 'GET' && { body: fillBody(maskBody(body), input) }) },
      }),
      async start(env) {
        const { HttpRunner } = await import('./code/run-http.js');
        try {
          return new HttpRunner(settings, `apps.${name}.http`, env);
        } catch (fault) {
          throw fault instanceof InputError ? new InputError({ file: file.name, ...fault.detail }) : fault;
        }
      },
    });
  },
};
