// The loop of the 'blocks' method in plain JavaScript on one thread: the same flat counters, and the same
// skipping of those that did not change.
import type { Adjacency } from '../../src/graph/adjacency.js';
import { addItem, estimate, sketchOf } from '../../src/graph/counters/sketch.js';
import { readGraph, SparkSession } from '../../src/index.js';
import { report } from '../harness.js';

const { path, registers } = JSON.parse(process.argv[2]);
const spark = SparkSession.builder().master('local[1]').getOrCreate();
const { size, adjacency } = await readGraph(spark, path);
const { offsets, targets } = adjacency as Adjacency;
const sketch = sketchOf('hyperloglog', registers, 0);

function unite(counters: Uint8Array, into: number, from: number): boolean {
  let grew = false;
  for (const end = into + sketch.bytes; into < end; into++, from++) {
    if (counters[from] <= counters[into]) continue;
    counters[into] = counters[from];
    grew = true;
  }
  return grew;
}

await report(1, async () => {
  const counters = new Uint8Array(2 * size * registers);
  const slot = (vertex: number, side: number) => (side * size + vertex) * registers;
  const sizes = new Float64Array(size).fill(1);
  const neighbourhood = [size];
  let sides = new Uint8Array(size);
  let changed = new Uint8Array(size).fill(1);
  for (let vertex = 0; vertex < size; vertex++) addItem(sketch, counters, slot(vertex, 0), vertex);
  for (;;) {
    const changing = new Uint8Array(size);
    for (let vertex = 0; vertex < size; vertex++) {
      const [own, fresh] = [slot(vertex, sides[vertex]), slot(vertex, 1 - sides[vertex])];
      for (let at = offsets[vertex], isCopied = false; at < offsets[vertex + 1]; at++) {
        if (!changed[targets[at]]) continue;
        if (!isCopied) counters.copyWithin(fresh, own, own + registers);
        isCopied = true;
        if (unite(counters, fresh, slot(targets[at], sides[targets[at]]))) changing[vertex] = 1;
      }
      if (changing[vertex])
        sizes[vertex] = Math.max(
          sizes[vertex],
          estimate(sketch, counters.subarray(fresh, fresh + registers)),
        );
    }
    if (!changing.includes(1)) return { neighbourhood };
    neighbourhood.push(sizes.reduce((sum, ball) => sum + ball));
    sides = sides.map((side, vertex) => side ^ changing[vertex]);
    changed = changing;
  }
});
await spark.stop();
