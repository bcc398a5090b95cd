import { ByteDictionary } from './byte-dictionary.js';

/** A tag with no attributes, an end tag, or an empty element as far as the opening quote of its last value. */
export type ShapeKind = 'start' | 'end' | 'leaf';

/** Bytes that were parsed once, from the end of the token before. Wherever they come again, they mean the same. */
export interface TagShape {
  kind: ShapeKind;
  name: number;
  /** What the scanner's subclass wants to remember about a leaf. */
  memo: number;
  length: number;
  /** The bytes four at a time, from the last four backwards, and then the first four. */
  words: Int32Array;
  /** The shapes that have come next. */
  followers: TagShape[];
}

const MAX_SHAPES = 4096;
const MAX_FOLLOWERS = 12;
const MAX_LENGTH = 256;

/**
 * A machine-written file repeats a few tags in a few orders. Guessing the next one and comparing it a word at a time
 * is several times as fast as parsing it again.
 */
export class TagShapes {
  private readonly dictionary = new ByteDictionary();
  private readonly shapes: TagShape[] = [];
  private followers: TagShape[] = [];

  /** The shape that stands at `at`, if it has followed the last one before. */
  match(view: DataView, at: number, end: number): TagShape | undefined {
    const { followers } = this;
    for (let index = 0; index < followers.length; index++) {
      const shape = followers[index];
      const { words, length } = shape;
      if (at + length > end) continue;
      const last = words.length - 1;
      let word = 0;
      while (word < last && view.getInt32(at + length - 4 - 4 * word, true) === words[word]) word++;
      if (word < last || view.getInt32(at, true) !== words[last]) continue;
      this.followers = shape.followers;
      return shape;
    }
    return undefined;
  }

  /** Notes that `bytes[start..end)` came next. */
  learn(bytes: DataView, start: number, end: number, kind: ShapeKind, name: number, memo: number): void {
    const length = end - start;
    if (length < 4 || length > MAX_LENGTH || this.shapes.length === MAX_SHAPES) return;
    const shape = (this.shapes[this.dictionary.intern(bytes, start, end)] ??= {
      kind,
      name,
      memo,
      length,
      words: Int32Array.from({ length: (length + 3) >> 2 }, (_, word) =>
        bytes.getInt32(Math.max(start, end - 4 - 4 * word), true),
      ),
      followers: [],
    });
    if (this.followers.length < MAX_FOLLOWERS && !this.followers.includes(shape)) this.followers.push(shape);
    this.followers = shape.followers;
  }
}
