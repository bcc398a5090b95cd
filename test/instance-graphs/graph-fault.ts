/** What keeps a graph from being forward and transitively reduced, if anything. */
export function graphFault({ nodes, edges }) {
  const before = nodes.map(() => 0n);
  for (const [from, to] of [...edges].sort((a, b) => a[1] - b[1] || b[0] - a[0])) {
    if (!(from >= 1 && from < to && to <= nodes.length)) return `${from} → ${to} is not forward`;
    if (before[to - 1] & (1n << BigInt(from))) return `${from} → ${to} is implied`;
    before[to - 1] |= before[from - 1] | (1n << BigInt(from));
  }
  return undefined;
}
