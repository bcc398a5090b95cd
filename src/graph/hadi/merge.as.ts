// AssemblyScript: one round of HADI over a range of vertices, 16 bytes of a counter at a time.
//
// Every vertex has a slot in each of two arrays. Its state byte says which slot holds its counter (bit 0)
// and whether that changed in the last round (bit 1). A round writes only to the other slot and to the next
// state, so threads need no locks, an unchanged counter is never copied, and a round can be run again.

const HYPERLOGLOG = 0;
const FLAJOLET_MARTIN = 1;
const SIDE: u8 = 1;
const CHANGED: u8 = 2;

/** How many counters are fetched ahead at a time. */
const READ_AHEAD: usize = 64;

/**
 * Unites the changed neighbours' counters into each vertex's own, and gives how many it united. `offsets` and
 * `targets` are where those of the vertex `from` lie.
 */
export function merge(
  kind: i32,
  bytes: usize,
  from: usize,
  to: usize,
  offsets: usize,
  targets: usize,
  inbox: usize,
  states: usize,
  nextStates: usize,
  counters: usize,
  sideGap: usize,
): u32 {
  targets -= 4 * load<u32>(offsets);
  offsets -= 4 * from;
  forgetChanges(states + from, nextStates + from, to - from);

  // List the edges to changed counters, with the address of each. The branch beats arithmetic on `end`,
  // which makes every load wait for the one before it.
  let end = inbox;
  for (let edge = load<u32>(offsets + 4 * from), last = load<u32>(offsets + 4 * to); edge < last; edge++) {
    const neighbour: usize = load<u32>(targets + 4 * edge);
    const state: usize = load<u8>(states + neighbour);
    if (!(state & CHANGED)) continue;
    store<u32>(end, edge);
    store<u32>(end, counters + neighbour * bytes + (state & SIDE) * sideGap, 4);
    end += 8;
  }

  let fetched = inbox;
  let vertex = from;
  for (let message = inbox; message < end;) {
    while (load<u32>(offsets + 4 * vertex, 4) <= load<u32>(message)) vertex++;
    const nextEdge = load<u32>(offsets + 4 * vertex, 4);
    const side = load<u8>(states + vertex) & SIDE;
    const fresh = counters + vertex * bytes + (side ^ SIDE) * sideGap;
    let own = counters + vertex * bytes + side * sideGap;
    let changed = false;
    do {
      if (message + 32 > fetched && fetched < end) fetched = fetchAhead(fetched, end);
      // Four neighbours at a time: their loads overlap, and the result is written a quarter as often.
      const a: usize = load<u32>(message, 4);
      const hasB = u32(message + 8 < end) & u32(load<u32>(message, 8) < nextEdge);
      const hasC = u32(message + 16 < end) & u32(load<u32>(message, 16) < nextEdge);
      const hasD = u32(message + 24 < end) & u32(load<u32>(message, 24) < nextEdge);
      const b: usize = load<u32>(message + 8 * hasB, 4);
      const c: usize = load<u32>(message + 16 * hasC, 4);
      const d: usize = load<u32>(message + 24 * hasD, 4);
      changed = bool(u32(changed) | u32(inline.always(unite(kind, bytes, fresh, own, a, b, c, d))));
      own = fresh;
      message += 8 * (1 + hasB + hasC + hasD);
    } while (u32(message < end) & u32(load<u32>(message) < nextEdge));
    if (changed) store<u8>(nextStates + vertex, (side ^ SIDE) | CHANGED);
  }
  return <u32>(end - inbox) / 8;
}

/** From position `from` on, lists the vertices that changed, with their counters' sums. Gives the list's end. */
export function measure(
  kind: i32,
  bytes: usize,
  from: usize,
  to: usize,
  states: usize,
  counters: usize,
  sideGap: usize,
  changes: usize,
  totals: usize,
  zeros: usize,
): usize {
  let written = from;
  for (let vertex = from; vertex < to; vertex++) {
    const state: usize = load<u8>(states + vertex);
    if (!(state & CHANGED)) continue;
    const counter = counters + vertex * bytes + (state & SIDE) * sideGap;
    store<u32>(changes + 4 * written, vertex);
    if (kind == HYPERLOGLOG) sumRegisters(counter, bytes, totals + 8 * written, zeros + 4 * written);
    else store<f64>(totals + 8 * written, countBits(counter, bytes, kind == FLAJOLET_MARTIN));
    written++;
  }
  return written;
}

/** Unites the memory's second counter into its first, and says whether that changed it. */
export function unitePair(kind: i32, bytes: usize): bool {
  return inline.always(unite(kind, bytes, 0, 0, bytes, bytes, bytes, bytes));
}

function forgetChanges(states: usize, nextStates: usize, count: usize): void {
  let at: usize = 0;
  for (; at + 16 <= count; at += 16)
    v128.store(nextStates + at, v128.and(v128.load(states + at), i8x16.splat(SIDE)));
  for (; at < count; at++) store<u8>(nextStates + at, load<u8>(states + at) & SIDE);
}

