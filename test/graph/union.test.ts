import fc from 'fast-check';
import { expect, it } from 'vitest';
import { sketchOf } from '#src/graph/counters/sketch.js';
import { union } from '#src/graph/counters/union.js';

it.each([
  ['hyperloglog', 32, 31, Math.max],
  ['flajolet-martin', 12, 255, (a, b) => a | b],
])('unites %s counters as a plain loop does, and changes neither', (kind, registers, max, unite) => {
  const sketch = sketchOf(kind, registers, 0);
  const counter = fc.array(fc.nat(max), { minLength: sketch.bytes, maxLength: sketch.bytes });
  const property = fc.property(counter, counter, (left, right) => {
    const [a, b] = [Uint8Array.from(left), Uint8Array.from(right)];
    const united = union(sketch, a, b);
    expect([...united]).toEqual(left.map((own, at) => unite(own, right[at])));
    expect(union(sketch, united, b)).toBe(united);
    expect([[...a], [...b]]).toEqual([left, right]);
  });
  fc.assert(property, { seed: 1 });
});
