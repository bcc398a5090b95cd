import fc from 'fast-check';
import { expect, it } from 'vitest';
import { KeyIndex } from '#src/engine/records/key-index.js';

it('numbers keys as a Map would', () => {
  const key = fc.oneof(
    fc.string({ unit: fc.constantFrom(...'ab1é'), maxLength: 5 }),
    fc.string({ maxLength: 40, size: 'max' }),
    fc.nat(3),
  );
  const property = fc.property(fc.array(key, { maxLength: 600, size: 'max' }), (keys) => {
    const distinct = [...new Set(keys)];
    const index = new KeyIndex();
    expect(keys.map((each) => index.positionOf(each))).toEqual(keys.map((each) => distinct.indexOf(each)));
    expect(index.keys).toEqual(distinct);
  });
  fc.assert(property, { seed: 3, numRuns: 30 });
});