/** Keeps the loads in `fetchAhead` from being optimised away. */
export let fetchedBits: u32 = 0;

/** Wasm cannot prefetch, but plain loads that nothing waits for miss the cache side by side all the same. */
function fetchAhead(from: usize, end: usize): usize {
  const to = min(end, from + 8 * READ_AHEAD);
  let bits: u32 = 0;
  for (let message = from; message < to; message += 8) bits ^= load<u32>(load<u32>(message, 4));
  fetchedBits ^= bits;
  return to;
}

/** Writes the union of five counters to `out`, and says whether it differs from `own`. */
function unite(
  kind: i32,
  bytes: usize,
  out: usize,
  own: usize,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
): bool {
  let difference = i32x4.splat(0);
  if (kind == HYPERLOGLOG) {
    for (let at: usize = 0; at < bytes; at += 16) {
      const before = v128.load(own + at);
      const ab = i8x16.max_u(v128.load(a + at), v128.load(b + at));
      const cd = i8x16.max_u(v128.load(c + at), v128.load(d + at));
      const after = i8x16.max_u(before, i8x16.max_u(ab, cd));
      difference = v128.or(difference, v128.xor(before, after));
      v128.store(out + at, after);
    }
  } else {
    for (let at: usize = 0; at < bytes; at += 16) {
      const before = v128.load(own + at);
      const ab = v128.or(v128.load(a + at), v128.load(b + at));
      const cd = v128.or(v128.load(c + at), v128.load(d + at));
      const after = v128.or(before, v128.or(ab, cd));
      difference = v128.or(difference, v128.xor(before, after));
      v128.store(out + at, after);
    }
  }
  return v128.any_true(difference);
}

/** Stores the exact sum of 2^-register, and the number of zero registers. Registers are below 32. */
function sumRegisters(counter: usize, bytes: usize, total: usize, zeros: usize): void {
  const none = i32x4.splat(0);
  const eight = i8x16.splat(8);
  // Looking a register up here gives 2^(7 - register) for eight values, and 0 for any other.
  const powers = i8x16(-128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0);
  let sum: u64 = 0;
  let zeroCount: u32 = 0;
  // In stretches short enough that no lane overflows.
  for (let start: usize = 0; start < bytes; start += 512) {
    let zeroLanes = none;
    let first = none;
    let second = none;
    let third = none;
    let fourth = none;
    for (let at = counter + start, end = counter + min(bytes, start + 512); at < end; at += 16) {
      let registers = v128.load(at);
      zeroLanes = i8x16.sub(zeroLanes, i8x16.eq(registers, none));
      first = addPairs(first, i8x16.swizzle(powers, registers));
      registers = i8x16.sub(registers, eight);
      second = addPairs(second, i8x16.swizzle(powers, registers));
      registers = i8x16.sub(registers, eight);
      third = addPairs(third, i8x16.swizzle(powers, registers));
      fourth = addPairs(fourth, i8x16.swizzle(powers, i8x16.sub(registers, eight)));
    }
    const high = i32x4.add(i32x4.dot_i16x8_s(first, i16x8.splat(256)), i32x4.extadd_pairwise_i16x8_s(second));
    const low = i32x4.add(i32x4.dot_i16x8_s(third, i16x8.splat(256)), i32x4.extadd_pairwise_i16x8_s(fourth));
    zeroCount += sumWideLanes(i32x4.extadd_pairwise_i16x8_s(addPairs(none, zeroLanes)));
    sum += ((<u64>sumWideLanes(high)) << 16) + <u64>sumWideLanes(low);
  }
  store<f64>(total, <f64>(<i64>sum) / 2147483648.0);
  store<u32>(zeros, zeroCount);
}

/** The number of set bits, or only of those below each 32-bit mask's lowest zero. */
function countBits(counter: usize, bytes: usize, belowLowestZero: bool): f64 {
  let lanes = i32x4.splat(0);
  for (let at = counter; at < counter + bytes; at += 16) {
    let bits = v128.load(at);
    if (belowLowestZero) bits = v128.andnot(bits, i32x4.add(bits, i32x4.splat(1)));
    const counts = i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(bits));
    lanes = i32x4.add(lanes, i32x4.extadd_pairwise_i16x8_u(counts));
  }
  return <f64>sumWideLanes(lanes);
}

function addPairs(sums: v128, bytes: v128): v128 {
  return i16x8.add(sums, i16x8.extadd_pairwise_i8x16_u(bytes));
}

function sumWideLanes(lanes: v128): u32 {
  const halves = i32x4.add(lanes, i32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return i32x4.extract_lane(i32x4.add(halves, i32x4.shuffle(halves, halves, 1, 0, 3, 2)), 0);
}
