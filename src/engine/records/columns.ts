// Records of one shape, taken apart into columns. V8 serialises a long array of plain values several times as fast
// as the same values in small objects, and calls back into JavaScript for every typed array.
//
// Put together again, they are what a structured clone gives, with the same objects shared within a column. What
// could not be so is irregular: mixed shapes, Maps and Sets, holes, cycles, an object in two columns.
import { classOf, isCopiedWhole, isNative, refusal } from '../closures/travel-rules.js';

export type Column =
  | { kind: 'plain'; values: unknown[] }
  /** A position from 0 up is in `objects`; the complement of any other is in `plain`. */
  | { kind: 'picks'; positions: number[]; objects: Column; plain: unknown[] }
  | { kind: 'tuples'; members: Column[] }
  | { kind: 'lists'; lengths: number[]; items: Column }
  | { kind: 'objects'; prototype: number; count: number; keys: string[]; fields: Column[] }
  /** Their bytes follow each other from `start` on. */
  | { kind: 'views'; type: number; start: number; sizes: number[] };

export interface Columns {
  root: Column;
  prototypes: object[];
  /** The typed arrays, whose bytes the caller keeps, one after another. */
  views: ArrayBufferView[];
  bytes: number;
}

const VIEW_TYPES = [
  Buffer,
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
];
const VIEW_PROTOTYPES: object[] = VIEW_TYPES.map((type) => type.prototype);
const MAX_DEPTH = 12;
const MAX_TUPLE = 8;
/** Small Buffers share their memory, as Node's own do: an ArrayBuffer each would cost more than all the rest. */
const SHARED_BUFFERS = { count: 32, bytes: 2 ** 15 };

const IRREGULAR = Symbol('irregular');

/** Gives nothing if the records are irregular. */
export function toColumns(records: unknown[]): Columns | undefined {
  const splitter = new Splitter();
  try {
    const root = splitter.column(records, 0);
    return { root, prototypes: splitter.prototypes, views: splitter.views, bytes: splitter.bytes };
  } catch (error) {
    if (error === IRREGULAR) return undefined;
    throw error;
  }
}

class Splitter {
  readonly prototypes: object[] = [];
  readonly views: ArrayBufferView[] = [];
  bytes = 0;
  /** Numbers the objects in the order in which they were met. */
  private readonly seen = new Map<object, number>();

  column(values: unknown[], depth: number): Column {
    const { seen } = this;
    const base = seen.size;
    const objects: object[] = [];
    const positions: number[] = [];
    const plain: unknown[] = [];
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (typeof value !== 'object' || value === null) {
        if (typeof value === 'function' || typeof value === 'symbol') throw IRREGULAR;
        positions.push(-plain.push(value));
        continue;
      }
      let number = seen.get(value);
      if (number === undefined) seen.set(value, (number = base + objects.push(value) - 1));
      if (number < base) throw IRREGULAR;
      positions.push(number - base);
    }
    if (objects.length === 0) return { kind: 'plain', values };
    const column = this.distinctObjects(objects, depth + 1);
    return objects.length === values.length ? column : { kind: 'picks', positions, objects: column, plain };
  }

  private distinctObjects(objects: object[], depth: number): Column {
    const prototype = Object.getPrototypeOf(objects[0]);
    if (depth > MAX_DEPTH || prototype === null) throw IRREGULAR;
    for (let at = 1; at < objects.length; at++)
      if (Object.getPrototypeOf(objects[at]) !== prototype) throw IRREGULAR;
    if (prototype === Array.prototype) return this.arrays(objects as unknown[][], depth);
    if (VIEW_PROTOTYPES.includes(prototype)) {
      const start = this.bytes;
      const sizes = (objects as ArrayBufferView[]).map((view) => (this.views.push(view), view.byteLength));
      this.bytes = sizes.reduce((sum, size) => sum + size, start);
      return { kind: 'views', type: VIEW_PROTOTYPES.indexOf(prototype), start, sizes };
    }
    if (isCopiedWhole(prototype)) return { kind: 'plain', values: objects };
    if (!isOrdinary(objects[0], prototype)) throw IRREGULAR;
    return this.fields(objects as Record<string, unknown>[], prototype, depth);
  }

  private arrays(arrays: unknown[][], depth: number): Column {
    const width = arrays[0].length;
    let areTuples = width > 0 && width <= MAX_TUPLE;
    for (const array of arrays) {
      // A regular expression's match has more than its items, and a sparse array has less.
      if (Object.values(array).length !== array.length || array.includes(undefined)) throw IRREGULAR;
      areTuples &&= array.length === width;
    }
    if (areTuples) {
      const member = (_: unknown, at: number) =>
        this.column(
          arrays.map((array) => array[at]),
          depth,
        );
      return { kind: 'tuples', members: Array.from({ length: width }, member) };
    }
    const items: unknown[] = [];
    for (const array of arrays) for (let at = 0; at < array.length; at++) items.push(array[at]);
    return { kind: 'lists', lengths: arrays.map((array) => array.length), items: this.column(items, depth) };
  }

  private fields(objects: Record<string, unknown>[], prototype: object, depth: number): Column {
    const keys = Object.keys(objects[0]);
    // Assigning such a key could run a setter.
    if (keys.some((key) => key in prototype)) throw IRREGULAR;
    const columns = keys.map((): unknown[] => []);
    for (const object of objects) {
      let at = 0;
      for (const key in object) {
        if (key !== keys[at]) throw IRREGULAR;
        columns[at++].push(object[key]);
      }
      if (at < keys.length) throw IRREGULAR;
    }
    const position = this.prototypes.push(prototype) - 1;
    const fields = columns.map((values) => this.column(values, depth));
    return { kind: 'objects', prototype: position, count: objects.length, keys, fields };
  }
}

