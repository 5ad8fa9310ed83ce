/** Gives the first sentence of each paragraph. `chunks` becomes a column of the run. */
export default async function summarize(row) {
  const chunks = row.raw_document.trim().split(/\n\s*\n/);
  const sentences = chunks.map((chunk) => chunk.split(/(?<=[.!?])\s/)[0]);
  return { summary_text: sentences.join(' '), chunks: chunks.length };
}
