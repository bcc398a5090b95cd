/** Numbers if every id of the graph is a whole number that JavaScript holds exactly, or else text. */
export type VertexId = number | string;

/** Distinct ids in ascending order. A vertex's number is its position. */
export type SortedIds = Int32Array | Float64Array | string[];

/** Of whole numbers with no gaps, only the first. */
export type VertexIds = SortedIds | number;

export function idAt(ids: VertexIds, vertex: number): VertexId {
  return typeof ids === 'number' ? ids + vertex : ids[vertex];
}

/** The number of the vertex with this id, or -1. */
export function vertexNumber(ids: VertexIds, size: number, id: VertexId): number {
  if (typeof ids === 'number')
    return Number.isInteger(id) && (id as number) >= ids && (id as number) < ids + size
      ? (id as number) - ids
      : -1;
  const ifNoGaps = typeof id === 'number' && typeof ids[0] === 'number' ? id - ids[0] : 0;
  if (ids[ifNoGaps] === id) return ifNoGaps;
  let low = 0;
  for (let high = size; low < high;) {
    const middle = (low + high) >>> 1;
    if (ids[middle] < id) low = middle + 1;
    else high = middle;
  }
  return ids[low] === id ? low : -1;
}

/** As `vertexNumber` for each of `some`, which may be numbers where `ids` are text. */
export function vertexNumbers(ids: VertexIds, size: number, some: ArrayLike<VertexId>): Int32Array {
  const numbers = new Int32Array(some.length);
  const isText = Array.isArray(ids);
  for (let at = 0; at < some.length; at++)
    numbers[at] = vertexNumber(ids, size, isText ? String(some[at]) : some[at]);
  return numbers;
}

/** The ids of both; all text if those of one are. */
export function uniteIds(left: SortedIds, right: SortedIds): SortedIds {
  const isText = Array.isArray(left) || Array.isArray(right);
  const [a, b] = [left, right].map((ids) =>
    isText && !Array.isArray(ids) ? Array.from(ids, String).sort() : ids,
  );
  const united = (isText ? [] : new Float64Array(a.length + b.length)) as VertexId[];
  let count = 0;
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    const id = j === b.length || (i < a.length && a[i] < b[j]) ? a[i] : b[j];
    if (i < a.length && a[i] === id) i++;
    if (j < b.length && b[j] === id) j++;
    united[count++] = id;
  }
  return united.slice(0, count) as SortedIds;
}

/** The same ids in the least memory. */
export function compactIds(ids: SortedIds): VertexIds {
  if (Array.isArray(ids)) return ids;
  const [least, greatest] = [ids[0], ids[ids.length - 1]];
  if (greatest - least === ids.length - 1) return least;
  return least >= -(2 ** 31) && greatest < 2 ** 31 ? new Int32Array(ids) : ids;
}
