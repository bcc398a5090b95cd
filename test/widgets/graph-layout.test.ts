import { layOut } from '#widgets/views/parts/graph-layout.js';
import { loadLayout } from '#widgets/views/parts/graphviz.js';
import { traced } from '#widgets/views/parts/routes.js';
import fc from 'fast-check';
import { expect, it } from 'vitest';

await loadLayout();

const box = { width: 40, height: 30 };
const shapeOf = (size, pairs) => ({
  nodes: Array(size).fill(box),
  edges: pairs.map(([from, to]) => ({ from, to })),
  direction: 'LR',
  gaps: [20, 20],
});

const shapes = fc.integer({ min: 1, max: 14 }).chain((size) => {
  const [node, side] = [fc.nat(size - 1), fc.integer({ min: 12, max: 140 })];
  const edge = fc.record(
    { from: node, to: node, weight: fc.integer({ min: 1, max: 99 }), labelWidth: side },
    { requiredKeys: ['from', 'to'] },
  );
  return fc.record({
    nodes: fc.array(fc.record({ width: side, height: side }), { minLength: size, maxLength: size }),
    edges: fc.uniqueArray(edge, { maxLength: 24, size: 'max', selector: ({ from, to }) => `${from} ${to}` }),
    direction: fc.constantFrom('LR', 'TB'),
    gaps: fc.constant([20, 20]),
  });
});

it('keeps nodes apart and inside, joins each edge to its ends, and leads none through a node', () => {
  fc.assert(
    fc.property(shapes, (shape) => {
      const { width, height, nodes, edges } = layOut(shape);
      const boxes = nodes.map(([x, y], i) => {
        const [dx, dy] = [shape.nodes[i].width / 2, shape.nodes[i].height / 2];
        return [x - dx, y - dy, x + dx, y + dy];
      });
      const overlap = (a, b, slack) =>
        a[0] < b[2] + slack && b[0] < a[2] + slack && a[1] < b[3] + slack && b[1] < a[3] + slack;
      boxes.forEach((one, i) => {
        expect(one[0] >= 0 && one[1] >= 0 && one[2] <= width && one[3] <= height).toBe(true);
        expect(boxes.slice(0, i).some((other) => overlap(one, other, 10))).toBe(false);
      });
      shape.edges.forEach(({ from, to }, i) => {
        const { points } = edges[i];
        expect([
          overlap([...points[0], ...points[0]], boxes[from], 2),
          overlap([...points.at(-1), ...points.at(-1)], boxes[to], 2),
        ]).toEqual([true, true]);
        const others = boxes.filter((_, node) => node !== from && node !== to);
        expect(
          traced(edges[i], 40).some((at) => others.some((one) => overlap([...at, ...at], one, -1))),
        ).toBe(false);
      });
    }),
    { seed: 1, numRuns: 120 },
  );
});

it('lays a sequence out on one line from left to right', () => {
  const { nodes } = layOut(
    shapeOf(4, [
      [0, 2],
      [2, 1],
      [1, 3],
    ]),
  );
  expect(new Set(nodes.map(([, y]) => y)).size).toBe(1);
  expect([0, 1, 2, 3].sort((a, b) => nodes[a][0] - nodes[b][0])).toEqual([0, 2, 1, 3]);
});

it('starts parallel branches at their split, however short they are', () => {
  const { nodes } = layOut(
    shapeOf(8, [
      [0, 1],
      [1, 2],
      [2, 3],
      [3, 4],
      [4, 7],
      [0, 5],
      [5, 7],
      [0, 6],
      [6, 4],
    ]),
  );
  expect([nodes[5][0], nodes[6][0]]).toEqual([nodes[1][0], nodes[1][0]]);
});

it('enters a loop at both of its parallel branches', () => {
  const { nodes } = layOut(
    shapeOf(6, [
      [0, 1],
      [0, 2],
      [1, 3],
      [2, 3],
      [3, 4],
      [4, 1],
      [4, 2],
      [3, 5],
    ]),
  );
  expect(nodes[1][0]).toBe(nodes[2][0]);
  expect(nodes[2][0]).toBeLessThan(nodes[3][0]);
});

it('still gives every node its own place in a graph too tangled for layers', () => {
  const pairs = Array.from({ length: 2500 }, (_, i) => [
    i % 300,
    (i * 7 + Math.floor(i / 300) * 31 + 1) % 300,
  ]);
  const { nodes, edges } = layOut(shapeOf(300, pairs));
  expect(new Set(nodes.map(String)).size).toBe(300);
  expect(edges.flatMap(({ points }) => points.flat()).every(Number.isFinite)).toBe(true);
});
