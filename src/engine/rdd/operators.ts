// What the RDD methods run on the workers. Each is an `Operator`: (inputs, partition, ...arguments).
import { seededRandom } from '../random.js';
import { checkPair } from '../records/keys.js';

type One<T> = [Iterable<T>];

/** What a function given to `mapPartitions` may return. An async iterable is drained before the next step starts. */
export type PartitionResult<U> = Iterable<U> | AsyncIterable<U> | Promise<Iterable<U>>;

export function* map<T, U>([items]: One<T>, _: number, f: (item: T) => U): Generator<U> {
  for (const item of items) yield f(item);
}

export function* filter<T>([items]: One<T>, _: number, keeps: (item: T) => unknown): Generator<T> {
  for (const item of items) {
    const verdict = keeps(item);
    if (verdict instanceof Promise)
      throw new TypeError('filter cannot wait for a promise. Use mapPartitions.');
    if (verdict) yield item;
  }
}

function iterable<U>(result: Iterable<U>, method: string): Iterable<U> {
  if (typeof result?.[Symbol.iterator] === 'function') return result;
  const found = result instanceof Promise ? 'a promise' : result === null ? 'null' : typeof result;
  throw new TypeError(
    `The function given to ${method} must return an array or another iterable, not ${found}.`,
  );
}

export function* flatMap<T, U>([items]: One<T>, _: number, f: (item: T) => Iterable<U>): Generator<U> {
  for (const item of items) {
    const results = f(item);
    if (Array.isArray(results)) for (let at = 0; at < results.length; at++) yield results[at];
    else yield* iterable(results, 'flatMap');
  }
}

export function* keyBy<T, K>([items]: One<T>, _: number, f: (item: T) => K): Generator<[K, T]> {
  for (const item of items) yield [f(item), item];
}

export function* member([pairs]: One<unknown>, _: number, position: 0 | 1): Generator<unknown> {
  for (const pair of pairs) {
    checkPair(pair);
    yield pair[position];
  }
}

export function* mapValues<K, V, U>(
  [pairs]: One<readonly [K, V]>,
  _: number,
  f: (value: V) => U,
): Generator<[K, U]> {
  for (const pair of pairs) {
    checkPair(pair);
    yield [pair[0], f(pair[1])];
  }
}

export function* flatMapValues<K, V, U>(
  [pairs]: One<readonly [K, V]>,
  _: number,
  f: (value: V) => Iterable<U>,
): Generator<[K, U]> {
  for (const pair of pairs) {
    checkPair(pair);
    for (const value of iterable(f(pair[1]), 'flatMapValues')) yield [pair[0], value];
  }
}

/** Users' functions always get an iterator, never the array of a cached partition, which they could change. */
function iterator<T>(items: Iterable<T>): IterableIterator<T> {
  return items[Symbol.iterator]() as IterableIterator<T>;
}

export async function mapPartitions<U>(
  inputs: Iterable<unknown>[],
  partition: number,
  f: (...args: never[]) => PartitionResult<U>,
  withIndex: boolean,
): Promise<Iterable<U>> {
  const args = [...(withIndex ? [partition] : []), ...inputs.map(iterator)];
  const result = await f(...(args as never[]));
  if (!(Symbol.asyncIterator in Object(result))) return iterable(result as Iterable<U>, 'mapPartitions');
  const drained: U[] = [];
  for await (const item of result) drained.push(item);
  return drained;
}

export async function summarise<T, U, Args extends unknown[]>(
  [items]: One<T>,
  partition: number,
  f: (items: IterableIterator<T>, partition: number, ...args: Args) => U,
  args: Args,
): Promise<[Awaited<U>]> {
  return [await f(iterator(items), partition, ...args)];
}

export function glom<T>([items]: One<T>): [T[]] {
  return [[...items]];
}

export function* range(
  _: [],
  partition: number,
  start: number,
  step: number,
  starts: number[],
): Generator<number> {
  for (let index = starts[partition]; index < starts[partition + 1]; index++) yield start + index * step;
}

export function* withIndex<T>([items]: One<T>, partition: number, starts: number[]): Generator<[T, number]> {
  let index = starts[partition];
  for (const item of items) yield [item, index++];
}

export function* zip<T, U>([left, right]: [Iterable<T>, Iterable<U>]): Generator<[T, U]> {
  const [ours, theirs] = [iterator(left), iterator(right)];
  for (let a = ours.next(), b = theirs.next(); !a.done || !b.done; a = ours.next(), b = theirs.next()) {
    if (a.done || b.done)
      throw new RangeError('zip needs the same number of items in each partition of both RDDs.');
    yield [a.value, b.value];
  }
}

export function* sample<T>(
  [items]: One<T>,
  partition: number,
  withReplacement: boolean,
  fraction: number,
  seed: number,
): Generator<T> {
  const random = seededRandom(seed, partition);
  const wait = (): number => -Math.log(1 - random());
  for (const item of items) {
    // The arrivals of a Poisson process within `fraction` units of time.
    if (withReplacement) for (let time = wait(); time < fraction; time += wait()) yield item;
    else if (random() < fraction) yield item;
  }
}
