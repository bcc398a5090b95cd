// A block is a run of records as bytes: V8's structured clone, plus the classes that it would forget.
// Records of one shape go as columns, with the bytes of their typed arrays at the block's end.
import { types } from 'node:util';
import { serialize } from 'node:v8';
import { classById, classId } from '../closures/class-registry.js';
import { pack } from '../closures/pack.js';
import type { AnyFunction, Packed } from '../closures/packed.js';
import { classOf, isCopiedWhole, isNative, refusal } from '../closures/travel-rules.js';
import { unpack } from '../closures/unpack.js';
import { type Column, type Columns, fromColumn, toColumns } from './columns.js';
import { limitGarbage } from './garbage.js';
import { deserialize } from './serialization.js';

export type Block = Uint8Array;

/** Null for objects without a prototype. */
type PackedClass = { id: string; packed: Packed } | null;

/** The instances are the very objects in the records. */
type Family = [type: PackedClass, instances: object[]];

/** A class is missing for plain objects. */
type Content<T> = [T[], Family[]] | { root: Column; classes: (PackedClass | undefined)[]; bytes: number };

/** Fewer records gain nothing from columns. */
const MIN_COLUMN_RECORDS = 8;

/** Shallower objects are not remembered: most records are flat, and a cycle always goes deeper. */
const CYCLE_DEPTH = 6;

const packedClasses = new WeakMap<AnyFunction, NonNullable<PackedClass>>();

class InstanceFinder {
  readonly byPrototype = new Map<object | null, object[]>();
  private readonly seen = new Set<object>();

  visit(value: unknown, depth: number): void {
    if (typeof value !== 'object' || value === null) {
      if (typeof value === 'function' || typeof value === 'symbol')
        refuse(`a ${typeof value}. Keep to data.`);
      return;
    }
    if (depth > CYCLE_DEPTH && this.seen.size === this.seen.add(value).size) return;
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Array.prototype) {
      const items = value as unknown[];
      for (let at = 0; at < items.length; at++) this.visit(items[at], depth + 1);
    } else if (prototype === Object.prototype) {
      for (const key in value) this.visit((value as Record<string, unknown>)[key], depth + 1);
    } else if (!isCopiedWhole(prototype)) this.visitOther(value, prototype);
  }

  /** Linked structures are made of these, so they and all below them are remembered. */
  private visitOther(value: object, prototype: object | null): void {
    this.seen.add(value);
    if (prototype !== Map.prototype && prototype !== Set.prototype) {
      if (!this.byPrototype.has(prototype)) this.byPrototype.set(prototype, []);
      this.byPrototype.get(prototype)!.push(value);
      if (types.isPromise(value))
        refuse('a promise. For asynchronous work use mapPartitions, and await there.');
      const reason = refusal(value);
      if (reason) refuse(reason);
    }
    const members = types.isMap(value) || types.isSet(value) ? value : Object.values(value);
    for (const member of members) this.visit(member, CYCLE_DEPTH + 1);
  }
}

function refuse(reason: string): never {
  throw new TypeError(`A record cannot travel between workers: it holds ${reason}`);
}

function packedClass(type: AnyFunction): PackedClass {
  if (!packedClasses.has(type)) {
    packedClasses.set(type, { id: classId(type), packed: pack(type, `The class ${type.name}`).packed });
  }
  return packedClasses.get(type)!;
}

export function encodeBlock(
  records: unknown[],
  allocate: (size: number) => Buffer = Buffer.allocUnsafeSlow,
): Block {
  limitGarbage();
  const columns = records.length >= MIN_COLUMN_RECORDS && toColumns(records);
  if (columns) return encodeColumns(columns, allocate);
  const finder = new InstanceFinder();
  finder.visit(records, 0);
  const families: Family[] = [];
  for (const [prototype, instances] of finder.byPrototype) {
    const type = prototype && classOf(prototype);
    if (type === null) families.push([null, instances]);
    else if (type && !isNative(type)) families.push([packedClass(type), instances]);
  }
  return serialize([records, families]);
}

function encodeColumns(
  { root, prototypes, views, bytes }: Columns,
  allocate: (size: number) => Buffer,
): Block {
  const classes = prototypes.map((own) =>
    own === Object.prototype ? undefined : packedClass(classOf(own)!),
  );
  const head = serialize({ root, classes, bytes } satisfies Content<never>);
  if (bytes === 0) return head;
  const block = allocate(head.length + bytes);
  let end = head.copy(block);
  for (const view of views) {
    block.set(
      view instanceof Uint8Array ? view : new Uint8Array(view.buffer, view.byteOffset, view.byteLength),
      end,
    );
    end += view.byteLength;
  }
  return block;
}

function prototypeOf(type: PackedClass): object {
  return type && (classById(type.id) ?? unpack<AnyFunction>(type.packed)).prototype;
}

export function decodeBlock<T>(block: Block): T[] {
  limitGarbage();
  const content = deserialize(block) as Content<T>;
  if (!Array.isArray(content)) {
    const { root, classes, bytes } = content;
    const tail = new Uint8Array(block.buffer, block.byteOffset + block.length - bytes, bytes);
    return fromColumn(
      root,
      classes.map((type) => (type ? prototypeOf(type) : Object.prototype)),
      tail,
    ) as T[];
  }
  const [records, families] = content;
  for (const [type, instances] of families) {
    const prototype = prototypeOf(type);
    for (const instance of instances) Object.setPrototypeOf(instance, prototype);
  }
  return records;
}

export function* decodeBlocks<T>(blocks: Iterable<Block>): Generator<T> {
  for (const block of blocks) {
    const records = decodeBlock<T>(block);
    for (let at = 0; at < records.length; at++) yield records[at];
  }
}
