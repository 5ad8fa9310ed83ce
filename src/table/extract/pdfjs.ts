/**
 * What PDF.js needs around it. Both functions change globals, and so are only for the thread that extracts text.
 * unpdf is pinned: later releases need Node 22, and the wording of PDF.js's warnings is no part of its API.
 */

/** The warnings of a page whose content, or one of whose fonts, was dropped. */
export const LOST_TEXT = /Invalid stream|Font ".*" is not available/;
/** The warnings of a page with errors that PDF.js stepped over. Careless writers cause these too. */
export const BAD_SYNTAX = /Unknown command|Skipping command|getHexString/;

/** Even with `stopAtErrors`, PDF.js tells of most damage only on the console. */
export async function withWarnings<Result>(work: () => Promise<Result>): Promise<[Result, string]> {
  const { warn } = console;
  const warnings = new Set<unknown>();
  console.warn = (message) => void warnings.add(message);
  try {
    return [await work(), [...warnings].join('\n')];
  } finally {
    console.warn = warn;
  }
}

/** Without this method of Node 21, the list of what a page draws ends at its first font. */
export function polyfillForNode20(): void {
  if ('transferToFixedLength' in ArrayBuffer.prototype) return;
  Object.defineProperty(ArrayBuffer.prototype, 'transferToFixedLength', {
    value(this: ArrayBuffer, length = this.byteLength): ArrayBuffer {
      const copy = new Uint8Array(length);
      copy.set(new Uint8Array(this).subarray(0, length));
      return copy.buffer;
    },
  });
}
