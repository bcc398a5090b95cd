import { graphOf, hadi, meshGraph, pathGraph, powerLawGraph, randomGraph, toGraph } from 'flintlab';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { useSpreadSession } from '../graph/graphs.js';
import { Stage, widgetOf } from './stage.js';

const session = useSpreadSession();
const stage = new Stage();
beforeAll(() => stage.start());
afterAll(() => stage.stop());

const status = () => stage.view.locator('.status').textContent();
const dataOf = (widget) => JSON.parse(widget.model.state.data);
const people = ['Ann', 'Bob <b>', 'Carla Maria de la Fuente', 'Dmitri', 'Eve', 'Fatima', 'Giovanni Battista'];
const friends = () =>
  graphOf(
    session(),
    people.flatMap((name, at) => [
      [name, people[(at + 1) % 7]],
      [name, people[(3 * at) % 7]],
    ]),
    { directed: true },
  );

describe('a small graph', () => {
  it("grows a vertex's ball round by round, by mouse and keyboard", async () => {
    const widget = await stage.show(pathGraph(session(), 6));
    const reached = () =>
      stage.view.locator('[data-key]:has(.warn)').evaluateAll((marks) => marks.map((mark) => mark.ariaLabel));
    expect(await reached()).toEqual(['Vertex 1']);
    await stage.view.getByRole('button', { name: 'Vertex 3' }).press('Enter');
    await expect.poll(reached).toEqual(['Vertex 2', 'Vertex 4']);
    await stage.click('Next');
    await expect.poll(reached).toEqual(['Vertex 1', 'Vertex 5']);
    expect(widget.selection).toEqual({ vertex: 3, hop: 2 });
    await stage.showSaved();
    await stage.click('Next');
    await expect.poll(status).toMatch(/After round 3 the ball of 3 holds 6 vertices.*radius of 3 is 3/);
  });

  it('follows the direction of edges, and keeps ids as text', async () => {
    await stage.show(friends(), { vertex: 'Bob <b>' });
    expect(await status()).toContain('the ball of Bob <b> holds 3 vertices');
    await expect(widgetOf(friends(), { vertex: 'Zoe' })).rejects.toThrow(/vertex cannot be "Zoe"/);
  });

  it('shows the estimates that hadi itself makes', async () => {
    const graph = randomGraph(session(), 60, 90, { directed: true });
    const { estimates } = dataOf(await widgetOf(graph, { registers: 16 })).small;
    const { neighbourhood } = await hadi(graph, { registers: 16 });
    const pairs = estimates.reduce((sum, own) => sum + own.at(-1), 0);
    expect(pairs / neighbourhood.at(-1)).toBeCloseTo(1, 2);
  });
});

it('shows the degrees of a large graph, wherever its edges are', async () => {
  const edges = [[0, 0], ...Array.from({ length: 200 }, (_, leaf) => [1, leaf + 2])];
  for (const graph of [graphOf(session(), edges), await toGraph(session().sparkContext.parallelize(edges))]) {
    const widget = await stage.show(graph);
    expect(dataOf(widget).degrees).toEqual([
      [0, 1],
      [1, 200],
      [200, 1],
    ]);
    expect(await status()).toMatch(/1.98 on average, and at most 200. 1 vertex has none/);
  }
});

const placed = async (side) =>
  Object.fromEntries(
    await Promise.all(
      ['best', 'hash', 'worst', 'locality'].map(async (partitioner) => [
        partitioner,
        await hadi(meshGraph(session(), side), { partitioner }),
      ]),
    ),
  );

it.each([
  ['no vertices', () => graphOf(session(), [])],
  ['one vertex', () => pathGraph(session(), 1)],
  ['names', friends],
  ['a power law of 150', () => powerLawGraph(session(), 150, 2), { hop: 2 }],
  ['a dense graph', () => randomGraph(session(), 100, 600)],
  ['a path of 100', () => pathGraph(session(), 100)],
  ['a power law of 20,000', () => powerLawGraph(session(), 20_000, 3)],
  ['a random graph of 5,000', () => randomGraph(session(), 5000, 9000)],
  ['a mesh of 32', () => meshGraph(session(), 32), { partition: 5 }],
  ['a mesh of 200 on 64 partitions', () => meshGraph(session(), 200), { partitions: 64, partition: 5 }],
  ['one run of HADI', () => hadi(powerLawGraph(session(), 5000, 2)), { hop: 3 }],
  [
    'ten runs of HADI',
    () =>
      Promise.all(
        Array.from({ length: 10 }, (_, seed) => hadi(pathGraph(session(), 12), { seed, registers: 16 })),
      ),
  ],
  ['four runs of HADI', () => placed(16), { hop: 3 }],
])('%s is readable', async (_, make, options) => {
  await stage.show(make(), options);
  expect(await stage.faults()).toEqual([]);
});
