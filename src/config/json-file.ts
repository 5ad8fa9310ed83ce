import {
  createScanner,
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import type { Node, ParseError } from 'jsonc-parser';
import * as z from 'zod';
import { readText } from '../base/decode.js';
import { InputError } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import { describeIssue } from './issues.js';

export type KeyPath = readonly (string | number)[];

/** The value of `$schema`, which any project file may have. */
export const schemaKey = z
  .string()
  .optional()
  .describe('The JSON Schema with which an editor completes and checks this file. sumdrift ignores it.');

const MAX_BYTES = 16 * 2 ** 20;
const MAX_DEPTH = 64;

/** A JSON file, comments and trailing commas allowed, that can say on which line a key stands. */
export class JsonFile {
  readonly value: unknown;
  readonly #root: Node;

  static read(path: string): JsonFile {
    return new JsonFile(shownPath(path), readText(path, { maxBytes: MAX_BYTES }));
  }

  /** A value that the library was given. Its errors name keys, and no lines. */
  static of(name: string, value: object): JsonFile {
    const refuse = (problem: string): never => {
      throw new InputError({ file: name, problem, remedy: 'Give only what JSON can hold.' });
    };
    const noFunction = (key: string, part: unknown): unknown =>
      typeof part === 'function' ? refuse(`"${key}" is a function`) : part;
    try {
      return new JsonFile(name, JSON.stringify(value, noFunction), false);
    } catch (error) {
      if (!(error instanceof TypeError)) throw error;
      return refuse(error.message.split('\n')[0]!);
    }
  }

  constructor(
    readonly name: string,
    readonly text: string,
    private readonly hasLines = true,
  ) {
    this.#checkDepth();
    const errors: ParseError[] = [];
    const root = parseTree(text, errors, { allowTrailingComma: true });
    if (!root || errors.length > 0) throw this.#syntaxError(errors[0]);
    this.#root = root;
    this.#checkKeys(root);
    // jsonc-parser gives objects without a prototype; a clone makes them ordinary.
    this.value = structuredClone(getNodeValue(root));
  }

  /** The value at `at`, validated. */
  parse<T>(schema: z.ZodType<T>, value: unknown = this.value, at: KeyPath = []): T {
    // Compiling a parser does not pay for a single use.
    const result = schema.safeParse(value, { reportInput: true, jitless: true });
    if (result.success) return result.data;
    const { path, problem, remedy } = describeIssue(result.error.issues, schema);
    throw this.error([...at, ...path], problem, remedy);
  }

  nodeAt(path: KeyPath): Node | undefined {
    return findNodeAtLocation(this.#root, [...path]);
  }

  /** An object's keys in the file's order. JavaScript would put those that look like numbers first. */
  keysAt(path: KeyPath): string[] {
    return (this.nodeAt(path)?.children ?? []).map((property) => String(property.children?.[0]?.value));
  }

  error(path: KeyPath, problem: string, remedy: string): InputError {
    let node: Node | undefined;
    for (let depth = path.length; depth > 0 && !node; depth--) node = this.nodeAt(path.slice(0, depth));
    const keys = path.map((key, i) => (typeof key === 'number' ? `[${key}]` : i ? `.${key}` : key)).join('');
    return this.#errorAt((node ?? this.#root).offset, problem, remedy, keys);
  }

  #errorAt(offset: number, problem: string, remedy: string, detail?: string): InputError {
    const line = this.text.slice(0, offset).split(/\r\n?|\n/).length;
    const place = [this.hasLines && `line ${line}`, detail].filter(Boolean).join(', ');
    return new InputError({ file: this.name, place, problem, remedy });
  }

  #syntaxError(error: ParseError | undefined): InputError {
    if (!error || !this.text.trim()) return this.#errorAt(0, 'the file is empty', 'Write JSON into it.');
    const words = printParseErrorCode(error.error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    const column = error.offset - this.text.lastIndexOf('\n', error.offset - 1);
    const remedy = /^['‘’“”]/.test(this.text.slice(error.offset))
      ? 'Put keys and text in straight double quotes (").'
      : 'Mend the JSON there. Comments and trailing commas are allowed.';
    return this.#errorAt(error.offset, `not valid JSON: ${words}`, remedy, `column ${column}`);
  }

  /** The parser recurses, so depth is checked on tokens first. */
  #checkDepth(): void {
    const scanner = createScanner(this.text, true);
    for (let depth = 0; scanner.getPosition() < this.text.length;) {
      scanner.scan();
      const token = this.text.charAt(scanner.getTokenOffset());
      if (token === '}' || token === ']') depth = Math.max(0, depth - 1);
      if ((token === '{' || token === '[') && ++depth > MAX_DEPTH) {
        throw this.#errorAt(
          scanner.getTokenOffset(),
          `nested deeper than ${MAX_DEPTH} levels`,
          'Flatten it.',
        );
      }
    }
  }

  #checkKeys(node: Node): void {
    const seen = new Set<unknown>();
    for (const child of node.children ?? []) {
      if (child.type === 'property') {
        const key: unknown = child.children?.[0]?.value;
        if (seen.has(key))
          throw this.#errorAt(child.offset, `the key "${String(key)}" is repeated`, 'Keep one.');
        seen.add(key);
      }
      this.#checkKeys(child);
    }
  }
}
