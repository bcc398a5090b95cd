// Graphs that the workers hold must be, and give, what the driver's do.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import {
  exactDiameter,
  graphOf,
  hadi,
  meshGraph,
  powerLawGraph,
  randomGraph,
  readGraph,
  toGraph,
  withSignal,
} from 'flintlab';
import { describe, expect, it, vi } from 'vitest';
import { sketchOf } from '#src/graph/counters/sketch.js';
import { layOut } from '#src/graph/hadi/arena.js';
import { maxDegreesByTask, sharedBlocks } from '#src/graph/hadi/shared-blocks.js';
import { degreeDistribution, isSpread } from '#src/graph/structure.js';
import { useFolders, useSession } from '../support/session.js';
import { anyGraph, endsOf, findings, useSpreadSession } from './graphs.js';

const session = useSpreadSession();
const plain = useSession();
const newFolder = useFolders();
const costs = ({ iterations }) => iterations.map(({ messages, shuffleBytes }) => [messages, shuffleBytes]);

async function spreadCopy(graph) {
  const loops = graph.vertices.map(([id]) => [id, id]);
  const copy = await toGraph(graph.edges.union(loops), { directed: graph.directed });
  expect(isSpread(copy.adjacency)).toBe(true);
  return copy;
}

describe('toGraph', () => {
  it('equals graphOf, in its edges and in all that HADI finds, whatever the ids', async () => {
    const names = [
      (id) => id,
      (id) => id + 1,
      (id) => 2 ** 40 - id * id * 2 ** 33,
      (id) => `v${id}`,
      (id) => (id === 3 ? 'x' : id),
    ];
    const property = fc.asyncProperty(
      anyGraph(),
      fc.constantFrom(...names),
      async ({ edges, directed }, name) => {
        const pairs = edges.map((ends) => ends.map(name));
        const expected = graphOf(session(), pairs, { directed });
        const graph = await toGraph(session().sparkContext.parallelize(pairs), { directed });
        expect([
          graph.vertexIds(),
          await endsOf(graph),
          await graph.summary(),
          degreeDistribution(graph.adjacency),
        ]).toEqual([
          expected.vertexIds(),
          await endsOf(expected),
          await expected.summary(),
          degreeDistribution(expected.adjacency),
        ]);
        const [found, wanted] = [
          await hadi(graph, { registers: 16 }),
          await hadi(expected, { registers: 16 }),
        ];
        expect([findings(found), costs(found)]).toEqual([findings(wanted), costs(wanted)]);
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 30 });
  });

  it('leaves a small graph to the driver', async () => {
    const graph = await toGraph(
      plain()
        .sparkContext.range(4)
        .map((at) => [at, at + 1]),
    );
    expect([isSpread(graph.adjacency), await exactDiameter(graph)]).toEqual([false, 4]);
  });

  it("finds a DataFrame's columns by name or position, and says when it guesses", async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const ends = async (row, options) =>
      endsOf(await toGraph(plain().createDataFrame([row]), { directed: true, ...options }));
    expect(await ends({ id: 7, To: 2, From: 1 })).toEqual([1, 2]);
    expect(await ends({ 'a.b': 1, c: 2, weight: 3 })).toEqual([1, 2]);
    expect(await ends({ p: 1, q: 2, r: 3 }, { source: 'r', target: 'p' })).toEqual([3, 1]);
    expect(await ends({ p: 2n ** 60n, q: 2n })).toEqual([String(2n ** 60n), '2']);
    expect(warn).not.toHaveBeenCalled();
    expect(await ends({ p: 1, q: 2, r: 3 })).toEqual([1, 2]);
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/columns "p" and "q"/));
    warn.mockRestore();
  });

  it('says what is wrong with its input', async () => {
    const sc = plain().sparkContext;
    await expect(toGraph([[1, 2]])).rejects.toThrow(/use graphOf/);
    await expect(toGraph(sc.range(3))).rejects.toThrow(/pairs, but found numbers/);
    await expect(toGraph(sc.parallelize([[1, null]]))).rejects.toThrow(/has the id null/);
    await expect(toGraph(sc.parallelize([[1, 2.5]]))).rejects.toThrow(/has the id 2.5/);
    await expect(toGraph(sc.parallelize([[1, 2]]), { source: 'a' })).rejects.toThrow(
      /columns of a DataFrame/,
    );
    const frame = plain().createDataFrame([{ a: 1, b: 2 }]);
    await expect(toGraph(frame, { source: 'a', target: 'c' })).rejects.toThrow(/There are "a", "b"/);
  });
});

