import fc from 'fast-check';
import { exactDiameter, graphOf, meshGraph, pathGraph, powerLawGraph, randomGraph } from 'flintlab';
import { describe, expect, it } from 'vitest';
import { sumSweepDiameter } from '#src/graph/sum-sweep.js';
import { useSession } from '../support/session.js';
import { anyGraph, distancesOf } from './graphs.js';

const session = useSession();
const sorted = async (rdd) => (await rdd.collect()).map((row) => row.join(' ')).sort();

describe('generators', () => {
  it('make meshes and paths', async () => {
    const graphs = [
      meshGraph(session(), 1),
      meshGraph(session(), 7),
      pathGraph(session(), 1),
      pathGraph(session(), 9),
    ];
    const figures = await Promise.all(
      graphs.map(async (g) => [...Object.values(await g.summary()), await exactDiameter(g)]),
    );
    expect(figures).toEqual([
      [1, 0, 0],
      [49, 84, 12],
      [1, 0, 0],
      [9, 8, 8],
    ]);
    expect(() => meshGraph(session(), 2.5)).toThrow(/side is 2.5/);
  });

  it('make random graphs of exactly the size asked for, the same for one seed', async () => {
    for (const [vertices, edges, directed] of [
      [100, 300, false],
      [10, 45, false],
      [9, 36, false],
      [6, 30, true],
      [5, 0, true],
    ])
      expect(await randomGraph(session(), vertices, edges, { directed }).summary()).toEqual({
        vertices,
        edges,
      });
    const [a, again, b] = [1, 1, 2].map((seed) => randomGraph(session(), 100, 300, { seed }).adjacency);
    expect(again).toEqual(a);
    expect(b).not.toEqual(a);
    expect(() => randomGraph(session(), 4, 7)).toThrow(/edges is 7.*0 to 6/);
  });

  it('make power-law graphs, in which the share of degrees above d falls as 1/d²', async () => {
    const graph = powerLawGraph(session(), 20_000, 2, { seed: 3 });
    expect(await graph.summary()).toEqual({ vertices: 20_000, edges: 2 * 19_998 });
    expect(powerLawGraph(session(), 20_000, 2, { seed: 3 }).adjacency.targets.join()).toBe(
      graph.adjacency.targets.join(),
    );
    const degrees = await graph.degrees.values().collect();
    for (const least of [5, 20])
      expect(((degrees.filter((d) => d >= least).length / 20_000) * least * (least + 1)) / 6).toBeCloseTo(
        1,
        0.5,
      );
  });
});

