import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { text as wholeText } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { AwsV4Signer } from 'aws4fetch';
import { type Dispatcher, request } from 'undici';
import { codeOf, explainFileError, InputError, messageOf, StoppedError } from '../../base/errors.js';
import { shownPath } from '../../base/files.js';
import { formatInteger } from '../../base/format.js';
import type { Address } from './address.js';
import type { CredentialSource } from './credentials.js';
import type { Content, Digest } from './digest.js';
import { faultOf, refusesCondition, TransientFault } from './faults.js';
import { checkSize, MAX_JSON_BYTES, MAX_OBJECTS } from './limits.js';
import { elements, textOf } from './xml.js';

const ATTEMPTS = 5;
const FIRST_WAIT_MS = 200;
const CHECKSUM = 'x-amz-meta-sha256';
const EMPTY_SHA256 = createHash('sha256').digest('hex');

interface Connection {
  address: Address;
  credentials: CredentialSource;
  dispatcher: Dispatcher;
  /** How long the server may stay silent. */
  timeoutMs: number;
  /** Removes secrets from a server's message. */
  redact: (text: string) => string;
  notice: (message: string) => void;
}

export interface ListedObject {
  bytes: number;
  etag: string;
}

interface Call {
  method: 'GET' | 'HEAD' | 'PUT';
  /** The object's key below the prefix. Absent for a call on the bucket itself. */
  key?: string;
  query?: Record<string, string>;
  headers?: Record<string, string>;
  content?: Content;
}

type Reply = Dispatcher.ResponseData;

/** Percent-encodes by RFC 3986, which Signature Version 4 requires in a path or a query. */
const encode = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

