import { createHash } from 'node:crypto';
import fs from 'node:fs';

/** What is sent: a file, read as a stream, or a short text. */
export type Content = { file: string } | { text: string };

export interface Digest {
  bytes: number;
  sha256: string;
  /** S3 checks uploads by their MD5, and most listings give the MD5 as the ETag. */
  md5: string;
}

export async function digestOf(content: Content): Promise<Digest> {
  const [sha256, md5] = [createHash('sha256'), createHash('md5')];
  const chunks: AsyncIterable<Buffer> | Buffer[] =
    'file' in content ? fs.createReadStream(content.file) : [Buffer.from(content.text)];
  let bytes = 0;
  for await (const chunk of chunks) {
    bytes += chunk.length;
    sha256.update(chunk);
    md5.update(chunk);
  }
  return { bytes, sha256: sha256.digest('hex'), md5: md5.digest('hex') };
}
