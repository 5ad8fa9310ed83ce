/**
 * A spreadsheet runs a cell that starts with one of these as a formula, unless an apostrophe comes first.
 * Text that already has apostrophes there gets one more, so that the guard can always be taken off again.
 */
const FORMULA = /^'*[=+\-@\t\r]/;

export function escapeFormula(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function unescapeFormula(text: string): string {
  return text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text;
}