/** The objects below one prefix. It can read and add, but neither replace nor delete, and follows no redirect. */
export class Bucket {
  readonly #connection: Connection;
  readonly #signingKeys = new Map<string, ArrayBuffer>();
  /** False once the server has refused `If-None-Match`. */
  #conditionalWrites = true;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** An object's address, or the prefix's, for messages. */
  name(key?: string): string {
    return [this.#connection.address.name, key].filter(Boolean).join('/');
  }

  /** The objects in a folder, by their key below that folder. */
  async list(folder: string): Promise<Map<string, ListedObject>> {
    const prefix = `${this.#connection.address.prefix}${folder}/`;
    const found = new Map<string, ListedObject>();
    const tokens = new Set<string>();
    for (let query: Record<string, string> = { 'list-type': '2', prefix }; ;) {
      const page = await this.#call({ method: 'GET', query }, async (reply) => {
        await this.#expectSuccess(reply);
        return this.#text(reply);
      });
      if (!page.includes('</ListBucketResult>')) throw this.#badListing('is no listing of a bucket');
      for (const item of elements(page, 'Contents')) {
        const key = textOf(item, 'Key');
        const etag = textOf(item, 'ETag')?.replaceAll('"', '') ?? '';
        if (key?.startsWith(prefix))
          found.set(key.slice(prefix.length), { bytes: Number(textOf(item, 'Size')), etag });
      }
      if (found.size > MAX_OBJECTS || tokens.size > MAX_OBJECTS / 10)
        throw new InputError({
          file: this.name(folder),
          problem: `the listing goes beyond the limit of ${formatInteger(MAX_OBJECTS)} objects`,
          remedy: 'Use another prefix.',
        });
      if (textOf(page, 'IsTruncated') !== 'true') return found;
      const token = textOf(page, 'NextContinuationToken');
      if (!token || tokens.has(token))
        throw this.#badListing('is a part of a listing that leads to no next page');
      tokens.add(token);
      query = { ...query, 'continuation-token': token };
    }
  }

  /** The SHA-256 that an object was stored with, if any. */
  checksum(key: string): Promise<string | undefined> {
    return this.#call({ method: 'HEAD', key }, async (reply) => {
      await this.#expectSuccess(reply, key);
      return reply.headers[CHECKSUM]?.toString();
    });
  }

  /** Reads a small object without verifying its checksum. Undefined if there is no such object. */
  readUnverified(key: string): Promise<string | undefined> {
    return this.#call({ method: 'GET', key }, async (reply) => {
      const text = await this.#text(reply, key);
      if (reply.statusCode === 200) return text;
      if (textOf(text, 'Code') === 'NoSuchKey') return undefined;
      throw this.#fault(reply, text, key);
    });
  }

  /** Reads a small object, and verifies its checksum. */
  read(key: string): Promise<string> {
    return this.#call({ method: 'GET', key }, (reply) =>
      wholeText(this.#verified(reply, key, MAX_JSON_BYTES)),
    );
  }

  /** Streams an object into `file`, which is whole and verified only if this returns. */
  download(key: string, file: string, limit: number): Promise<void> {
    return this.#call({ method: 'GET', key }, (reply) =>
      fs.promises.writeFile(file, this.#verified(reply, key, limit)).catch((error: unknown) => {
        throw explainFileError(error, shownPath(file));
      }),
    );
  }

  /** Adds an object. False where the key is taken, and nothing was written. */
  async add(key: string, content: Content, { bytes, sha256, md5 }: Digest): Promise<boolean> {
    const headers = {
      'content-length': String(bytes),
      'content-md5': Buffer.from(md5, 'hex').toString('base64'),
      'content-type': key.endsWith('.json') ? 'application/json' : 'application/vnd.apache.parquet',
      'x-amz-content-sha256': sha256,
      [CHECKSUM]: sha256,
    };
    const put: Call = { method: 'PUT', key, headers, content };
    if (this.#conditionalWrites) {
      const added = await this.#putIfAbsent(put);
      if (added !== undefined) return added;
      this.#conditionalWrites = false;
    }
    if (await this.#exists(key)) return false;
    await this.#call(put, async (reply) => {
      await this.#expectSuccess(reply, key);
      await reply.body.dump();
    });
    this.#connection.notice(
      `The server of ${this.name()} refuses conditional writes (If-None-Match), so each key is looked up before its upload. ` +
        'If two machines push different files under one key at the same moment, the later one replaces the earlier unnoticed.',
    );
    return true;
  }

  /** Whether the object was written. Undefined where the server takes no conditional write. */
  #putIfAbsent(put: Call): Promise<boolean | undefined> {
    return this.#call({ ...put, headers: { ...put.headers, 'if-none-match': '*' } }, async (reply) => {
      const text = await this.#text(reply, put.key);
      if (reply.statusCode < 300) return true;
      if (reply.statusCode === 412) return false;
      if (refusesCondition(reply.statusCode, text)) return undefined;
      throw this.#fault(reply, text, put.key);
    });
  }

  #exists(key: string): Promise<boolean> {
    return this.#call({ method: 'HEAD', key }, async (reply) => {
      if (reply.statusCode === 404) return false;
      await this.#expectSuccess(reply, key);
      return true;
    });
  }

  async #call<T>(call: Call, read: (reply: Reply) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#attempt(call, read);
      } catch (error) {
        if (error instanceof InputError || error instanceof StoppedError) throw error;
        if (attempt < ATTEMPTS) {
          await sleep(FIRST_WAIT_MS * 2 ** (attempt - 1) * (0.5 + Math.random() / 2));
          continue;
        }
        const { message, remedy } =
          error instanceof TransientFault
            ? error
            : new TransientFault(this.#connection.redact(messageOf(error) || (codeOf(error) ?? 'no reply')));
        throw new StoppedError(`${this.name(call.key)}: ${message}, after ${ATTEMPTS} attempts`, remedy);
      }
    }
  }

  async #attempt<T>(
    { method, key, query = {}, headers, content }: Call,
    read: (reply: Reply) => Promise<T>,
  ): Promise<T> {
    const { address, credentials, dispatcher, timeoutMs } = this.#connection;
    const path = key === undefined ? '' : `/${`${address.prefix}${key}`.split('/').map(encode).join('/')}`;
    const search = Object.entries(query).map(([name, value]) => `${name}=${encode(value)}`);
    const url = `${address.url}${path}${search.length > 0 ? '?' : ''}${search.join('&')}`;
    const signed = await new AwsV4Signer({
      ...(await credentials()),
      method,
      url,
      headers: { 'x-amz-content-sha256': EMPTY_SHA256, ...headers },
      service: 's3',
      region: address.region,
      cache: this.#signingKeys,
    }).sign();
    const body = content && ('file' in content ? fs.createReadStream(content.file) : content.text);
    let reply: Reply | undefined;
    try {
      reply = await request(url, {
        dispatcher,
        method,
        headers: Object.fromEntries(signed.headers),
        body,
        headersTimeout: timeoutMs,
        bodyTimeout: timeoutMs,
      });
      return await read(reply);
    } finally {
      if (typeof body === 'object') body.destroy();
      reply?.body.on('error', () => {}).destroy();
    }
  }

  async *#verified(reply: Reply, key: string, limit: number): AsyncIterable<Buffer> {
    await this.#expectSuccess(reply, key);
    const remedy = 'Remove it from the bucket, and push again from a store that has it.';
    const expected = reply.headers[CHECKSUM];
    if (expected === undefined)
      throw new InputError({
        file: this.name(key),
        problem: 'this object has no checksum, so "sumdrift push" did not put it there',
        remedy,
      });
    const hash = createHash('sha256');
    for await (const chunk of this.#chunks(reply, key, limit)) {
      hash.update(chunk);
      yield chunk;
    }
    if (hash.digest('hex') !== expected)
      throw new TransientFault('this object is damaged: it does not match its SHA-256 checksum', remedy);
  }

  async *#chunks(reply: Reply, key: string | undefined, limit: number): AsyncIterable<Buffer> {
    checkSize(this.name(key), Number(reply.headers['content-length']), limit);
    let bytes = 0;
    for await (const chunk of reply.body as AsyncIterable<Buffer>) {
      checkSize(this.name(key), (bytes += chunk.length), limit);
      yield chunk;
    }
  }

  #text(reply: Reply, key?: string): Promise<string> {
    return wholeText(this.#chunks(reply, key, MAX_JSON_BYTES));
  }

  async #expectSuccess(reply: Reply, key?: string): Promise<void> {
    if (reply.statusCode >= 300) throw this.#fault(reply, await this.#text(reply, key), key);
  }

  #fault({ statusCode, headers }: Reply, text: string, key: string | undefined): Error {
    const { address, redact } = this.#connection;
    const said = (name: string): string => redact(textOf(text, name) ?? '');
    const region = redact(headers['x-amz-bucket-region']?.toString() ?? '') || said('Region');
    return faultOf(
      { status: statusCode, code: said('Code'), message: said('Message'), region },
      address,
      this.name(key),
    );
  }

  #badListing(what: string): InputError {
    return new InputError({
      file: this.name(),
      problem: `the server's reply ${what}`,
      remedy: 'Check that --endpoint-url leads to an S3-compatible server.',
    });
  }
}
