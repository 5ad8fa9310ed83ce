/** In a file of its own, which the CLI's bundle leaves out: code that V8 loads from its cache cannot `import`. */
export function importModule(url: string): Promise<unknown> {
  return import(url);
}
