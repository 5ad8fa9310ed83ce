import { InputError, StoppedError } from '../../base/errors.js';
import type { Address } from './address.js';

/** A fault that another attempt may not meet. */
export class PassingFault extends Error {
  constructor(
    message: string,
    readonly remedy = 'Check the address and the network, and repeat the command: it copies only what is still missing.',
  ) {
    super(message);
  }
}

/** A server's refusal. Its texts have been cleared of secrets. */
export interface Refusal {
  status: number;
  code: string;
  message: string;
  /** Where the server says that the bucket is. */
  region: string;
}

const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
const PASSING_CODES = [
  'RequestTimeout',
  'ConditionalRequestConflict',
  'OperationAborted',
  'IncompleteBody',
  'BadDigest',
  'XAmzContentSHA256Mismatch',
];

/** Sorts a refusal: worth another attempt, the user's to mend (exit 2), or neither (exit 3). */
export function faultOf({ status, code, message, region }: Refusal, address: Address, file: string): Error {
  const said = `${[`HTTP ${status}`, code].filter(Boolean).join(' ')}${message ? `: ${message}` : ''}`;
  const input = (problem: string, remedy: string): Error =>
    new InputError({ file: address.name, problem: `${problem} (${said})`, remedy });
  if (PASSING_STATUSES.includes(status) || PASSING_CODES.includes(code)) return new PassingFault(said);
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
      'Check AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN and the region. Pull needs s3:ListBucket and s3:GetObject, and push also s3:PutObject.',
    );
  if (code === 'NoSuchKey') return new StoppedError(`${file} was removed meanwhile`, 'Repeat the command.');
  return input(
    'the server refused the request',
    'Check that --endpoint-url leads to an S3-compatible server that takes conditional writes (If-None-Match).',
  );
}