describe('a graph that the workers hold', () => {
  it.each([false, true])('gives the same by every method, directed %s', async (directed) => {
    const held = randomGraph(session(), 60, 130, { directed });
    const graph = await spreadCopy(held);
    const options = { registers: 16, partitions: 2, maxIterations: 3 };
    const expected = findings(await hadi(held, options));
    for (const way of [
      { sharedMemory: false },
      { method: 'rdd' },
      { method: 'pregel' },
      { method: 'triplets' },
    ])
      expect(findings(await hadi(graph, { ...options, ...way }))).toEqual(expected);
    expect(await exactDiameter(graph)).toBe(await exactDiameter(held));
    expect(await graph.edges.persist('MEMORY_ONLY').count()).toBe(130);
    expect(await graph.inDegrees.collectAsMap()).toEqual(await held.inDegrees.collectAsMap());
  });

  it('is built, placed and run with neither the driver nor one task getting its edges', async () => {
    const spark = session();
    const path = join(newFolder(), 'edges.txt');
    const ends = await endsOf(powerLawGraph(spark, 3000, 100));
    writeFileSync(path, ends.map((id, at) => `${id}${at % 2 ? '\n' : ' '}`).join(''));
    const firstJob = spark.sparkContext.jobs.at(-1)?.id ?? 0;
    const { values } = spark.sparkContext.settings;
    // A twentieth of the edges' bytes.
    values.set('spark.driver.maxResultSize', '115k');
    try {
      const graph = await readGraph(spark, path);
      expect(await graph.summary()).toEqual({ vertices: 3000, edges: 290_000 });
      for (const sharedMemory of [true, false])
        expect(await hadi(graph, { registers: 16, partitioner: 'locality', sharedMemory })).toMatchObject({
          converged: true,
        });
    } finally {
      values.delete('spark.driver.maxResultSize');
    }
    const stages = spark.sparkContext.jobs.filter(({ id }) => id > firstJob).flatMap((job) => job.stages);
    const read = stages.flatMap(({ tasks }) => tasks.map((task) => task.shuffleReadBytes));
    // The first shuffle carries 16 bytes for each edge, and ranges are cut by edges, not by vertices.
    expect(Math.max(...read)).toBeGreaterThan((16 * 290_000) / 6);
    expect(Math.max(...read)).toBeLessThan((16 * 290_000) / 4);
  });

  it('brings the changes of very many vertices to the driver in parts', async () => {
    const held = randomGraph(session(), 280_000, 600_000);
    const options = { registers: 16, partitions: 3, maxIterations: 1 };
    const [whole, parts] = [await hadi(held, options), await hadi(held, { ...options, sharedMemory: false })];
    expect([parts.neighbourhood, parts.radiusDistribution()]).toEqual([
      whole.neighbourhood,
      whole.radiusDistribution(),
    ]);
    expect(session().sparkContext.jobs.at(-1).stages.at(-1).taskCount).toBe(1);
  });

  it('finds locality nearly as the driver does', async () => {
    const mesh = meshGraph(session(), 60);
    const scrambled = await toGraph(mesh.edges.map((ends) => ends.map((id) => (id * 1237) % 3600)));
    const ends = await endsOf(scrambled);
    const placement = await scrambled.placement('locality', 4);
    const cut = ends.filter((id, at) => at % 2 === 0 && placement[id] !== placement[ends[at + 1]]).length;
    expect(cut).toBeLessThan(0.05 * (ends.length / 2));
    for (const partition of [0, 1, 2, 3])
      expect(placement.filter((own) => own === partition).length).toBeLessThanOrEqual(1.05 * 900);
  });

  it('outlives its file and an interrupt', async () => {
    const path = join(newFolder(), 'edges.txt');
    writeFileSync(path, '1 2\n2 3\n3 4\n');
    const graph = await readGraph(session(), path);
    rmSync(path);
    const endless = session()
      .sparkContext.range(2)
      .map(() => {
        for (;;);
      });
    await expect(withSignal(AbortSignal.timeout(300), () => endless.count())).rejects.toThrow(/cancelled/);
    expect((await hadi(graph, { counter: 'exact' })).neighbourhood).toEqual([4, 10, 14, 16]);
  });
});

describe('counters that pass one memory', () => {
  async function rounds(graph, sketch, maxBytes) {
    const placement = { partitions: 1, partitionOf: new Int32Array(graph.size) };
    const setting = { sc: graph.spark.sparkContext, adjacency: graph.adjacency, sketch, placement };
    const method = sharedBlocks(setting, maxBytes);
    const found = [];
    await method.next();
    for await (const { changes, messages } of method) {
      found.push([messages, changes.map(({ vertices, estimates }) => `${vertices}: ${estimates}`)]);
      if (changes.length === 0) break;
    }
    return found;
  }

  it.each([
    ['hyperloglog', 256],
    ['flajolet-martin', 50],
    ['exact', 2500],
  ])('give the same when cut: %s', async (kind, registers) => {
    const graph = powerLawGraph(plain(), 2500, 2);
    const sketch = sketchOf(kind, registers, 1);
    const layoutWithin = (bytes) =>
      layOut(sketch, 2500, 2500, maxDegreesByTask(plain().sparkContext, graph.adjacency), bytes);
    const maxBytes = layoutWithin().end - 2500 * 1.1 * sketch.bytes;
    expect([layoutWithin().memories, layoutWithin(maxBytes).memories]).toEqual([1, 4]);
    expect(await rounds(graph, sketch, maxBytes)).toEqual(await rounds(graph, sketch));
  });

  it('take a vertex with more neighbours than a stripe holds', async () => {
    const star = graphOf(
      plain(),
      Array.from({ length: 40_000 }, (_, leaf) => [500, leaf]),
    );
    const result = await hadi(star, { registers: 16 });
    expect(result.iterations[0].messages).toBe(2 * 39_999);
    expect(findings(result)).toEqual(findings(await hadi(star, { registers: 16, sharedMemory: false })));
  });
});
