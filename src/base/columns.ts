/** The columns of a run that have a fixed meaning. */
export const ID_COLUMN = 'raw_document_id';
export const DOCUMENT_COLUMN = 'raw_document';
export const SUMMARY_COLUMN = 'summary_text';
export const STATUS_COLUMN = 'status';
export const STATUS_REASON_COLUMN = 'status_reason';
export const TOTAL_COLUMN = 'summary_total_score';
/** The key facts that the judge extracted from the document, for `coverage`. */
export const FACTS_COLUMN = 'extracted_facts';

/** Not stored, but derived from `status` by the gate. */
export const DECLINED_COLUMN = 'summary_refused_or_empty';

/** Row statuses that mean the model itself gave no summary, as opposed to a failed call. */
export const DECLINED_STATUSES: readonly string[] = ['refused', 'content_filter', 'empty'];

/** The column that holds the judge's reason for a score column. */
export function reasonColumn(scoreColumn: string): string {
  return `${scoreColumn.replace(/_(score|label)$/, '')}_reason`;
}

/** The column that counts the claims or facts of which a score is a share. */
export function checkedColumn(scoreColumn: string): string {
  return `${scoreColumn.replace(/_score$/, '')}_checked`;
}
