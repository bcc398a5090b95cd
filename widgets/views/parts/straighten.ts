/**
 * Positions the items of a layered drawing across its layers, keeping their order.
 *
 * Each sweep moves a layer as near to its neighbours as its spacing allows, which is an isotonic regression.
 * The first sweeps shorten squared distances, and so pack the drawing and centre forks. Later ones weigh each
 * link by the inverse of its length, which pulls nearly straight links straight.
 */

export interface Item {
  /** Its extent across the layer, with the space around it. */
  size: number;
  position: number;
  links: [other: Item, weight: number][];
}

const sweeps = 240;

export function straighten(layers: Item[][]): void {
  for (const layer of layers) settle(layer, () => [0, 1]);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    const tolerance = 400 * 0.9 ** Math.max(0, sweep - sweeps / 2) + 0.02;
    const pull = ({ links, position }: Item): [number, number] => {
      let [total, weights] = [position * 1e-9, 1e-9];
      for (const [other, strength] of links) {
        const weight = strength / Math.max(tolerance, Math.abs(other.position - position));
        total += weight * other.position;
        weights += weight;
      }
      return [total / weights, weights];
    };
    for (const layer of sweep % 2 ? [...layers].reverse() : layers) settle(layer, pull);
  }
}

/** Pools neighbours that would overlap at their wanted positions, and moves each pool as one. */
function settle(layer: Item[], pull: (item: Item) => [wanted: number, weight: number]): void {
  const offsets: number[] = [];
  const pools: { first: number; base: number; weight: number }[] = [];
  layer.forEach((item, index) => {
    offsets.push(index === 0 ? 0 : offsets[index - 1] + (layer[index - 1].size + item.size) / 2);
    const [wanted, weight] = pull(item);
    let pool = { first: index, base: wanted - offsets[index], weight };
    while (pools.length > 0 && pools.at(-1)!.base > pool.base) {
      const before = pools.pop()!;
      const both = before.weight + pool.weight;
      pool = {
        first: before.first,
        base: (before.base * before.weight + pool.base * pool.weight) / both,
        weight: both,
      };
    }
    pools.push(pool);
  });
  pools.forEach(({ first, base }, pool) => {
    for (let index = first; index < (pools[pool + 1]?.first ?? layer.length); index++)
      layer[index].position = base + offsets[index];
  });
}

/** The paths between forks and joins, each with both of its ends. */
function unbranchedPaths(layers: Item[][]): Item[][] {
  const layerOf = new Map(layers.flatMap((layer, index) => layer.map((item) => [item, index] as const)));
  const onward = (item: Item) =>
    item.links.map(([other]) => other).filter((other) => layerOf.get(other)! > layerOf.get(item)!);
  const passes = (item: Item) => item.links.length === 2 && onward(item).length === 1;
  return layers
    .flat()
    .filter((item) => !passes(item))
    .flatMap((start) =>
      onward(start).map((next) => {
        const path = [start, next];
        while (passes(path.at(-1)!)) path.push(...onward(path.at(-1)!));
        return path;
      }),
    );
}

/** Takes the steps out of paths: each runs level for as long as its neighbours leave it room. */
export function level(layers: Item[][]): void {
  const paths = unbranchedPaths(layers);
  const around = new Map(
    layers.flatMap((layer) => layer.map((item, i) => [item, [layer[i - 1], layer[i + 1]]] as const)),
  );
  const room = (item: Item) => {
    const [above, below] = around.get(item)!;
    return [
      above ? above.position + (above.size + item.size) / 2 : -Infinity,
      below ? below.position - (below.size + item.size) / 2 : Infinity,
    ];
  };
  // An outer path that moves makes room for the next one in.
  for (let pass = 0; pass < 24; pass++) {
    for (const path of paths) {
      for (let first = 1, end = 1; first < path.length - 1; first = end) {
        let [low, high] = room(path[end++]);
        for (; end < path.length - 1; end++) {
          const [from, to] = room(path[end]);
          if (from > high + 0.01 || to < low - 0.01) break;
          [low, high] = [Math.max(low, from), Math.min(high, to)];
        }
        // In line with one of its ends if that is possible, which saves a bend.
        const ends = [path[first - 1].position, path[end].position];
        const wanted = ends.find((at) => at >= low - 0.01 && at <= high + 0.01) ?? ends[0];
        for (const item of path.slice(first, end)) item.position = Math.max(low, Math.min(high, wanted));
      }
    }
  }
}
