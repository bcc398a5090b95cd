import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { exactDiameter, graphOf, hadi, readGraph, toGraph } from 'flintlab';
import { expect, it } from 'vitest';
import { useFolders } from '../support/session.js';

export function graphContract(session) {
  const newFolder = useFolders();
  const star = () =>
    graphOf(session(), [
      [0, 1],
      [0, 2],
      [0, 3],
      [7, 8],
    ]);

  it('reads a graph, finds locality in it, and gives its exact diameter', async () => {
    const path = join(newFolder(), 'edges.csv');
    writeFileSync(path, 'from,to\na,b\nb,c\nc,d\n');
    const graph = await readGraph(session(), path);
    expect(await exactDiameter(graph)).toBe(3);
    expect([...(await graph.placement('locality', 2))]).toEqual([0, 0, 1, 1]);
  });

  it('makes a graph from a DataFrame', async () => {
    const rows = [
      { weight: 1, dst: 'b', src: 'a' },
      { weight: 2, dst: 'b', src: 'c' },
    ];
    const graph = await toGraph(session().createDataFrame(rows), { directed: true });
    expect([graph.vertexIds(), await exactDiameter(graph)]).toEqual([['a', 'b', 'c'], 1]);
  });

  it('leaves a large graph on the workers, and HADI gives the same', async () => {
    const folder = newFolder();
    writeFileSync(join(folder, 'a.txt'), '0 1\n0 2\n1 0\n2 0\n');
    writeFileSync(join(folder, 'b.txt.gz'), gzipSync('0 3\n7 8\n'));
    const { values } = session().sparkContext.settings;
    values.set('flintlab.graph.maxDriverEdges', '1');
    const graph = await readGraph(session(), folder).finally(() =>
      values.delete('flintlab.graph.maxDriverEdges'),
    );
    expect([graph.adjacency.targets, await graph.summary()]).toEqual([undefined, { vertices: 6, edges: 4 }]);
    const result = await hadi(graph, { registers: 16, seed: 2, partitions: 2, maxIterations: 2 });
    expect(result.neighbourhood).toEqual([6, 14.329320569588466, 21.24579504768672]);
  });

  it.each(['blocks', 'rdd', 'pregel', 'triplets'])('runs HADI by the method %s', async (method) => {
    const result = await hadi(star(), {
      method,
      registers: 16,
      seed: 2,
      partitioner: (id) => id % 2,
      partitions: 2,
      maxIterations: 2,
    });
    expect(result.neighbourhood).toEqual([6, 14.329320569588466, 21.24579504768672]);
    expect(result.iterations.map(({ changed }) => changed)).toEqual([6, 3]);
    expect(result.iterations[0].shuffleBytes).toBeGreaterThan(0);
    expect(result.iterations[0].messages).toBe(8);
  });
}
