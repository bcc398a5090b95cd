// Cuts a graph into one shard for each partition of a placement.
import type { SparkContext } from '../../engine/context.js';
import { byNumber } from '../../engine/rdd/partitioners.js';
import type { RDD } from '../../engine/rdd/rdd.js';
import type { Rows } from '../adjacency.js';
import { isSpread, type Structure } from '../structure.js';
import type { Placement } from '../topology.js';

/** Some vertices in ascending order, with their neighbours. */
interface Piece {
  vertices: Int32Array;
  offsets: Int32Array;
  targets: Int32Array;
}

/** Its `targets` are slots. Its own vertices have the first slots, and those that it reads the rest. */
export interface Shard extends Piece {
  slots: number;
  /** For each partition that reads some of its vertices: pairs of a slot here and the slot there. */
  readers: Map<number, Int32Array>;
}

/** One shard asks another for some vertices: pairs of a vertex's number and its slot at the reader. */
type Request = [home: number, [reader: number, pairs: Int32Array]];

interface Draft {
  shard: Omit<Shard, 'readers'>;
  requests: Request[];
}

/** The caller unpersists them. */
export async function persistedShards(
  sc: SparkContext,
  structure: Structure,
  placement: Placement,
): Promise<RDD<Shard>> {
  const { partitions } = placement;
  if (!isSpread(structure)) {
    const drafts = piecesOf({ first: 0, ...structure }, placement).map(([at, piece]) =>
      draftShard([piece], at, placement),
    );
    const requests = drafts.map((): Request[] => []);
    for (const request of drafts.flatMap((draft) => draft.requests)) requests[request[0]].push(request);
    const shards = drafts.map((draft, at) => finishShard(draft, requests[at]));
    return sc.parallelize(shards, partitions).persist('MEMORY_AND_DISK');
  }
  const known = sc.broadcast(placement);
  const drafts = structure.rows
    .flatMap((rows) => piecesOf(rows, known.value))
    .partitionBy(byNumber(partitions))
    .values()
    .mapPartitionsWithIndex((at, pieces) => [draftShard([...pieces], at, known.value)])
    .persist('DISK_ONLY');
  const requests = drafts.flatMap((draft) => draft.requests).partitionBy(byNumber(partitions));
  const shards = drafts.zipPartitions(requests, ([draft], own) => [finishShard(draft, own)]);
  try {
    await shards.persist('MEMORY_AND_DISK').count();
    return shards;
  } finally {
    drafts.unpersist();
  }
}

export function piecesOf(
  { first, offsets, targets }: Rows,
  { partitions, partitionOf }: Placement,
): [number, Piece][] {
  const members = Array.from({ length: partitions }, (): number[] => []);
  for (let row = 0; row < offsets.length - 1; row++) members[partitionOf[first + row]].push(row);
  return members.map((rows, partition) => {
    const ends = new Int32Array(rows.length + 1);
    rows.forEach((row, at) => (ends[at + 1] = ends[at] + offsets[row + 1] - offsets[row]));
    const neighbours = new Int32Array(ends[rows.length]);
    let end = 0;
    for (const row of rows)
      for (let at = offsets[row]; at < offsets[row + 1]; at++) neighbours[end++] = targets[at];
    return [
      partition,
      { vertices: Int32Array.from(rows, (row) => first + row), offsets: ends, targets: neighbours },
    ];
  });
}

/** The pieces come in the order of their vertices. */
export function draftShard(pieces: Piece[], partition: number, { partitionOf }: Placement): Draft {
  const total = (array: 'vertices' | 'targets') =>
    pieces.reduce((sum, piece) => sum + piece[array].length, 0);
  const vertices = new Int32Array(total('vertices'));
  const offsets = new Int32Array(vertices.length + 1);
  const targets = new Int32Array(total('targets'));
  const slotOf = new Int32Array(partitionOf.length).fill(-1);
  let slots = 0;
  for (const piece of pieces) {
    const base = offsets[slots];
    targets.set(piece.targets, base);
    piece.vertices.forEach((vertex, row) => {
      vertices[(slotOf[vertex] = slots++)] = vertex;
      offsets[slots] = base + piece.offsets[row + 1];
    });
  }
  const wanted = new Map<number, number[]>();
  for (let at = 0; at < targets.length; at++) {
    const target = targets[at];
    if (slotOf[target] < 0) {
      if (!wanted.has(partitionOf[target])) wanted.set(partitionOf[target], []);
      wanted.get(partitionOf[target])!.push(target, (slotOf[target] = slots++));
    }
    targets[at] = slotOf[target];
  }
  const requests = Array.from(wanted, ([home, pairs]): Request => [home, [partition, new Int32Array(pairs)]]);
  return { shard: { vertices, offsets, targets, slots }, requests };
}

export function finishShard({ shard }: Draft, requests: Iterable<Request>): Shard {
  const slotOf = new Int32Array((shard.vertices.at(-1) ?? 0) + 1);
  shard.vertices.forEach((vertex, slot) => (slotOf[vertex] = slot));
  const readers = new Map<number, Int32Array>();
  for (const [, [reader, pairs]] of requests)
    readers.set(
      reader,
      pairs.map((value, at) => (at % 2 ? value : slotOf[value])),
    );
  return { ...shard, readers };
}
