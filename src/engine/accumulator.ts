import { printAs } from './printing.js';

type Total = number | unknown[];

/** What one run of one closure on one partition added, by accumulator id. */
export type Additions = Map<number, Total>;

const totals = new WeakMap<object, Total>();
const destinations = new WeakMap<object, Additions>();
let lastId = 0;

/** Tasks add to it and the driver reads it. A task that is retried or recomputed counts once. */
export class Accumulator<Item, Value = Item> {
  readonly id: number = ++lastId;

  /** @internal */
  constructor(
    private readonly initial: number | 'collection',
    readonly name?: string,
  ) {
    this.reset();
  }

  add(item: Item): void {
    if (this.initial !== 'collection' && typeof item !== 'number') {
      throw new TypeError(
        `A numeric accumulator takes numbers, not ${typeof item}. Use sc.collectionAccumulator().`,
      );
    }
    const addition = this.initial === 'collection' ? [item] : (item as number);
    const additions = destinations.get(this);
    if (additions) additions.set(this.id, sum(additions.get(this.id), addition));
    else if (totals.has(this)) addToTotal(this, addition);
    else
      throw new Error(
        'An accumulator cannot travel in a record or broadcast. Name it in the function itself.',
      );
  }

  get value(): Value {
    if (!totals.has(this))
      throw new Error('Tasks can only add to an accumulator. Read its value on the driver.');
    const total = totals.get(this);
    return (Array.isArray(total) ? [...total] : total) as Value;
  }

  reset(): void {
    totals.set(this, this.initial === 'collection' ? [] : this.initial);
  }
}

function sum(total: Total | undefined, addition: Total): Total {
  if (total === undefined) return addition;
  if (typeof total === 'number') return total + (addition as number);
  for (const item of addition as unknown[]) total.push(item);
  return total;
}

/** @internal */
export function addToTotal(accumulator: object, addition: Total): void {
  totals.set(accumulator, sum(totals.get(accumulator), addition));
}

/** @internal */
export function collectAdditions(accumulator: object, additions: Additions): void {
  destinations.set(accumulator, additions);
}

printAs(
  Accumulator,
  (accumulator) =>
    `Accumulator ${accumulator.name ?? accumulator.id}: ${totals.get(accumulator) ?? 'on the driver'}`,
);
