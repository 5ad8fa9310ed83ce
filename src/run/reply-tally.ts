import { plural } from '../base/format.js';
import { type JournalEntry, roleOf } from '../llm/calls.js';
import type { ReplySigns, RunMeta } from '../store/run-meta.js';

/** Two runs that got the same replies keep the same lowest hashes, so a few stand for all. */
const SAMPLE_SIZE = 32;
const SHOWN_ENDINGS = 5;

/** Gathers, over a run's replies, the signs of a gateway's cache and the endings that no table knows. */
export class ReplyTally {
  readonly #counts = { app: noSigns(), judge: noSigns() };
  /** The hash of the reply that came with each id; null for an id that came twice. */
  readonly #byId = { app: new Map<string, string | null>(), judge: new Map<string, string | null>() };
  readonly #unknownEndings = new Map<string, number>();

  add(entries: readonly JournalEntry[]): void {
    for (const { key, result } of entries) {
      const role = roleOf(key);
      if (result.outcome !== 'ok' || role === 'embeddings') continue;
      const { cacheHit, identity, unknownEnding } = result;
      const [counts, byId] = [this.#counts[role], this.#byId[role]];
      counts.replies++;
      if (cacheHit) counts.cache_hits++;
      counts.cache_header ??= cacheHit;
      if (identity) byId.set(identity.id, byId.has(identity.id) ? null : identity.reply);
      if (unknownEnding)
        this.#unknownEndings.set(unknownEnding, (this.#unknownEndings.get(unknownEnding) ?? 0) + 1);
    }
  }

  /** A role without any sign is left out. */
  get signs(): RunMeta['reply_signs'] {
    const [app, judge] = (['app', 'judge'] as const).map((role) => {
      const hashes = [...this.#byId[role].values()].filter((hash) => hash !== null);
      const signs = { ...this.#counts[role], sample: hashes.sort().slice(0, SAMPLE_SIZE) };
      return signs.cache_hits > 0 || hashes.length > 0 ? signs : undefined;
    });
    return (app ?? judge) && { app, judge };
  }

  get notices(): string[] {
    return [...this.#unknownEndings]
      .slice(0, SHOWN_ENDINGS)
      .map(
        ([ending, count]) =>
          `The unknown finish_reason "${ending}" ended ${plural(count, 'call')}. Such a reply may not be whole, so it is not scored. See docs/reference/errors.md.`,
      );
  }
}

function noSigns(): ReplySigns {
  return { replies: 0, cache_hits: 0, sample: [] };
}
