import { createHash } from 'node:crypto';
import { EventEmitter } from 'node:events';
import * as path from 'node:path';
import { ClosureError } from 'flintlab';
import { describe, expect, it } from 'vitest';
import { runScript } from '../support/script.js';
import { useFolders, useSession } from '../support/session.js';

const session = useSession();
const folder = useFolders();
const sc = () => session().sparkContext;
const onWorker = (f) => sc().parallelize([3], 1).map(f).first();

describe('a closure carries', () => {
  it('data of every kind, with cycles and identity', async () => {
    const shared = {
      when: new Date(1),
      pattern: /a/g,
      big: 2n ** 70n,
      bytes: Buffer.from('x'),
      url: new URL('file:///a'),
    };
    const table = new Map([[shared, new Set([(x) => x + 1])]]);
    const bare = Object.assign(Object.create(null), { shared, [Symbol.for('tag')]: 1 });
    bare.self = bare;
    const result = await onWorker((x) => [
      [...table.get(bare.self.shared)][0](x),
      shared.when.getTime(),
      shared.pattern.flags,
      shared.big,
      `${shared.bytes}`,
      shared.url.pathname,
      bare[Symbol.for('tag')],
      bare.toString,
    ]);
    expect(result).toEqual([4, 1, 'g', 2n ** 70n, 'x', '/a', 1, undefined]);
  });

  it('helpers that call each other, methods, getters and generators', async () => {
    const isEven = (n) => n === 0 || isOdd(n - 1);
    const isOdd = (n) => n !== 0 && isEven(n - 1);
    const tools = {
      factor: 2,
      scale(x) {
        return x * this.factor;
      },
      get twice() {
        return this.factor * 2;
      },
      *upTo(n) {
        while (n) yield n--;
      },
    };
    expect(await onWorker((x) => [isOdd(x), tools.scale(x), tools.twice, [...tools.upTo(x)]])).toEqual([
      true,
      6,
      4,
      [3, 2, 1],
    ]);
  });

  it('classes with parents, statics and instances of themselves', async () => {
    class Shape extends EventEmitter {
      static unit = 'cm';
      describe() {
        return `${this.area} ${Shape.unit}`;
      }
    }
    class Square extends Shape {
      constructor(side) {
        super();
        this.side = side;
      }
      get area() {
        return this.side ** 2 + EMPTY.side;
      }
    }
    const EMPTY = new Square(0);
    Shape.unit = 'm';
    const square = await onWorker((x) => new Square(x));
    expect([square instanceof Square, square.describe()]).toEqual([true, '9 m']);
    const cached = sc().parallelize([square], 1).cache();
    await cached.count();
    expect(
      await cached.map((item) => [item instanceof Shape, item.describe(), EMPTY instanceof Square]).first(),
    ).toEqual([true, '9 m', true]);
  });

  it('Node’s modules and globals', async () => {
    const digest = (x) =>
      createHash('md5')
        .update(path.basename(`/a/${x}`))
        .digest('hex');
    expect(await onWorker(digest)).toBe(digest(3));
    expect(await sc().parallelize(['9'], 1).map(Number).map(Math.sqrt).map(JSON.stringify).first()).toBe('3');
  });

  it('the values of its variables at the time of each job, but not into a cache', async () => {
    let limit = 1;
    const [fresh, cached] = [0, 1].map(() =>
      sc()
        .range(5)
        .filter((x) => x < limit),
    );
    expect([await fresh.count(), await cached.cache().count()]).toEqual([1, 1]);
    limit = 3;
    expect([await fresh.count(), await cached.count()]).toEqual([3, 1]);
  });

  it('a mended variable after a failure', async () => {
    let settings = null;
    const sums = sc()
      .range(2)
      .map((x) => [0, x + settings.offset])
      .reduceByKey((a, b) => a + b);
    await expect(sums.collect()).rejects.toThrow(/offset/);
    settings = { offset: 1 };
    expect(await sums.collect()).toEqual([[0, 3]]);
  });

  it('a copy of its own for each task', async () => {
    const seen = [];
    expect(
      await sc()
        .range(0, 6, 1, 3)
        .map((x) => seen.push(x))
        .collect(),
    ).toEqual([1, 2, 1, 2, 1, 2]);
    expect(seen).toEqual([]);
  });

  it('shared memory, without copying it', async () => {
    const cells = new Int32Array(new SharedArrayBuffer(8));
    await sc()
      .range(2)
      .foreach((x) => Atomics.store(cells, x, x + 7));
    expect([...cells]).toEqual([7, 8]);
  });
});

