import * as z from 'zod';
import { httpUrl } from './endpoint.js';

const text = z.string().min(1);
const variable = z.string().regex(/^[A-Za-z_]\w{0,63}$/, 'expected the name of an environment variable');
const mailbox = z.string().regex(/^[^\r\n@]+@[^\s@]+$/, 'expected one e-mail address');

const common = {
  when: z
    .enum(['failure', 'change', 'always'])
    .default('failure')
    .describe(
      "When to send. `failure`: the status is failed, inconclusive or stopped, which is a run that got no verdict because of a quota, a refused key, `--max-cost` or a signal. `change`: the status differs from that of the app's previous run, recoveries included. `always`: every time.",
    ),
  include_text: z
    .boolean()
    .default(false)
    .describe(
      "Also send text values, providers' messages, and three notable rows with their summaries and reasons, each clipped to 400 characters. Without it an alert holds only names and numbers.",
    ),
  link: text
    .optional()
    .describe(
      'The address of a report or dashboard. It may hold `${VARIABLE}`; if that is not set, the alert goes without the link.',
    ),
  timeout_seconds: z
    .number()
    .positive()
    .max(120)
    .default(10)
    .describe(
      'The time allowed for each of the three attempts. The pauses between them are 0.5 and 2 seconds, or `Retry-After` up to 10.',
    ),
};

const address = {
  url: httpUrl.optional().describe('The address of the webhook. Give this or `url_env`.'),
  url_env: variable
    .optional()
    .describe('The name of the variable that holds the address, in the environment or `.env`.'),
};
const hasOneAddress = z.refine<{ url?: string; url_env?: string }>(
  ({ url, url_env }) => (url === undefined) !== (url_env === undefined),
  'expected either "url" or "url_env"',
);

/** The same rule, for editors. */
const ONE_ADDRESS = { oneOf: [{ required: ['url'] }, { required: ['url_env'] }] };

/** Chat services, whose webhooks each take a body of their own. */
const CHAT_TYPES = ['slack', 'discord', 'teams'] as const;

const chatSchema = z
  .strictObject({
    type: z
      .enum(CHAT_TYPES)
      .describe(
        "The chat service whose incoming webhook gets the alert. For Teams, make a workflow from its webhook template. A Discord address, or one at `webhook.office.com`, gets its service's format whatever this says.",
      ),
    ...common,
    ...address,
  })
  .check(hasOneAddress)
  .meta({ title: 'Chat alert', ...ONE_ADDRESS });

const webhookSchema = z
  .strictObject({
    type: z.literal('webhook').describe('Sends the alert as a POST of JSON.'),
    ...common,
    ...address,
    headers: z
      .record(z.string(), z.string())
      .optional()
      .describe('Further HTTP headers. A value may hold `${VARIABLE}`.'),
  })
  .check(hasOneAddress)
  .meta({ title: 'Webhook alert', ...ONE_ADDRESS });

const emailSchema = z
  .strictObject({
    type: z.literal('email').describe('Sends the alert as plain-text e-mail.'),
    ...common,
    host: text.describe('The name of the SMTP server.'),
    port: z.int().min(1).max(65_535).default(587).describe('The port of the SMTP server.'),
    tls: z
      .enum(['starttls', 'implicit', 'none'])
      .optional()
      .describe(
        'How the connection is encrypted. With `starttls`, the upgrade must succeed. Default: `implicit` on port 465, `none` on loopback, otherwise `starttls`.',
      ),
    user: text.optional().describe('The login name, if the server wants one. It needs `password_env`.'),
    user_env: variable
      .optional()
      .describe('The name of the variable that holds the login name, in place of `user`.'),
    password_env: variable.optional().describe('The name of the variable that holds the password.'),
    from: mailbox.describe("The sender's address."),
    to: z
      .union([mailbox, z.array(mailbox).min(1).max(50)])
      .describe("The recipient's address, or a list of addresses."),
  })
  .refine(
    ({ user, user_env, password_env }) => [user, user_env].filter(Boolean).length === (password_env ? 1 : 0),
    'expected "password_env" together with either "user" or "user_env"',
  )
  .meta({ title: 'Email alert' });

export const alertByTypeSchema = z.discriminatedUnion('type', [chatSchema, webhookSchema, emailSchema]);

const anyKeys = Object.keys({ ...webhookSchema.shape, ...emailSchema.shape });

/** The type is checked first, so that an unknown one is answered with the known ones. */
export const alertSchema = z
  .looseObject({
    ...Object.fromEntries(anyKeys.map((key) => [key, z.unknown().optional()])),
    type: z.enum([...CHAT_TYPES, 'webhook', 'email']),
  })
  .pipe(z.any())
  .pipe(alertByTypeSchema);

export type AlertConfig = z.infer<typeof alertSchema>;
export type EmailConfig = z.infer<typeof emailSchema>;
export type HookConfig = Exclude<AlertConfig, EmailConfig>;
