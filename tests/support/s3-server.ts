import { createHash, createHmac } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** The example keys of Amazon's documentation. */
export const KEYS = {
  AWS_ACCESS_KEY_ID: 'AKIAIOSFODNN7EXAMPLE',
  AWS_SECRET_ACCESS_KEY: 'wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY',
};

export const sha256 = (data: string | Buffer) => createHash('sha256').update(data).digest('hex');
const escaped = (text: string) => text.replace(/[&<"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
const uriEncoded = (text: string) =>
  Buffer.from(text)
    .toString('latin1')
    .replace(/[^\w.~-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);

/** Signature Version 4, written from its specification and sharing no code with the client. */
export function signature(
  method: string,
  url: URL,
  headers: http.IncomingHttpHeaders,
  signed: string[],
  region: string,
) {
  const time = String(headers['x-amz-date']);
  const scope = [time.slice(0, 8), region, 's3', 'aws4_request'];
  const canonical = [
    method,
    decodeURIComponent(url.pathname).split('/').map(uriEncoded).join('/'),
    [...url.searchParams]
      .map((pair) => pair.map(uriEncoded).join('='))
      .sort()
      .join('&'),
    ...signed.map((name) => `${name}:${headers[name]}`),
    '',
    signed.join(';'),
    headers['x-amz-content-sha256'],
  ];
  const text = ['AWS4-HMAC-SHA256', time, scope.join('/'), sha256(canonical.join('\n'))].join('\n');
  let key = Buffer.from(`AWS4${KEYS.AWS_SECRET_ACCESS_KEY}`);
  for (const part of [...scope, text]) key = createHmac('sha256', key).update(part).digest();
  return key.toString('hex');
}

interface S3Request {
  method: string;
  /** Empty for a listing. */
  key: string;
  target: string;
  headers: http.IncomingHttpHeaders;
  body: Buffer;
}

export function refuse(response: http.ServerResponse, status: number, code: string, message = '') {
  return response
    .writeHead(status)
    .end(`<Error><Code>${code}</Code><Message>${escaped(message)}</Message></Error>`);
}

/** One bucket, "nightly", that checks signatures and conditions. */
export async function startS3() {
  const objects = new Map<string, { body: Buffer; checksum?: string }>();
  const s3 = {
    url: '',
    objects,
    pageSize: 1000,
    seen: [] as S3Request[],
    /** False imitates encryption by KMS, under which an ETag is no MD5. */
    md5Etags: true,
    /** Answers in place of the bucket by giving back something. */
    intercept: undefined as ((request: S3Request, response: http.ServerResponse) => unknown) | undefined,
    put: (key: string, body: string | Buffer) =>
      objects.set(key, { body: Buffer.from(body), checksum: sha256(body) }),
  };
  const list = (query: URLSearchParams) => {
    const after = query.get('continuation-token')?.slice('+/= '.length) ?? '';
    const keys = [...objects.keys()]
      .filter((key) => key.startsWith(query.get('prefix')!) && key > after)
      .sort();
    const contents = keys.slice(0, s3.pageSize).map((key) => {
      const { body } = objects.get(key)!;
      const etag = s3.md5Etags ? createHash('md5').update(body).digest('hex') : 'opaque';
      return `<Contents><Key>${escaped(key)}</Key><ETag>&quot;${etag}&quot;</ETag><Size>${body.length}</Size></Contents>`;
    });
    const next =
      keys.length > s3.pageSize
        ? `<NextContinuationToken>+/= ${escaped(keys[s3.pageSize - 1])}</NextContinuationToken>`
        : '';
    return `<ListBucketResult><IsTruncated>${next !== ''}</IsTruncated>${next}${contents.join('')}</ListBucketResult>`;
  };
  const server = http.createServer(async (incoming, response) => {
    const { method = '', headers, url: target = '' } = incoming;
    const url = new URL(target, s3.url);
    const [, bucket, ...parts] = decodeURIComponent(url.pathname).split('/');
    const key = parts.join('/');
    const body = await buffer(incoming).catch(() => Buffer.alloc(0));
    const request = { method, key, target, headers, body };
    s3.seen.push(request);
    if (s3.intercept?.(request, response)) return;
    const [, region, names = '', given] =
      /\/\d{8}\/([^/]+)\/s3\/.*SignedHeaders=(.+), ?Signature=(\w+)$/.exec(headers.authorization ?? '') ?? [];
    const signed = names.split(';');
    const unsigned = Object.keys(headers).some((name) => name.startsWith('x-amz-') && !signed.includes(name));
    if (unsigned || given !== signature(method, url, headers, signed, region))
      return refuse(response, 403, 'SignatureDoesNotMatch');
    if (headers['x-amz-content-sha256'] !== sha256(body))
      return refuse(response, 400, 'XAmzContentSHA256Mismatch');
    if (bucket !== 'nightly') return refuse(response, 404, 'NoSuchBucket');
    if (!key) return response.end(list(url.searchParams));
    const object = objects.get(key);
    if (method === 'PUT') {
      if (object && headers['if-none-match'] === '*') return refuse(response, 412, 'PreconditionFailed');
      objects.set(key, { body, checksum: headers['x-amz-meta-sha256'] as string });
      return response.end();
    }
    if (!object) return refuse(response, 404, 'NoSuchKey');
    if (object.checksum) response.setHeader('x-amz-meta-sha256', object.checksum);
    response.end(object.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  s3.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  onTestFinished(() => void server.close().closeAllConnections());
  return s3;
}
