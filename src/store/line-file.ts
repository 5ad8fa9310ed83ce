import fs from 'node:fs';
import { withFileErrors } from '../base/files.js';

const CHUNK_BYTES = 1 << 20;
const NEWLINE = 0x0a;
const SYNC_MS = 1_000;

/** An append-only file of lines, any of which can be read again. Only their offsets stay in memory. */
export class LineFile {
  readonly #descriptor: number;
  readonly #offsets = [0];
  #syncTimer: NodeJS.Timeout | undefined;

  /** Opens or creates the file and hands each whole line to `visit`. A torn last line is cut off. */
  constructor(
    readonly path: string,
    visit: (line: string, number: number) => void = () => {},
  ) {
    this.#descriptor = withFileErrors(this.path, () =>
      fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_CREAT),
    );
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    for (
      let position = 0, size;
      (size = fs.readSync(this.#descriptor, chunk, 0, CHUNK_BYTES, position)) > 0;
      position += size
    ) {
      const read = chunk.subarray(0, size);
      for (let at = read.indexOf(NEWLINE); at >= 0; at = read.indexOf(NEWLINE, at + 1)) {
        const start = this.#end - position;
        this.#offsets.push(position + at + 1);
        visit(start >= 0 ? read.toString('utf8', start, at) : this.read(this.length - 1), this.length - 1);
      }
    }
    fs.ftruncateSync(this.#descriptor, this.#end);
  }

  get length(): number {
    return this.#offsets.length - 1;
  }

  get #end(): number {
    return this.#offsets.at(-1)!;
  }

  /**
   * The line is with the operating system when this returns, so it survives the death of the process; it reaches
   * the disk within a second. After a failed write the next one goes over the torn part.
   */
  append(line: string): number {
    const bytes = Buffer.from(`${line}\n`);
    withFileErrors(this.path, () => {
      for (let done = 0; done < bytes.length;)
        done += fs.writeSync(this.#descriptor, bytes, done, bytes.length - done, this.#end + done);
    });
    this.#offsets.push(this.#end + bytes.length);
    this.#syncTimer ??= setTimeout(
      () => fs.fdatasync(this.#descriptor, () => (this.#syncTimer = undefined)),
      SYNC_MS,
    ).unref();
    return this.length - 1;
  }

  read(number: number): string {
    const start = this.#offsets[number]!;
    const bytes = Buffer.allocUnsafe(this.#offsets[number + 1]! - start - 1);
    fs.readSync(this.#descriptor, bytes, 0, bytes.length, start);
    return bytes.toString();
  }

  sync(): void {
    withFileErrors(this.path, () => fs.fdatasyncSync(this.#descriptor));
  }

  close(): void {
    clearTimeout(this.#syncTimer);
    fs.closeSync(this.#descriptor);
  }
}
