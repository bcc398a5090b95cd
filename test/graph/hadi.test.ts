import fc from 'fast-check';
import { inspect } from 'node:util';
import { graphOf, hadi, meshGraph, pathGraph, powerLawGraph, randomGraph, withSignal } from 'flintlab';
import { describe, expect, it } from 'vitest';
import { observeHadi } from '#src/graph/hadi/hadi.js';
import { useSession } from '../support/session.js';
import { anyGraph, distancesOf, effectiveOf, findings, shuffled } from './graphs.js';

const session = useSession();
const OTHER_WAYS = [
  { sharedMemory: false },
  { method: 'rdd' },
  { method: 'rdd-all' },
  { method: 'pregel' },
  { method: 'triplets' },
];

describe('hadi', () => {
  it('with exact sets equals breadth-first search in every figure', async () => {
    const property = fc.asyncProperty(anyGraph(), async (given) => {
      const result = await hadi(graphOf(session(), given.edges, given), { counter: 'exact' });
      const distances = distancesOf(given);
      const all = distances.flat();
      expect(result.diameter).toBe(Math.max(...all));
      expect(result.neighbourhood).toEqual(
        result.neighbourhood.map((_, hop) => all.filter((d) => d <= hop).length),
      );
      expect(result.effectiveDiameter).toBeCloseTo(effectiveOf(all), 9);
      expect(result.averageDistance).toBeCloseTo(
        all.reduce((a, b) => a + b) / (all.length - distances.length || 1),
        9,
      );
      expect(result.radii()).toEqual(
        distances.map((own, id) => ({
          id,
          radius: Math.max(...own),
          effectiveRadius: expect.closeTo(effectiveOf(own), 9),
        })),
      );
      expect(result.radiusDistribution()).toEqual(
        result.neighbourhood.map((_, r) => distances.filter((own) => own.at(-1) === r).length),
      );
    });
    await fc.assert(property, { seed: 2, numRuns: 100 });
  });

  it.each([
    ['hyperloglog', 16, false],
    ['hyperloglog', 4096, true],
    ['flajolet-martin', 10, true],
    ['exact', 16, false],
  ])(
    'gives identical results by every method: %s, %i registers, directed %s',
    async (counter, registers, directed) => {
      const graph = randomGraph(session(), 80, directed ? 160 : 110, { directed });
      const expected = findings(await hadi(graph, { counter, registers, seed: 5 }));
      expect(expected.diameter).toBeGreaterThan(5);
      for (const way of OTHER_WAYS)
        expect(findings(await hadi(graph, { counter, registers, seed: 5, partitions: 3, ...way }))).toEqual(
          expected,
        );
    },
  );

  it('gives the same by blocks as by records for large sets, and another estimate for another seed', async () => {
    const graph = powerLawGraph(session(), 5000, 3);
    const [wasm, plain, other] = await Promise.all(
      [{}, { method: 'rdd', partitions: 2 }, { seed: 1 }].map((way) =>
        hadi(graph, { registers: 16, ...way }),
      ),
    );
    expect(findings(wasm)).toEqual(findings(plain));
    expect(wasm.iterations.map(({ messages }) => messages)).toEqual(
      plain.iterations.map(({ messages }) => messages),
    );
    expect(other.neighbourhood).not.toEqual(wasm.neighbourhood);
  });

  it("sends every counter in every round by 'rdd-all', as the thesis does, and only the changed by 'rdd'", async () => {
    const messages = async (method) =>
      (await hadi(pathGraph(session(), 4), { method, counter: 'exact', partitions: 2 })).iterations.map(
        (round) => round.messages,
      );
    expect(await messages('rdd-all')).toEqual([10, 10, 10, 10]);
    expect(await messages('rdd')).toEqual([6, 6, 6, 2]);
  });

  it('counts radii past 255', async () => {
    const result = await hadi(pathGraph(session(), 260), { counter: 'exact' });
    expect([0, 4, 130].map((id) => result.radiusOf(id).radius)).toEqual([259, 255, 130]);
  });

  it('never freezes a counter that stands still for a round', async () => {
    const result = await hadi(pathGraph(session(), 300), { registers: 16 });
    const changes = result.iterations.reduce((sum, { changed }) => sum + changed, 0);
    // Were each vertex to change in every round up to its radius, these would be equal.
    expect(changes).toBeLessThan(result.radii().reduce((sum, { radius }) => sum + radius, 0) / 2);
    expect(result.diameter).toBeGreaterThan(150);
    expect(result.diameter).toBeLessThanOrEqual(299);
  });

  it('measures each iteration, and hands it out while it runs', async () => {
    const [streamed, observed] = [[], []];
    const stop = observeHadi((run, { hop }) => observed.push([hop, run.iterations.length]));
    const onIteration = (iteration) => streamed.push([iteration, session().sparkContext.jobs.at(-1).id]);
    const result = await hadi(pathGraph(session(), 4), {
      counter: 'exact',
      partitioner: (id) => id >> 1,
      onIteration,
    }).finally(stop);
    expect(
      result.iterations.map(({ hop, changed, messages, shuffleBytes, neighbourhood }) => [
        hop,
        changed,
        messages,
        shuffleBytes,
        neighbourhood,
      ]),
    ).toEqual([
      [1, 4, 6, 40, 10],
      [2, 4, 6, 40, 14],
      [3, 2, 6, 40, 16],
      [4, 0, 2, 0, 16],
    ]);
    for (const { ms, slowestTaskMs } of result.iterations)
      expect([slowestTaskMs > 0, ms >= slowestTaskMs]).toEqual([true, true]);
    expect(streamed.map(([iteration]) => iteration)).toEqual(result.iterations);
    expect(new Set(streamed.map(([, job]) => job)).size).toBe(4);
    expect(observed).toEqual([1, 2, 3, 4].map((hop) => [hop, hop]));
    expect(inspect(result)).toMatch(/diameter: 3 \(a lower bound\)[^]*converged after 4/);
  });

  it.each([{}, ...OTHER_WAYS])('reports a run that maxIterations ends as not converged: %o', async (way) => {
    const result = await hadi(pathGraph(session(), 30), {
      counter: 'exact',
      maxIterations: 2,
      partitions: 2,
      ...way,
    });
    expect(result).toMatchObject({ converged: false, diameter: 2, neighbourhood: [30, 88, 144] });
    expect(result.radiusOf(0)).toEqual({ id: 0, radius: 2, effectiveRadius: null });
    expect(String(result)).toContain('NOT converged');
  });

  it.each([{}, ...OTHER_WAYS])(
    'shuffles least for the best placement and most for the worst: %o',
    async (way) => {
      const volumes = [];
      for (const partitioner of ['best', 'hash', 'worst'])
        volumes.push(
          shuffled(await hadi(meshGraph(session(), 32), { partitioner, maxIterations: 2, ...way })),
        );
      expect(volumes).toEqual([...new Set(volumes)].sort((a, b) => a - b));
    },
  );

  it('counts in shared memory what exchanged blocks carry, in one block for each pair of partitions', async () => {
    const run = (sharedMemory) =>
      hadi(meshGraph(session(), 32), { partitioner: 'best', maxIterations: 3, sharedMemory });
    const [shared, sent] = [shuffled(await run(true)), shuffled(await run(false))];
    expect(sent / shared).toBeGreaterThan(1);
    expect(sent / shared).toBeLessThan(1.1);
    const { stages } = session().sparkContext.jobs.at(-1);
    expect(stages.reduce((sum, stage) => sum + stage.shuffleWriteRecords, 0)).toBe(48);
  });

  it('refuses counters that will not fit, naming a number of registers that does', async () => {
    const graph = meshGraph(session(), 100);
    const jobs = session().sparkContext.jobs.at(-1);
    await expect(hadi(meshGraph(session(), 1000), { registers: 2 ** 15 })).rejects.toThrow(
      /need 62,\d+ MB.*registers: \d+ } would fit/,
    );
    await expect(hadi(graph, { registers: 1024, memoryLimitMb: 8 })).rejects.toThrow(
      '{ registers: 256 } would fit',
    );
    await expect(hadi(graph, { counter: 'exact', method: 'rdd', memoryLimitMb: 20 })).rejects.toThrow(
      "counter: 'hyperloglog'",
    );
    expect(session().sparkContext.jobs.at(-1)).toBe(jobs);
    expect((await hadi(graph, { registers: 256, memoryLimitMb: 8, maxIterations: 1 })).diameter).toBe(1);
  });

  it('can be interrupted, and the next run is right', async () => {
    const graph = meshGraph(session(), 50);
    const expected = findings(await hadi(graph));
    const controller = new AbortController();
    const onIteration = ({ hop }) => hop === 5 && setImmediate(() => controller.abort());
    await expect(withSignal(controller.signal, () => hadi(graph, { seed: 1, onIteration }))).rejects.toThrow(
      /cancelled/,
    );
    expect(findings(await hadi(graph))).toEqual(expected);
  });

  it('takes graphs with no edges, and text ids', async () => {
    for (const way of [{}, ...OTHER_WAYS]) {
      for (const vertices of [[], ['a', 'b']]) {
        const result = await hadi(graphOf(session(), [], { vertices }), { partitions: 3, ...way });
        expect(result).toMatchObject({
          diameter: 0,
          effectiveDiameter: 0,
          neighbourhood: [vertices.length],
          converged: true,
        });
      }
    }
    const result = await hadi(graphOf(session(), [['b', 'a']], { directed: true }), { counter: 'exact' });
    expect(['a', 'b'].map((id) => result.radiusOf(id).radius)).toEqual([0, 1]);
    expect(() => result.radiusOf('c')).toThrow(/no vertex "c"/);
  });

  it('says what is wrong with its options', async () => {
    const graph = pathGraph(session(), 2);
    await expect(hadi(graph, { registers: 10 })).rejects.toThrow(/power of two/);
    await expect(hadi(graph, { method: 'graphx' })).rejects.toThrow(/'blocks' or 'rdd'/);
    await expect(hadi(graph, { register: 64 })).rejects.toThrow(/no option "register"/);
  });
});
