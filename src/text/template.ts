const PLACEHOLDER = /\{([^{}\n]{1,200})\}/g;

/**
 * Fills in each `{name}` that `lookup` knows, in one pass: braces or `$&` in what is put in stay as they are, and
 * so do braces around anything else, such as an example of JSON.
 */
export function fill(template: string, lookup: (name: string) => string | undefined): string {
  return template.replace(PLACEHOLDER, (whole, name: string) => lookup(name) ?? whole);
}

export function placeholdersIn(template: string): string[] {
  return Array.from(template.matchAll(PLACEHOLDER), ([, name]) => name!);
}