describe('a closure is refused, naming the variable and the remedy, for', () => {
  class Secret {
    #value = 1;
    get value() {
      return this.#value;
    }
  }
  it.each([
    ['a promise', () => Promise.resolve(1), /`holder.thing`, which is a promise. Await it first/],
    [
      'a bound function',
      () => Math.max.bind(null),
      /`holder.thing`, which is a bound or native function. Write an arrow/,
    ],
    [
      'private fields',
      () => new Secret(),
      /`holder.thing`, which is an instance of Secret, whose #private members/,
    ],
    [
      'a WeakMap',
      () => new WeakMap(),
      /`holder.thing`, which is an instance of WeakMap.*Create it inside the task/,
    ],
    [
      'a formatter',
      () => new Intl.NumberFormat(),
      /`holder.thing`, which is an instance of NumberFormat.*Create it inside the task/,
    ],
    [
      'a hash in progress',
      () => createHash('md5'),
      /`holder.thing`, which is an instance of Hash.*Create it inside the task/,
    ],
    ['a timer', () => setTimeout(() => {}), /`holder.thing`, which is .*Create it inside the task/],
    ['an iterator', () => [].values(), /`holder.thing`, which is an iterator/],
    ['an RDD', () => sc().range(1), /`holder.thing`, which is an instance of RDD.*join with it/],
    ['a DataFrame', () => session().range(1), /`holder.thing.*cannot use a DataFrame/],
    ['the session', session, /`holder.thing`, which is an instance of SparkSession/],
  ])('%s', async (_, make, message) => {
    const holder = { thing: make() };
    const error = await onWorker(() => typeof holder.thing).catch((thrown) => thrown);
    expect([error instanceof ClosureError, error.message]).toEqual([true, expect.stringMatching(message)]);
  });

  it('this', async () => {
    const owner = {
      k: 1,
      run() {
        return onWorker((x) => x + this.k);
      },
    };
    await expect(owner.run()).rejects.toThrow(/Copy what you need from `this` into a const/);
  });
});

it('refuses records that would not arrive whole', async () => {
  await expect(onWorker(async (x) => x)).rejects.toThrow(
    /holds a promise. For asynchronous work use mapPartitions/,
  );
  await expect(onWorker((x) => ({ f: () => x }))).rejects.toThrow(/holds a function/);
  await expect(
    sc()
      .range(3)
      .reduceByKey((a) => a)
      .count(),
  ).rejects.toThrow(/needs \[key, value\] pairs, but found number/);
});

it.each([
  [
    'main.mjs',
    `import { SparkSession } from 'flintlab'; import * as aq from 'arquero'; import { op } from 'arquero';
     import { sep } from 'node:path'; import { triple } from './helper.cjs';`,
  ],
  [
    'main.cjs',
    `const { SparkSession } = require('flintlab'); const aq = require('arquero'); const { op } = aq;
     const { sep } = require('node:path'); const { triple } = require('./helper.cjs');`,
  ],
])('works in the plain script %s, and points at its line', async (name, imports) => {
  const body = `
    const unrelated = setInterval(() => unrelated, 1000).unref();
    let calls = 0;
    const note = () => calls++;
    const noted = () => calls;
    globalThis.bonus = 100;
    const numbers = SparkSession.builder().master('local[1]').getOrCreate().sparkContext.parallelize([1, 2], 1);
    numbers.mapPartitions(async (items) => {
      const os = await import('node:os');
      note();
      const total = aq.table({ x: [...items].map(triple) }).rollup({ total: op.sum('x') }).get('total');
      console.log('from the task');
      return [total + bonus, sep, noted(), typeof os.EOL];
    }).collect().then((result) => console.log(JSON.stringify(result)))
      .then(() => numbers.map((x) =>
        x.no.such).count()).catch((error) => console.log(error.stack.split('\\n')[1]));`;
  const helper = 'const FACTOR = 3; exports.triple = (x) => x * FACTOR;';
  const { stdout } = await runScript(folder(), { [name]: imports + body, 'helper.cjs': helper });
  expect(stdout.trim().split('\n')).toEqual([
    'from the task',
    '[109,"/",1,"string"]',
    expect.stringContaining(`${name}:17:`),
  ]);
});
