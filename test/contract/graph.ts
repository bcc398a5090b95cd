import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exactDiameter, graphOf, hadi, readGraph } from 'flintlab';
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
