/** Keeps apart the values of a descriptor that were computed in different ways and cannot be computed again. */
import type { TableSource } from '../../table/options.js';
import { buildTable, fieldsOf } from '../../table/table.js';

/** By the column's name. */
type Fingerprints = Record<string, string>;

/** The columns that both have a fingerprint for, and not the same one. */
export function differingDescriptors(ours: Fingerprints, theirs: Fingerprints): string[] {
  return Object.keys(ours).filter((name) => Object.hasOwn(theirs, name) && theirs[name] !== ours[name]);
}

export function withNullColumns(source: TableSource, names: readonly string[]): TableSource {
  if (names.length === 0) return source;
  return {
    fields: source.fields,
    metadata: source.metadata,
    placeOf: (row) => source.placeOf(row),
    async *batches(columns, only) {
      for await (const batch of source.batches(columns, only)) {
        const nulls = fieldsOf(batch)
          .filter(({ name }) => names.includes(name))
          .map((field) => ({ ...field, values: new Array<null>(batch.numRows).fill(null) }));
        yield nulls.length > 0 ? batch.assign(buildTable(nulls)) : batch;
      }
    },
  };
}

interface StoredMeans {
  means: Record<string, number | null>;
  descriptors?: Fingerprints;
}

/** The runs, oldest first, with null for each mean of a descriptor that its latest run computed in another way. */
export function withComparableMeans<Run extends StoredMeans>(
  runs: readonly Run[],
  notice: (message: string) => void,
): Run[] {
  const latest = new Map(runs.flatMap(({ descriptors = {} }) => Object.entries(descriptors)));
  return runs.map((run) => {
    const outdated = [...latest.keys()].filter(
      (name) => Object.hasOwn(run.means, name) && run.descriptors?.[name] !== latest.get(name),
    );
    for (const name of outdated)
      notice(`Earlier runs computed ${name} in another way, so the history leaves out their means of it.`);
    return { ...run, means: { ...run.means, ...Object.fromEntries(outdated.map((name) => [name, null])) } };
  });
}