/** Whether it is no more than its fields and its class. */
function isOrdinary(value: object, prototype: object): boolean {
  if (prototype === Object.prototype) return true;
  const type = classOf(prototype);
  return (
    !!type &&
    !isNative(type) &&
    !refusal(value) &&
    Object.prototype.toString.call(value) === '[object Object]'
  );
}

/** `bytes` holds the typed arrays' bytes. Nothing that comes back shares memory with it. */
export function fromColumn(column: Column, prototypes: object[], bytes: Uint8Array): unknown[] {
  const inner = (part: Column) => fromColumn(part, prototypes, bytes);
  switch (column.kind) {
    case 'plain':
      return column.values;
    case 'picks': {
      const objects = inner(column.objects);
      return column.positions.map((at) => (at < 0 ? column.plain[~at] : objects[at]));
    }
    case 'tuples': {
      const members = column.members.map(inner);
      const [first, second] = members;
      if (members.length === 2) return first.map((value, at) => [value, second[at]]);
      return first.map((_, at) => members.map((values) => values[at]));
    }
    case 'lists': {
      const items = inner(column.items);
      let end = 0;
      return column.lengths.map((length) => items.slice(end, (end += length)));
    }
    case 'objects':
      return objectsOf(column.count, prototypes[column.prototype], column.keys, column.fields.map(inner));
    case 'views':
      return viewsOf(column, bytes);
  }
}

function objectsOf(count: number, prototype: object, keys: string[], fields: unknown[][]): object[] {
  // Given many keys one by one, an object would turn into a slow dictionary.
  const template = prototype === Object.prototype && Object.fromEntries(keys.map((key) => [key, null]));
  const objects: object[] = [];
  for (let at = 0; at < count; at++) {
    const object = template ? { ...template } : Object.create(prototype);
    for (let field = 0; field < keys.length; field++) object[keys[field]] = fields[field][at];
    objects.push(object);
  }
  return objects;
}

function viewsOf({ type, start, sizes }: Column & { kind: 'views' }, bytes: Uint8Array): ArrayBufferView[] {
  const Type = VIEW_TYPES[type] as new (buffer: ArrayBuffer) => ArrayBufferView;
  const isBuffer = VIEW_TYPES[type] === Buffer;
  const views: ArrayBufferView[] = [];
  for (let from = start; views.length < sizes.length;) {
    let [count, size] = [1, sizes[views.length]];
    // Only while each starts at a multiple of 8, as in Node's pool.
    while (
      isBuffer &&
      count < SHARED_BUFFERS.count &&
      size % 8 === 0 &&
      size + sizes[views.length + count] <= SHARED_BUFFERS.bytes
    )
      size += sizes[views.length + count++];
    const { buffer } = bytes.slice(from, (from += size));
    if (!isBuffer) views.push(new Type(buffer));
    for (let offset = 0; isBuffer && count > 0; count--) {
      const length = sizes[views.length];
      views.push(Buffer.from(buffer, offset, length));
      offset += length;
    }
  }
  return views;
}
