import * as z from 'zod';
import { storeId } from './run-meta.js';
import { readJson, type Store } from './store.js';

/** What a tournament was asked to do, so that it can be resumed. Its runs carry its id. */
const tournamentSchema = z.object({
  id: storeId,
  started_at: z.string(),
  finished: z.boolean(),
  settings: z.object({
    apps: z.array(z.string()).optional(),
    prompts: z.array(z.string()).optional(),
    models: z.array(z.string()).optional(),
    limit: z.int().optional(),
    objective: z.string().optional(),
    minimize: z.boolean().optional(),
    constraints: z.array(z.string()).optional(),
    promote: z.boolean().optional(),
  }),
});
export type TournamentRecord = z.infer<typeof tournamentSchema>;

export function latestTournament(store: Store): TournamentRecord | undefined {
  const id = store.list('tournaments', '.json').at(-1);
  return id === undefined ? undefined : readJson(store.path('tournaments', `${id}.json`), tournamentSchema);
}

export function saveTournament(store: Store, record: TournamentRecord): void {
  store.write('tournaments', record.id, tournamentSchema.parse(record));
}
