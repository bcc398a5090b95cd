import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeBlock, encodeBlock } from '#src/engine/records/block.js';
import { toColumns } from '#src/engine/records/columns.js';
import { useSession } from '../../support/session.js';

const session = useSession();
const many = (make) => Array.from({ length: 40 }, (_, at) => make(at));
const copied = (records) => decodeBlock(encodeBlock(records));

class Point {
  constructor(x) {
    this.x = x;
  }
}

describe('records as columns', () => {
  it('come back as a structured clone gives them, whatever their shape', () => {
    const leaves = [
      fc.double(),
      fc.string(),
      fc.bigInt(),
      fc.date({ noInvalidDate: true }),
      fc.uint8Array(),
      fc.float64Array(),
      fc.boolean(),
    ];
    // An arbitrary of arbitraries, so that the records of one block share a shape.
    const { shape } = fc.letrec((tie) => ({
      shape: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(...leaves),
        tie('shape').map((inner) => fc.option(inner)),
        tie('shape').map((inner) => fc.array(inner, { maxLength: 3 })),
        fc.tuple(tie('shape'), tie('shape')).map((pair) => fc.tuple(...pair)),
        fc.tuple(tie('shape'), tie('shape')).map(([b, a]) => fc.record({ b, a }, { noNullPrototype: true })),
        fc.tuple(tie('shape'), tie('shape')).map((pair) => fc.oneof(...pair)),
      ),
    }));
    let regular = 0;
    const blocks = shape.chain((record) => fc.array(record, { minLength: 8, maxLength: 12 }));
    const property = fc.property(blocks, (records) => {
      regular += Number(toColumns(records) !== undefined);
      expect(copied(records)).toStrictEqual(structuredClone(records));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
    expect(regular).toBeGreaterThan(200);
  });

  it.each([
    ['classes', (at) => [at, new Point(at)]],
    ['a match with its groups', (at) => /(?<digits>\d+)/.exec(`a${at}`)],
    ['holes', (at) => Object.assign(new Array(2), { 0: at, name: 'x' })],
    ['keys in another order', (at) => (at % 2 ? { a: 1, b: 2 } : { b: 2, a: 1 })],
    ['a key fewer', (at) => (at === 9 ? { a: 1 } : { a: 1, b: 2 })],
    ['a key named __proto__', (at) => JSON.parse(`{"__proto__":${at}}`)],
    ['Maps', (at) => new Map([[at, new Point(at)]])],
    ['errors', (at) => new RangeError(`${at}`)],
    ['Buffers of any size', (at) => Buffer.alloc(at % 3 ? 16 : at, at)],
  ])('keep %s', (_, make) => {
    const withKeys = (records) => records.map((record) => [record, Object.keys(record)]);
    expect(withKeys(copied(many(make)))).toEqual(withKeys(many(make)));
    expect(copied(many(make))[0].constructor).toBe(make(0).constructor);
  });

  it('keep shared objects shared, and cycles', () => {
    const shared = new Point(1);
    const [a, b] = copied(many((at) => [at, shared]));
    expect([a[1] === b[1], a[1] instanceof Point]).toEqual([true, true]);
    const [twice] = copied(many((at) => new Array(2).fill({ at })));
    expect(twice[0]).toBe(twice[1]);
    const [ring] = copied(many(() => ((own) => Object.assign(own, { next: { own } }))({})));
    expect(ring.next.own).toBe(ring);
  });

  it('give each typed array a buffer of its own', () => {
    const sizes = copied(many((at) => new Uint8Array(at))).map(({ buffer }) => buffer.byteLength);
    expect(sizes).toEqual(many((at) => at));
  });

  it('still refuse what cannot travel', () => {
    expect(() => encodeBlock(many(() => ({ f() {} })))).toThrow(/holds a function/);
    expect(() => encodeBlock(many(() => [Promise.resolve()]))).toThrow(/promise/);
  });

  it.each(['MEMORY_ONLY_SER', 'DISK_ONLY'])(
    'keep their bytes over many blocks, through a shuffle and %s',
    async (level) => {
      const pairs = Array.from({ length: 3000 }, (_, at) => [at, Buffer.alloc(1024, at)]);
      const kept = session().sparkContext.parallelize(pairs).partitionBy(3).persist(level);
      await kept.count();
      expect((await kept.collect()).filter(([at, bytes]) => bytes.equals(pairs[at][1]))).toHaveLength(3000);
    },
  );
});
