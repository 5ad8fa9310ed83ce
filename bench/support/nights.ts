import { type Random, shuffle } from '../../src/base/random.js';
import { Frame } from '../../src/query/frame.js';
import { readTable } from '../../src/table/read.js';
import { buildTable, numbersOf, textsOf } from '../../src/table/table.js';

export const SAMPLES = 20;

/** One array a column, with a value an item. */
export type Night = Float64Array[];

/** Real repeated judge scores, as 20 nights of 360 items in 12 columns. */
export class Nights {
  private constructor(
    readonly ids: string[],
    readonly columns: string[],
    readonly samples: Night[],
    /** For each item, the item of its context's worst system. */
    readonly worst: number[],
  ) {}

  static async read(file: string): Promise<Nights> {
    const table = await readTable(file);
    const [context, system, dimension, prompt] = ['doc_id', 'system', 'dimension', 'prompt'].map((name) =>
      textsOf(table, name),
    );
    const itemKeys = context!.map((id, row) => `${id}/${system![row]}`);
    const columnKeys = dimension!.map((name, row) => `${name}_${prompt![row]}_score`);
    const [ids, columns] = [itemKeys, columnKeys].map((keys) => [...new Set(keys)].sort()) as [
      string[],
      string[],
    ];
    const samples = Array.from({ length: SAMPLES }, (_, s) => {
      const night = columns.map(() => new Float64Array(ids.length).fill(NaN));
      numbersOf(table, `s${s + 1}`).forEach(
        (score, row) => (night[columns.indexOf(columnKeys[row]!)]![ids.indexOf(itemKeys[row]!)] = score),
      );
      return night;
    });
    const means = ids.map((_, item) => {
      const scores = samples.flatMap((night) => night.map((column) => column[item]!)).filter(Number.isFinite);
      return scores.reduce((sum, score) => sum + score, 0) / scores.length;
    });
    const worst = ids.map(
      (id) =>
        [...ids.keys()]
          .filter((item) => ids[item]!.split('/')[0] === id.split('/')[0])
          .sort((a, b) => means[a]! - means[b]!)[0]!,
    );
    return new Nights(ids, columns, samples, worst);
  }

  /** So many different nights, in random order. */
  draw(count: number, random: Random): Night[] {
    return shuffle([...this.samples], random).slice(0, count);
  }

  /**
   * The same, but each item deals out its samples anew. Whole samples give only 20 nights, whose luck is repeated in
   * every draw; these are independent.
   */
  mix(count: number, random: Random): Night[] {
    const orders = this.ids.map(() => shuffle([...this.samples], random));
    return Array.from({ length: count }, (_, n) =>
      this.columns.map((_, c) => Float64Array.from(orders, (order, item) => order[n]![c]![item]!)),
    );
  }

  /** A share of the items get the scores of their context's worst system, in one column or all. */
  degrade(night: Night, share: number, random: Random, only?: number): Night {
    const hit = new Set(shuffle([...this.ids.keys()], random).slice(0, Math.round(share * this.ids.length)));
    return night.map((column, c) =>
      only !== undefined && c !== only
        ? column
        : column.map((score, item) => (hit.has(item) ? column[this.worst[item]!]! : score)),
    );
  }

  /** Items that are above the lowest score lose a point, so that the mean of one column falls by `drop`. */
  lower(night: Night, drop: number, random: Random, only: number): Night {
    const column = night[only]!.slice();
    const able = shuffle([...this.ids.keys()], random).filter((item) => column[item]! >= 2);
    for (const item of able.slice(0, Math.round(drop * this.ids.length))) column[item]!--;
    return night.with(only, column);
  }

  frame(night: Night): Frame {
    const scores = this.columns.map((name, c) => ({ name, type: 'float' as const, values: night[c]! }));
    const frame = Frame.of(
      'night',
      buildTable([{ name: 'raw_document_id', type: 'string', values: this.ids }, ...scores]),
      ['raw_document_id'],
    );
    return frame.derive({ ids: () => this.ids });
  }
}
