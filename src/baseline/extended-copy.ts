import { STATUS_COLUMN } from '../base/columns.js';
import { fingerprint } from '../base/fingerprint.js';
import { totalUsage } from '../run/ledger.js';
import { madeAt, type RunMeta } from '../store/run-meta.js';
import { saveRun } from '../store/runs.js';
import { newId } from '../store/store.js';
import { commonType, withFields } from '../table/reshape.js';
import { type Table, textsOf } from '../table/table.js';
import { loadFrame, type OpenRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import type { CoveredDocuments } from './covered-documents.js';

/** The rows of a stored run that have these ids. */
export interface Rows {
  run: OpenRun;
  ids: ReadonlySet<string>;
}

/** A stored run never changes, so its `kept` rows and the `added` ones are stored as a new run, with its columns. */
export async function saveExtendedCopy(
  { store }: Workspace,
  today: CoveredDocuments,
  kept: Rows,
  added?: Rows,
): Promise<RunMeta> {
  const original = kept.run.stored!;
  const parts = added ? [kept, added] : [kept];
  const fields = kept.run.fields.map(({ name, type }) => ({
    name,
    type: commonType(type, added?.run.fields.find((field) => field.name === name)?.type ?? type),
  }));
  const statuses: Record<string, number> = {};
  async function* batches(): AsyncIterable<Table> {
    for (const { run, ids: wanted } of parts) {
      const { ids } = await loadFrame(run, []);
      let start = 0;
      for await (const batch of run.source.batches()) {
        const rows = [...Array(batch.numRows).keys()].filter((row) => wanted.has(ids[start + row]!));
        start += batch.numRows;
        if (rows.length === 0) continue;
        const chosen = withFields(batch, fields, rows);
        for (const status of original.statuses ? textsOf(chosen, STATUS_COLUMN) : [])
          statuses[status!] = (statuses[status!] ?? 0) + 1;
        yield chosen;
      }
    }
  }
  const ids = parts.flatMap((part) => [...part.ids]);
  const id = newId();
  return saveRun(store, fields, batches(), () => ({
    ...original,
    id,
    name: `${original.name.replace(/-extended(-\d+)?$/, '')}-extended`,
    extended: { of: original.id, made_at: madeAt(original) },
    documents: original.documents && {
      ...original.documents,
      fingerprint:
        ids.length === today.ids.length ? today.fingerprint : fingerprint([today.fingerprint, ids]),
    },
    descriptors: { ...original.descriptors, ...kept.run.computed },
    statuses: original.statuses && statuses,
    usage: original.usage && totalUsage(parts.flatMap(({ run }) => run.stored!.usage ?? [])),
    // These say how the original came about.
    limited_from: undefined,
    rejudged: undefined,
    tried: undefined,
    tournament: undefined,
    supersedes: undefined,
  }));
}
