import type { NoVerdict } from '../outcome.js';
import { safeLines } from '../terminal/style.js';

/** Stands in for the HTML report where there is no verdict, so that an earlier one is not taken for today's. */
export function renderStopPage({ problem, remedy }: NoVerdict): string {
  const text = safeLines(`${problem}\n\n${remedy}`).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>sumdrift: no verdict</title>
<body style="font: 1rem/1.5 system-ui, sans-serif; max-width: 45rem; margin: 3rem auto; padding: 0 1rem">
<h1>No verdict</h1>
<p style="white-space: pre-wrap; overflow-wrap: anywhere">${text}</p>
</body>
</html>
`;
}
