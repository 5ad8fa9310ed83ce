import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import { plural } from '../base/format.js';
import { suggest } from '../base/suggest.js';
import {
  type BaselineMember,
  currentBaseline,
  isAutomatic,
  movingMember,
  resolveMoving,
  startOf,
} from './baseline.js';
import { isSideJob, madeAt, regularRuns, type RunMeta } from './run-meta.js';
import { listRuns, runFile, withDistinctNames } from './runs.js';
import type { Store } from './store.js';
import { listVerdicts, passedRuns } from './verdicts.js';

/** A run in the store, or a file of any table format. */
export interface RunLocation {
  name: string;
  file: string;
  stored?: RunMeta;
}

const MIN_ID_PREFIX = 3;

/** The runs of a store at one moment, and the ways of naming them. */
export class Catalog {
  private constructor(
    readonly store: Store,
    /** Oldest first. */
    readonly runs: readonly RunMeta[],
    private readonly cwd: string,
    readonly passed: ReadonlySet<string | null>,
  ) {}

  /** `references` are the baselines that will be asked for, since verdicts are read only where one needs them. */
  static async read(store: Store, cwd: string, references: readonly string[] = []): Promise<Catalog> {
    const members = [...(currentBaseline(store)?.members ?? []), ...references.map(movingMember)];
    const verdicts = members.some((member) => member?.kind === 'passed') ? await listVerdicts(store) : [];
    return new Catalog(store, withDistinctNames(await listRuns(store)), cwd, passedRuns(verdicts));
  }

  /** The catalog as it was before the runs that closed after `time`. */
  asOf(time: string): Catalog {
    return new Catalog(
      this.store,
      this.runs.filter((run) => run.closed_at <= time),
      this.cwd,
      this.passed,
    );
  }

  locate(stored: RunMeta): RunLocation {
    return { name: stored.name, file: runFile(this.store, stored.id), stored };
  }

  /** A name, an id prefix, `latest`, `latest~N`, `baseline`, a path, or `try` for the latest try. */
  find(reference: string): RunLocation {
    if (reference === 'baseline') {
      // An automatic baseline is known by its first run with the latest documents, so the name does not move as it grows.
      const runs = this.baselines(undefined);
      const documentsOf = (run: RunLocation | undefined): unknown => run?.stored?.documents?.fingerprint;
      const run = isAutomatic(currentBaseline(this.store))
        ? runs.find((member) => documentsOf(member) === documentsOf(runs.at(-1)))
        : runs.at(-1);
      if (run) return run;
      throw this.#error('there is no baseline yet', 'Set one with "sumdrift baseline set RUN".');
    }
    const relative = /^(latest|previous)(?:~(\d+))?$/.exec(reference);
    if (relative) {
      const nights =
        relative[1] === 'latest'
          ? this.runs.filter((run) => !isSideJob(run) && !run.extended)
          : regularRuns(this.runs);
      const run = nights.at(-1 - Number(relative[2] ?? 0) - Number(relative[1] === 'previous'));
      if (run) return this.locate(run);
      throw this.#error(
        `there is no run "${reference}": the store has ${plural(nights.length, 'run')}`,
        'Make one with "sumdrift run" or "sumdrift import FILE", or name a file.',
      );
    }
    const named = this.runs.findLast((run) => run.name === reference);
    if (named) return this.locate(named);
    const tried = reference === 'try' && this.runs.findLast((run) => run.tried);
    if (tried) return this.locate(tried);
    const file = path.resolve(this.cwd, reference);
    if (reference && fs.existsSync(file)) return { name: reference, file };
    const matches =
      reference.length < MIN_ID_PREFIX ? [] : this.runs.filter((run) => run.id.startsWith(reference));
    if (matches.length === 1) return this.locate(matches[0]!);
    if (matches.length > 1)
      throw this.#error(
        `"${reference}" starts the ids ${matches.map((run) => run.id).join(', ')}`,
        'Give more of the id.',
      );
    const names = this.runs.map((run) => run.name).reverse();
    throw new InputError({
      problem: `there is no run or file "${reference}"`,
      remedy:
        names.length > 0
          ? suggest(reference, names, 'runs')
          : `Check the path. The store ${shownPath(this.store.folder)} has no runs.`,
    });
  }

  findStored(reference: string): RunMeta {
    const { stored, name } = this.find(reference);
    if (stored) return stored;
    throw new InputError({
      file: name,
      problem: 'this is a file, not a run in the store',
      remedy: `Bring it in first: sumdrift import ${name}`,
    });
  }

  /**
   * The runs that `experiment` is compared with: those named, or else the store's baseline. Without a stored
   * experiment, `previous` is the latest run.
   */
  baselines(experiment: RunMeta | undefined, references: readonly string[] = []): RunLocation[] {
    const setting = (): RunLocation[] => this.#current(experiment);
    const named = (reference: string): RunLocation[] => {
      const member = movingMember(reference);
      if (!member && reference !== 'baseline') return [this.find(reference)];
      const found = member ? this.#resolve(member, experiment) : setting();
      if (found.length > 0) return found;
      throw this.#error(
        `no run fits --baseline ${reference}`,
        'See "sumdrift runs" and "sumdrift baseline" for what there is.',
      );
    };
    const found = references.length > 0 ? references.flatMap(named) : setting();
    // A run counted twice would look like a baseline with no noise.
    return [...new Map(found.map((run) => [run.file, run])).values()];
  }

  /** The runs that the next run would be compared with. A deleted run is not an error here. */
  baselineIds(): Set<string> {
    const members = currentBaseline(this.store)?.members ?? [];
    return new Set(
      members.flatMap((member) =>
        member.kind === 'run'
          ? [member.id]
          : this.#resolve(member, undefined).map(({ stored }) => stored!.id),
      ),
    );
  }

  /** Whether the baseline that `references` name, or else the store's, moves with each new run. */
  baselineMoves(references: readonly string[] = []): boolean {
    const stored = currentBaseline(this.store)?.members.some(({ kind }) => kind !== 'run') ?? false;
    if (references.length === 0) return stored;
    return references.some((reference) => movingMember(reference) ?? (reference === 'baseline' && stored));
  }

  /** The run that the config's `anchor` stands for. */
  anchor(configured: boolean | string | undefined): RunLocation | undefined {
    if (typeof configured === 'string') return this.find(configured);
    const setting = configured ? currentBaseline(this.store) : undefined;
    const start = setting && startOf(setting, this);
    return start && this.locate(start);
  }

  /** An automatic baseline grows, and a run is always held against it as it was at the time. */
  #current(experiment: RunMeta | undefined): RunLocation[] {
    const setting = currentBaseline(this.store);
    const runs = (setting?.members ?? []).flatMap((member) => this.#resolve(member, experiment));
    if (!experiment || !isAutomatic(setting)) return runs;
    return runs.filter(({ stored }, i) => i === 0 || madeAt(stored!) < experiment.closed_at);
  }

  #resolve(member: BaselineMember, experiment: RunMeta | undefined): RunLocation[] {
    if (member.kind === 'run') {
      const run = this.runs.find(({ id }) => id === member.id);
      if (run) return [this.locate(run)];
      throw this.#error(
        `the baseline run "${member.name}" is no longer in the store`,
        'Restore it, or set another with "sumdrift baseline set RUN".',
      );
    }
    return resolveMoving(member, this, experiment).map((run) => this.locate(run));
  }

  #error(problem: string, remedy: string): InputError {
    return new InputError({ file: shownPath(this.store.folder), problem, remedy });
  }
}
