import type { Document } from '../documents/document.js';
import type { Job } from '../run/job.js';

const TINY_LENGTH = 600;

export interface Samples {
  /** The start of the shortest document, with its id and its other columns, which an app or a metric may need. */
  tiny: Document;
  longest: Document;
}

/** Reads and checks all documents. */
export async function pickSamples(job: Job): Promise<Samples> {
  let shortest: Document | undefined;
  let longest: Document | undefined;
  const bytes = ({ text }: Document): number => Buffer.byteLength(text);
  await job.scan((document) => {
    if (!shortest || bytes(document) < bytes(shortest)) shortest = document;
    if (!longest || bytes(document) > bytes(longest)) longest = document;
  });
  return { tiny: { ...shortest!, text: startOf(shortest!.text, TINY_LENGTH) }, longest: longest! };
}

/** The first `length` characters, with none cut in two. */
export function startOf(text: string, length: number): string {
  return [...text.trim().slice(0, 2 * length)].slice(0, length).join('');
}
