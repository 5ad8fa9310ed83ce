import * as z from 'zod';

const text = z.string().min(1);
const variable = z.string().regex(/^[A-Za-z_]\w{0,63}$/, 'expected the name of an environment variable');
const mailbox = z.string().regex(/^[^\r\n@]+@[^\s@]+$/, 'expected one e-mail address');

const common = {
  when: z.enum(['failure', 'change', 'always']).default('failure'),
  /** Send summaries, text values and what providers said, too. */
  include_text: z.boolean().default(false),
  /** The address of a report or dashboard. It may hold `${VARIABLE}`. */
  link: text.optional(),
  /** For each attempt. */
  timeout_seconds: z.number().positive().max(120).default(10),
};

const address = {
  url: z.url({ protocol: /^https?$/, error: 'expected an http:// or https:// address' }).optional(),
  url_env: variable.optional(),
};
const hasOneAddress = z.refine<{ url?: string; url_env?: string }>(
  ({ url, url_env }) => (url === undefined) !== (url_env === undefined),
  'expected either "url" or "url_env"',
);

/** Chat services, whose webhooks each take a body of their own. */
const CHAT_TYPES = ['slack', 'discord', 'teams'] as const;

const chatSchema = z.strictObject({ type: z.enum(CHAT_TYPES), ...common, ...address }).check(hasOneAddress);

const webhookSchema = z
  .strictObject({
    type: z.literal('webhook'),
    ...common,
    ...address,
    /** A value may hold `${VARIABLE}`. */
    headers: z.record(z.string(), z.string()).optional(),
  })
  .check(hasOneAddress);

const emailSchema = z
  .strictObject({
    type: z.literal('email'),
    ...common,
    host: text,
    port: z.int().min(1).max(65_535).default(587),
    /** Default: `implicit` on port 465, `none` on loopback, else `starttls`. */
    tls: z.enum(['starttls', 'implicit', 'none']).optional(),
    user: text.optional(),
    user_env: variable.optional(),
    password_env: variable.optional(),
    from: mailbox,
    to: z.union([mailbox, z.array(mailbox).min(1).max(50)]),
  })
  .refine(
    ({ user, user_env, password_env }) => [user, user_env].filter(Boolean).length === (password_env ? 1 : 0),
    'expected "password_env" together with either "user" or "user_env"',
  );

const anyKeys = Object.keys({ ...webhookSchema.shape, ...emailSchema.shape });

/** The type is checked first, so that an unknown one is answered with the known ones. */
export const alertSchema = z
  .looseObject({
    ...Object.fromEntries(anyKeys.map((key) => [key, z.unknown().optional()])),
    type: z.enum([...CHAT_TYPES, 'webhook', 'email']),
  })
  .pipe(z.any())
  .pipe(z.discriminatedUnion('type', [chatSchema, webhookSchema, emailSchema]));

export type AlertConfig = z.infer<typeof alertSchema>;
export type EmailConfig = z.infer<typeof emailSchema>;
export type HookConfig = Exclude<AlertConfig, EmailConfig>;
