import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { SetFingerprint } from '../base/fingerprint.js';
import { totalUsage } from '../run/ledger.js';
import type { RunMeta } from '../store/run-meta.js';
import { checkRunName, defaultRunName, saveRun } from '../store/runs.js';
import { newId } from '../store/store.js';
import type { Field } from '../table/column.js';
import { commonType, withFields } from '../table/reshape.js';
import { type OpenRun, openRuns } from '../workspace/open-run.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, extend, text, textByName, texts, workspaceOptions } from './options.js';

const schema = extend(workspaceOptions, {
  /** Every shard of one run: stored, or exported as Parquet. */
  runs: texts,
  name: text.optional(),
  meta: textByName.optional(),
});
export type MergeOptions = z.infer<typeof schema>;

type ShardRun = OpenRun & {
  meta: RunMeta & Required<Pick<RunMeta, 'shard' | 'usage' | 'judge' | 'documents'>>;
};

/** Joins shards into one run, which can then be tested like any other. */
export async function mergeShards(options: MergeOptions): Promise<RunMeta> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  if (options.name !== undefined) await checkRunName(workspace.store, options.name);
  const catalog = await workspace.catalog();
  const opened = await openRuns(
    options.runs.map((reference) => catalog.find(reference)),
    { options: {}, runConfig: undefined, workspace },
  );
  const shards = checkedShards(opened);
  const metas = shards.map(({ meta }) => meta);
  const [first] = metas as [ShardRun['meta']];
  const models = (role: 'app' | 'judge'): { reported_models: string[] } => ({
    reported_models: [...new Set(metas.flatMap((meta) => meta[role]?.reported_models ?? []))].sort(),
  });
  const statuses: Record<string, number> = {};
  for (const [status, count] of metas.flatMap((meta) => Object.entries(meta.statuses ?? {})))
    statuses[status] = (statuses[status] ?? 0) + count;
  const startedAt = metas.map((meta) => meta.started_at).sort()[0]!;
  const answers = answerFields(shards);
  const fields = [...shards[0]!.fields.filter((field) => !isAnswer(shards[0]!, field)), ...answers];
  const facts = {
    ...first,
    answer_columns: answers.length > 0 ? answers.map(({ name }) => name) : undefined,
    id: newId(),
    name: options.name ?? defaultRunName(first.app?.name, startedAt),
    started_at: startedAt,
    shard: undefined,
    supersedes: undefined,
    app: first.app && { ...first.app, ...models('app') },
    judge: { ...first.judge, ...models('judge') },
    documents: { ...first.documents, fingerprint: first.shard.of },
    descriptors: { ...first.descriptors, ...shards[0]!.computed },
    meta: {
      ...Object.fromEntries(
        Object.entries(first.meta).filter(([key, value]) => metas.every(({ meta }) => meta[key] === value)),
      ),
      ...options.meta,
    },
    statuses,
    usage: totalUsage(metas.map(({ usage }) => usage)),
  };
  async function* batches(): ReturnType<OpenRun['source']['batches']> {
    for (const { source } of shards)
      for await (const batch of source.batches())
        yield answers.length > 0 ? withFields(batch, fields) : batch;
  }
  return saveRun(workspace.store, fields, batches(), () => facts);
}

const isAnswer = ({ meta }: ShardRun, { name }: Field): boolean =>
  meta.answer_columns?.includes(name) ?? false;

/** A further field of the app's answers may have come in some shards only. */
function answerFields(shards: readonly ShardRun[]): Field[] {
  const types = new Map<string, Field['type']>();
  for (const { name, type } of shards.flatMap((shard) =>
    shard.fields.filter((field) => isAnswer(shard, field)),
  ))
    types.set(name, commonType(types.get(name) ?? type, type));
  return [...types.keys()].sort().map((name) => ({ name, type: types.get(name)! }));
}

/** The shards in order, if they are all of one run and none is missing or repeated. */
function checkedShards(runs: readonly OpenRun[]): ShardRun[] {
  const refuse = (run: OpenRun | undefined, problem: string, remedy: string): never => {
    throw new InputError({ file: run?.name, problem, remedy });
  };
  const shards = runs.map((run) =>
    run.meta?.shard
      ? (run as ShardRun)
      : refuse(
          run,
          'this is no shard',
          'Give runs made with --shard: stored ones, or their exports as Parquet.',
        ),
  );
  const first = shards[0] ?? refuse(undefined, 'there is nothing to merge', 'Name the shards.');
  const { count } = first.meta.shard;
  const aspects: Record<string, (shard: ShardRun) => unknown> = {
    'number of shards': ({ meta }) => meta.shard.count,
    app: ({ meta }) => [meta.app?.name, meta.app?.fingerprint],
    judge: ({ meta }) => meta.judge.fingerprint,
    'set of documents': ({ meta }) => meta.shard.of,
    'set of columns': (shard) => [
      shard.fields.filter((field) => !isAnswer(shard, field)),
      shard.meta.embeddings?.fingerprint,
      { ...shard.meta.descriptors, ...shard.computed },
    ],
  };
  const byIndex = new Map<number, ShardRun>();
  for (const shard of shards) {
    for (const [aspect, of] of Object.entries(aspects)) {
      if (JSON.stringify(of(shard)) !== JSON.stringify(of(first)))
        refuse(
          shard,
          `its ${aspect} is not that of ${first.name}`,
          'Make all shards from one commit, with the same flags.',
        );
    }
    const { index } = shard.meta.shard;
    if (byIndex.has(index))
      refuse(
        shard,
        `shard ${index}/${count} is repeated: ${byIndex.get(index)!.name} is that one too`,
        'Give each shard once.',
      );
    byIndex.set(index, shard);
  }
  const indexes = Array.from({ length: count }, (_, i) => i + 1);
  const missing = indexes.filter((index) => !byIndex.has(index)).map((index) => `${index}/${count}`);
  if (missing.length > 0)
    refuse(undefined, `shard ${missing.slice(0, 20).join(', ')} is missing`, `Give all ${count}.`);
  const together = shards.reduce(
    (sum, { meta }) => sum.add(meta.documents.fingerprint),
    new SetFingerprint(),
  );
  if (String(together) !== first.meta.shard.of)
    refuse(
      undefined,
      'the shards do not add up to the documents that they were cut from',
      'Make them again.',
    );
  return indexes.map((index) => byIndex.get(index)!);
}
