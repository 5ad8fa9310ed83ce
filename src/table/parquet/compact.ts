/**
 * Thrift's compact protocol, as far as Parquet's headers and footer need it. The package's own calls the deprecated
 * `Buffer()` for each byte, and Node then inspects the stack, which took a tenth of a second for every run.
 */

/** From Thrift's codes for i32, i64, string, struct and list to the protocol's. */
const TYPES: Record<number, number> = { 8: 5, 10: 6, 11: 8, 12: 12, 15: 9 };

export interface Writable {
  write(protocol: CompactWriter): void;
}

export function compactBytes(struct: Writable): Buffer {
  const writer = new CompactWriter();
  struct.write(writer);
  return Buffer.from(writer.bytes);
}

class CompactWriter {
  readonly bytes: number[] = [];
  /** The id of the last field of each open struct. */
  readonly #lastIds: number[] = [];

  writeStructBegin(): void {
    this.#lastIds.push(0);
  }

  writeStructEnd(): void {
    this.#lastIds.pop();
  }

  /** No struct that is written skips more than 15 ids, so the short form serves. */
  writeFieldBegin(_name: string, type: number, id: number): void {
    this.bytes.push(((id - this.#lastIds.pop()!) << 4) | TYPES[type]!);
    this.#lastIds.push(id);
  }

  writeFieldEnd(): void {}

  writeFieldStop(): void {
    this.bytes.push(0);
  }

  writeListBegin(type: number, size: number): void {
    this.bytes.push((Math.min(size, 15) << 4) | TYPES[type]!);
    if (size >= 15) this.#varint(size);
  }

  writeListEnd(): void {}

  /** Sizes, counts and codes are never negative, and then the zigzag form is twice the value. */
  writeI32(value: number): void {
    this.#varint(2 * value);
  }

  writeI64(value: number): void {
    this.#varint(2 * value);
  }

  writeString(text: string): void {
    const bytes = Buffer.from(text);
    this.#varint(bytes.length);
    for (const byte of bytes) this.bytes.push(byte);
  }

  #varint(value: number): void {
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.bytes.push(128 + (rest % 128));
    this.bytes.push(rest);
  }
}
