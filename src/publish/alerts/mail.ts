import net from 'node:net';
import { codeOf } from '../../base/errors.js';
import { within } from '../../base/within.js';
import type { EmailConfig } from '../../config/alerts.js';
import type { Environment } from '../../config/env.js';
import { DeliveryError, isLoopback, requireEnv } from './channel.js';

const PROBLEMS: Record<string, string> = {
  EAUTH: 'the server refused the user or password',
  EENVELOPE: 'the server refused the sender or the recipients',
  EMESSAGE: 'the server refused the message',
  ETLS: 'TLS could not be started',
};

export function tlsMode({ tls, host, port, password_env }: EmailConfig): NonNullable<EmailConfig['tls']> {
  const mode = tls ?? (port === 465 ? 'implicit' : isLoopback(host) ? 'none' : 'starttls');
  if (mode === 'none' && password_env && !isLoopback(host))
    throw new DeliveryError('a password is not sent without TLS: take "tls": "none" out');
  return mode;
}

export function mailLogin(
  { user, user_env, password_env }: EmailConfig,
  env: Environment,
): { user: string; pass: string } | undefined {
  if (!password_env) return undefined;
  return { user: user ?? requireEnv(user_env!, env), pass: requireEnv(password_env, env) };
}

/** One attempt, under one timeout. */
export async function sendMail(
  config: EmailConfig,
  env: Environment,
  message: { subject: string; text: string },
): Promise<void> {
  const { host, port, from, to, timeout_seconds: seconds } = config;
  const mode = tlsMode(config);
  const auth = mailLogin(config, env);
  const { createTransport } = await import('nodemailer');
  // nodemailer's own timeouts measure inactivity, so a server that sends slowly would never trigger them.
  const socket = new net.Socket();
  const transport = createTransport({
    host,
    port,
    auth,
    socket,
    secure: mode === 'implicit',
    requireTLS: mode === 'starttls',
    ignoreTLS: mode === 'none',
    dnsTimeout: seconds * 1000,
  });
  try {
    const mail = { from, to, ...message, headers: { 'Auto-Submitted': 'auto-generated' } };
    const sent = transport.sendMail(mail);
    if (!(await within(seconds * 1000, sent))) throw new DeliveryError(`no answer within ${seconds} s`, true);
    const { rejected = [] } = await sent;
    if (rejected.length > 0)
      throw new DeliveryError(`the server refused ${rejected.length} of the recipients; the others have it`);
  } catch (error) {
    if (error instanceof DeliveryError) throw error;
    const code = codeOf(error) ?? 'no code';
    const { responseCode: reply } = error as { responseCode?: number };
    const problem = PROBLEMS[code] ?? 'the connection or its TLS failed';
    throw new DeliveryError(
      `${problem} (${reply ? `SMTP ${reply}` : code})`,
      reply ? reply < 500 : !(code in PROBLEMS),
    );
  } finally {
    socket.destroy();
    transport.close();
  }
}
