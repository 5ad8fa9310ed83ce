import { InputError, StoppedError } from '../../base/errors.js';
import type { Address } from './address.js';

/** A fault that is worth a retry. */
export class TransientFault extends Error {
  constructor(
    message: string,
    readonly remedy = 'Check the address and the network, and repeat the command: it copies only what is still missing.',
  ) {
    super(message);
  }
}

/** An S3 error response, with its secrets redacted. */
interface ErrorResponse {
  status: number;
  code: string;
  message: string;
  /** Where the server says that the bucket is. */
  region: string;
}

const TRANSIENT_STATUSES = [408, 429, 500, 502, 503, 504];
const TRANSIENT_CODES = [
  'RequestTimeout',
  'ConditionalRequestConflict',
  'OperationAborted',
  'IncompleteBody',
  'BadDigest',
  'XAmzContentSHA256Mismatch',
];

/** Whether an error response to a conditional write refuses the condition. Backblaze B2's 501 does not name the header. */
export function refusesCondition(status: number, body: string): boolean {
  return (
    status === 501 || (status === 400 && /NotImplemented|If-None-Match|conditional (write|put)/i.test(body))
  );
}

/** Classifies an error response: worth a retry, for the user to fix (exit 2), or neither (exit 3). */
export function faultOf(
  { status, code, message, region }: ErrorResponse,
  address: Address,
  file: string,
): Error {
  const said = `${[`HTTP ${status}`, code].filter(Boolean).join(' ')}${message ? `: ${message}` : ''}`;
  const input = (problem: string, remedy: string): Error =>
    new InputError({ file: address.name, problem: `${problem} (${said})`, remedy });
  if (TRANSIENT_STATUSES.includes(status) || TRANSIENT_CODES.includes(code)) return new TransientFault(said);
  if (code === 'NoSuchBucket')
    return input('there is no such bucket', 'Check the name and the endpoint, or create the bucket.');
  if (code === 'RequestTimeTooSkewed') return input("this machine's clock is wrong", 'Set the clock.');
  if (region && region !== address.region && status < 401)
    return input(`the bucket is in the region ${region}, not ${address.region}`, `Give --region ${region}.`);
  if (status >= 300 && status < 400)
    return input(
      'the server redirects, and credentials follow no redirect',
      'Check --region and --endpoint-url.',
    );
  if (status === 407) return input('the proxy wants a password', 'Put it into the address in HTTPS_PROXY.');
  if (status === 401 || status === 403 || /Token|^Authorization/.test(code))
    return input(
      'the credentials were refused',
      'Check AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN and the region, or the profile or role in use. Pull needs s3:ListBucket and s3:GetObject, and push also s3:PutObject.',
    );
  if (code === 'NoSuchKey') return new StoppedError(`${file} was removed meanwhile`, 'Repeat the command.');
  return input(
    'the server refused the request',
    'Check that --endpoint-url leads to an S3-compatible server.',
  );
}
