// The operators that work by key, on either side of a shuffle.
import { decodeBlock, encodeBlock } from '../records/block.js';
import { combineFully, combinePartly, mergeCombined } from '../records/combine.js';
import type { Combiner } from '../records/combine.js';
import { checkPair } from '../records/keys.js';
import { sortPairs } from '../records/sort.js';
import { taskContext } from '../task-context.js';
import type { Partitioner } from './partitioners.js';

type Pairs<K, V> = Iterable<readonly [K, V]>;

/** A combiner, or the zero value and the functions that make one. */
export type Aggregation<V, C> = Combiner<V, C> | ({ zero: C } & Omit<Combiner<V, C>, 'create'>);

/** Gives fresh copies, because users' functions may change the zero value that they are handed. */
export function copier<C>(zero: C): () => C {
  if (typeof zero !== 'object' || zero === null) return () => zero;
  const isFlat = Array.isArray(zero) && zero.every((item) => typeof item !== 'object');
  if (isFlat) return () => zero.slice() as C;
  const block = encodeBlock([zero]);
  return () => decodeBlock<C>(block)[0];
}

export function combine<K, V, C>(
  [pairs]: [Pairs<K, V>],
  _: number,
  aggregation: Aggregation<V, C>,
  phase: 'before shuffle' | 'after shuffle' | 'all',
): Iterable<[K, C]> {
  const { add, merge } = aggregation;
  const zero = 'zero' in aggregation ? copier(aggregation.zero) : undefined;
  const create = 'create' in aggregation ? aggregation.create : (value: V): C => add(zero!(), value);
  const combiner = { create, add, merge };
  if (phase === 'after shuffle') return mergeCombined(pairs as Pairs<K, unknown> as Pairs<K, C>, combiner);
  return phase === 'all' ? combineFully(pairs, combiner) : combinePartly(pairs, combiner);
}

export function identity<T>(value: T): T {
  return value;
}

export function plus(a: number, b: number): number {
  return a + b;
}

function append<V>(values: V[], more: V[]): V[] {
  for (const value of more) values.push(value);
  return values;
}

export function group<K, V>([pairs]: [Pairs<K, V>]): Iterable<[K, V[]]> {
  return combineFully<K, V, V[]>(pairs, {
    create: (value) => [value],
    add: (values, value) => (values.push(value), values),
    merge: append,
  });
}

export function cogroup<K>(inputs: Pairs<K, unknown>[]): Iterable<[K, unknown[][]]> {
  let side = 0;
  function* oneAfterAnother(): Generator<readonly [K, unknown]> {
    for (; side < inputs.length; side++) yield* inputs[side];
  }
  return combineFully<K, unknown, unknown[][]>(oneAfterAnother(), {
    create: (value) => inputs.map((_, index) => (index === side ? [value] : [])),
    add: (groups, value) => (groups[side].push(value), groups),
    merge: (groups, more) => groups.map((values, index) => append(values, more[index])),
  });
}

export type JoinKind = 'join' | 'leftOuterJoin' | 'rightOuterJoin' | 'fullOuterJoin';

export function* join<K>(
  inputs: Pairs<K, unknown>[],
  _: number,
  kind: JoinKind,
): Generator<[K, [unknown, unknown]]> {
  const keepsLeft = kind === 'leftOuterJoin' || kind === 'fullOuterJoin';
  const keepsRight = kind === 'rightOuterJoin' || kind === 'fullOuterJoin';
  for (const [key, [lefts, rights]] of cogroup(inputs)) {
    if (keepsLeft && rights.length === 0) rights.push(null);
    else if (keepsRight && lefts.length === 0) lefts.push(null);
    for (const left of lefts) for (const right of rights) yield [key, [left, right]];
  }
}

export function* intersectKeys<K>(inputs: Pairs<K, unknown>[]): Generator<K> {
  for (const [key, [lefts, rights]] of cogroup(inputs)) if (lefts.length > 0 && rights.length > 0) yield key;
}

export function* subtractByKey<K>(inputs: Pairs<K, unknown>[]): Generator<[K, unknown]> {
  for (const [key, [lefts, rights]] of cogroup(inputs)) {
    if (rights.length === 0) for (const left of lefts) yield [key, left];
  }
}

export function* pairWith<T, V>([items]: [Iterable<T>], _: number, value: V): Generator<[T, V]> {
  for (const item of items) yield [item, value];
}

export function sort<K, V>([pairs]: [Pairs<K, V>], _: number, ascending: boolean): Pairs<K, V> {
  return sortPairs(pairs, ascending);
}

export function routeByKey(partitioner: Partitioner<unknown>): (record: unknown) => number {
  const count = partitioner.numPartitions;
  return (record) => {
    checkPair(record);
    const partition = partitioner.getPartition(record[0]);
    if (partition >= 0 && partition < count && Number.isInteger(partition)) return partition;
    throw new RangeError(
      `The partitioner gave ${partition}; it must give a whole number from 0 to ${count - 1}.`,
    );
  };
}

export function routeInTurn(count: number): () => number {
  let turn = taskContext().partition;
  return () => turn++ % count;
}
