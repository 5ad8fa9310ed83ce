import { InputError } from '../../base/errors.js';
import type { Environment } from '../../config/env.js';

export interface AddressOptions {
  /** `s3://bucket/prefix`. Default: SUMDRIFT_REMOTE. */
  remote?: string;
  /** The address of a server other than Amazon's. Default: AWS_ENDPOINT_URL_S3, or AWS_ENDPOINT_URL. */
  endpointUrl?: string;
  /** Default: AWS_REGION, AWS_DEFAULT_REGION, or us-east-1. */
  region?: string;
}

export interface Address {
  /** `s3://bucket/prefix`, for messages. */
  name: string;
  /** The bucket's URL, with no slash at the end. */
  url: string;
  /** Empty, or with a slash at the end. */
  prefix: string;
  region: string;
}

/** A key has at most 1,024 bytes, and the store's own names need room. */
const MAX_PREFIX_BYTES = 700;

/** No error quotes an address, since a mistyped one may hold a password. */
export function resolveAddress(options: AddressOptions, env: Environment): Address {
  const setting = (flag: string, given: string | undefined, ...variables: string[]): Setting => {
    const variable = variables.find((name) => env[name]?.trim());
    return given !== undefined || !variable
      ? { place: flag, value: given }
      : { place: variable, value: env[variable]!.trim() };
  };
  const { bucket, folders } = parseRemote(setting('', options.remote, 'SUMDRIFT_REMOTE'));
  const region = parseRegion(setting('--region', options.region, 'AWS_REGION', 'AWS_DEFAULT_REGION'));
  const endpoint = parseEndpoint(
    setting('--endpoint-url', options.endpointUrl, 'AWS_ENDPOINT_URL_S3', 'AWS_ENDPOINT_URL'),
  );
  return {
    name: `s3://${[bucket, ...folders].join('/')}`,
    url: endpoint ? `${endpoint}/${bucket}` : amazonUrl(bucket, region),
    prefix: folders.map((folder) => `${folder}/`).join(''),
    region,
  };
}

interface Setting {
  place: string;
  value: string | undefined;
}

function parseRemote({ place, value }: Setting): { bucket: string; folders: string[] } {
  const refuse = (problem: string): never => {
    throw new InputError({
      place,
      problem,
      remedy: 'Give one such as s3://my-bucket/sumdrift, on the command line or in SUMDRIFT_REMOTE.',
    });
  };
  if (value === undefined) return refuse('there is no address of a bucket');
  const [bucket = '', ...rest] = value.slice('s3://'.length).split('/');
  if (!value.startsWith('s3://') || !/^[a-z\d][\w.-]{1,254}$/i.test(bucket))
    refuse('this is not the address of a bucket');
  const folders = rest.filter(Boolean);
  if (folders.some((folder) => /^\.\.?$|[\p{Cc}\p{Cs}]/u.test(folder)))
    refuse('the prefix of the address holds ".", ".." or a control character');
  if (Buffer.byteLength(folders.join('/')) > MAX_PREFIX_BYTES)
    refuse(`the prefix of the address is longer than ${MAX_PREFIX_BYTES} bytes`);
  return { bucket, folders };
}

function parseRegion({ place, value = 'us-east-1' }: Setting): string {
  if (/^[\w-]{1,63}$/.test(value)) return value;
  throw new InputError({ place, problem: 'this is not a region', remedy: 'Give one such as eu-west-1.' });
}

function parseEndpoint({ place, value }: Setting): string | undefined {
  if (value === undefined) return undefined;
  const url = /^https?:\/\//i.test(value) && URL.canParse(value) ? new URL(value) : undefined;
  if (url && !url.username && !url.password && !url.search && !url.hash)
    return `${url.origin}${url.pathname.replace(/\/$/, '')}`;
  throw new InputError({
    place,
    problem: 'this is not the address of a server',
    remedy: 'Give one such as https://storage.example.com:9000, with no user name, password or query.',
  });
}

/** Amazon's certificates cover one label before the host, so a name with a dot goes into the path. */
function amazonUrl(bucket: string, region: string): string {
  const host = `s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`;
  return /^[a-z\d-]{3,63}$/.test(bucket) ? `https://${bucket}.${host}` : `https://${host}/${bucket}`;
}
