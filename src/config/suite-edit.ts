import fs from 'node:fs';
import { createScanner, type Node } from 'jsonc-parser';
import { writeAtomic } from '../base/files.js';
import { JsonFile, type KeyPath } from './json-file.js';
import { parseSuite, type SuiteFile, type TestSpec } from './suite-file.js';

/**
 * Changes a suite file as text. jsonc-parser's own `modify` reformats the lines around an edit; here every byte
 * outside it stays, comments included.
 */
export class SuiteEditor {
  readonly before: string;
  readonly #newline: string;

  constructor(public suite: SuiteFile) {
    this.before = suite.file.text;
    this.#newline = this.before.includes('\r\n') ? '\r\n' : '\n';
  }

  get text(): string {
    return this.suite.file.text;
  }

  /** Appends the test, or puts it in the place of the one with its name. */
  put(spec: TestSpec): void {
    const existing = this.#pathOf(spec.name);
    if (existing) return this.#replace(this.#node(existing), spec);
    if (!this.suite.listPath) {
      const { offset, length } = this.#node([]);
      this.#splice(
        offset,
        length,
        `[${this.#newline}${this.text.slice(offset, offset + length)}${this.#newline}]`,
      );
    }
    this.#append(this.#node(this.suite.listPath!), (indent) => this.#format(spec, indent));
  }

  /** Sets one value inside a test, making the objects on the way that it lacks. */
  set(name: string, keys: readonly string[], value: unknown): void {
    const path = this.#pathOf(name)!;
    const node = this.suite.file.nodeAt([...path, ...keys]);
    if (node) return this.#splice(node.offset, node.length, inline(value));
    const [parentKeys, key] = [keys.slice(0, -1), keys.at(-1)!];
    const parent = this.suite.file.nodeAt([...path, ...parentKeys]);
    if (parent?.type !== 'object' || parent.children!.length === 0)
      return this.set(name, parentKeys, { [key]: value });
    this.#append(parent, () => `${JSON.stringify(key)}: ${inline(value)}`);
  }

  /** Keeps the file's byte-order mark and encoding where it is UTF-16, its permissions, and a link to it. */
  save(path: string): void {
    if (!fs.existsSync(path)) return writeAtomic(path, this.text);
    const real = fs.realpathSync(path);
    const { mode } = fs.statSync(real);
    const mark = fs.readFileSync(real).subarray(0, 2).toString('hex');
    const wide = Buffer.from(`\uFEFF${this.text}`, 'utf16le');
    writeAtomic(
      real,
      mark === 'fffe'
        ? wide
        : mark === 'feff'
          ? wide.swap16()
          : mark === 'efbb'
            ? `\uFEFF${this.text}`
            : this.text,
    );
    fs.chmodSync(real, mode);
  }

  #pathOf(name: string): KeyPath | undefined {
    return this.suite.tests.find(({ spec }) => spec.name === name)?.path;
  }

  #node(path: KeyPath): Node {
    return this.suite.file.nodeAt(path)!;
  }

  #replace({ offset, length }: Node, value: unknown): void {
    this.#splice(offset, length, this.#format(value, this.#indentAt(offset)));
  }

  /** Adds an item after the last one of a list or object, and after any comments that follow that. */
  #append(parent: Node, item: (indent: string) => string): void {
    const last = parent.children!.at(-1);
    const outer = this.#indentAt(parent.offset);
    const indent =
      last && this.#indentAt(last.offset).length > outer.length
        ? this.#indentAt(last.offset)
        : outer + this.#unit();
    const close = parent.offset + parent.length - 1;
    const end = last ? last.offset + last.length : parent.offset + 1;
    const scanner = createScanner(this.text, true);
    scanner.setPosition(end);
    scanner.scan();
    const trailingComma = this.text[scanner.getTokenOffset()] === ',';
    const gap = this.text.slice(end, close);
    const kept = gap.trimEnd();
    const tail = gap.slice(kept.length).includes('\n') ? gap.slice(kept.length) : this.#newline + outer;
    this.#splice(
      end,
      gap.length,
      `${last && !trailingComma ? ',' : ''}${kept}${this.#newline}${indent}${item(indent)}${trailingComma ? ',' : ''}${tail}`,
    );
  }

  #format(value: unknown, indent: string): string {
    return JSON.stringify(value, null, this.#unit()).replaceAll('\n', this.#newline + indent);
  }

  #unit(): string {
    return /^[ \t]+(?=["{])/m.exec(this.before)?.[0] ?? '  ';
  }

  #indentAt(offset: number): string {
    return /^[ \t]*/.exec(this.text.slice(this.text.lastIndexOf('\n', offset) + 1, offset))![0];
  }

  #splice(offset: number, length: number, text: string): void {
    this.suite = parseSuite(
      new JsonFile(
        this.suite.file.name,
        this.text.slice(0, offset) + text + this.text.slice(offset + length),
      ),
    );
  }
}

function inline(value: unknown): string {
  return JSON.stringify(value, null, 1).replace(/\n */g, ' ');
}