describe('exactDiameter', () => {
  it('equals a search from every vertex, directed or not, connected or not', () => {
    const property = fc.property(anyGraph(40), (given) => {
      const { adjacency } = graphOf(session(), given.edges, given);
      expect(sumSweepDiameter(adjacency)).toBe(Math.max(...distancesOf(given).flat()));
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });

  it('takes an empty graph, and no promise', async () => {
    expect(await exactDiameter(graphOf(session(), []))).toBe(0);
    await expect(exactDiameter(Promise.resolve())).rejects.toThrow(/await/);
  });
});

describe('the GraphX-style layer', () => {
  const people = () =>
    graphOf(
      session(),
      [
        ['b', 'a'],
        ['b', 'c'],
        ['c', 'a'],
        ['x', 'y'],
      ],
      { directed: true, vertices: ['z'] },
    );

  it('counts degrees', async () => {
    expect(await sorted(people().degrees)).toEqual(['a 2', 'b 2', 'c 2', 'x 1', 'y 1', 'z 0']);
    expect(await sorted(people().inDegrees)).toEqual(['a 2', 'b 0', 'c 1', 'x 0', 'y 1', 'z 0']);
    expect(await sorted(people().outDegrees)).toEqual(['a 0', 'b 2', 'c 1', 'x 1', 'y 0', 'z 0']);
  });

  it('maps vertices, lists triplets and aggregates messages, under any placement', async () => {
    for (const placed of [people(), await people().partitionBy((id) => id.charCodeAt(0) % 5, 5)]) {
      const graph = placed.mapVertices((id) => id.toUpperCase());
      expect(await sorted(graph.triplets.map((t) => [t.srcId, t.srcAttr, t.dstId, t.dstAttr]))).toEqual([
        'b B a A',
        'b B c C',
        'c C a A',
        'x X y Y',
      ]);
      const followers = graph.aggregateMessages(
        (edge) => edge.sendToDst([edge.srcAttr]),
        (a, b) => [...a, ...b].sort(),
      );
      expect(await sorted(followers)).toEqual(['a B,C', 'c B', 'y X']);
    }
  });

  it('labels components by their least id', async () => {
    expect(await sorted((await people().connectedComponents()).vertices)).toEqual([
      'a a',
      'b a',
      'c a',
      'x x',
      'y x',
      'z z',
    ]);
    const numbered = await graphOf(session(), [
      [100, 9],
      [9, 20],
      [7, 7],
    ]).connectedComponents();
    expect(await sorted(numbered.vertices)).toEqual(['100 9', '20 9', '7 7', '9 9']);
  });

  it('runs a Pregel program to its end, past checkpoints, or for so many supersteps', async () => {
    const start = pathGraph(session(), 45).mapVertices((id) => (id === 0 ? 0 : 99));
    const shortestPaths = {
      initialMessage: 50,
      vertexProgram: (_, known, offered) => Math.min(known, offered),
      sendMessage: ({ srcAttr, dstAttr, sendToDst }) => srcAttr + 1 < dstAttr && sendToDst(srcAttr + 1),
      mergeMessages: (a, b) => Math.min(a, b),
    };
    const distances = async (program) =>
      (await start.pregel(program)).vertices.sortByKey().values().collect();
    expect(await distances(shortestPaths)).toEqual([...new Array(45).keys()]);
    expect((await distances({ ...shortestPaths, maxIterations: 2 })).slice(0, 4)).toEqual([0, 1, 2, 50]);
    await expect(start.pregel(0)).rejects.toThrow(/one object with the functions/);
  });
});

describe('partitioners', () => {
  it("follow the thesis's formulas on a mesh", async () => {
    const [side, mesh] = [16, meshGraph(session(), 16)];
    const vertices = [...new Array(side ** 2).keys()];
    const best = (x) => 4 * Math.floor(x / (side ** 2 / 4)) + Math.floor((x % side) / (side / 4));
    const worst = (x) => 4 * (Math.floor(x / side) % 4) + (x % 4);
    expect([...(await mesh.placement('best'))]).toEqual(vertices.map(best));
    expect([...(await mesh.placement('worst'))]).toEqual(vertices.map(worst));
    expect([...(await mesh.placement({ numPartitions: 3, getPartition: (id) => id % 3 }))]).toEqual(
      vertices.map((x) => x % 3),
    );
  });

  it('find locality whatever the ids, and keep the partitions even', async () => {
    const scrambled = (await meshGraph(session(), 40).edges.collect()).map((ends) =>
      ends.map((id) => (id * 997) % 1600),
    );
    const graph = graphOf(session(), scrambled, { directed: true });
    const placement = await graph.placement('locality', 7);
    expect(scrambled.filter(([a, b]) => placement[a] !== placement[b]).length).toBeLessThan(
      0.12 * scrambled.length,
    );
    for (let partition = 0; partition < 7; partition++)
      expect(placement.filter((own) => own === partition).length).toBeLessThanOrEqual(
        Math.ceil((1.05 * 1600) / 7),
      );
  });

  it('refuse what cannot be placed', async () => {
    const path = pathGraph(session(), 9);
    await expect(path.placement('best')).rejects.toThrow(/meshGraph.*'locality'/);
    await expect(meshGraph(session(), 4).placement('worst', 8)).rejects.toThrow(/square number/);
    await expect(path.placement((id) => id, 4)).rejects.toThrow(/gave 4 for the vertex 4.*0 to 3/);
    await expect(path.placement('metis')).rejects.toThrow(/no partitioner "metis"/);
  });
});
