import fc from 'fast-check';

/** A net from lines like "a: i > p q". A name that starts with "tau" is silent, and "a#2" has the label a. */
export function netOf(lines, initialMarking = { i: 1 }, finalMarking = { o: 1 }) {
  const [places, transitions, arcs] = [new Set(), [], []];
  for (const line of lines) {
    const [id, inputs, outputs] = line.split(/[:>]/).map((part) => part.trim());
    transitions.push({ id, label: id.startsWith('tau') ? null : id.split('#')[0] });
    for (const place of inputs.split(' ').filter(Boolean))
      arcs.push({ source: place, target: id, weight: 1 });
    for (const place of outputs.split(' ').filter(Boolean))
      arcs.push({ source: id, target: place, weight: 1 });
    for (const place of `${inputs} ${outputs}`.split(' ').filter(Boolean)) places.add(place);
  }
  return { places: [...places].map((id) => ({ id })), transitions, arcs, initialMarking, finalMarking };
}

/** Traces from words: "abc" is a, b, c. */
export const words = (...texts) => texts.map((text) => [...text]);

/**
 * Process trees of the class that the Inductive Miner is proved to rediscover: no silent step, no activity twice, and
 * no loop whose body can start and end with the same activity.
 */
export function rediscoverableTrees() {
  const { shape } = fc.letrec((tie) => ({
    shape: fc.oneof({ maxDepth: 3 }, fc.constant(null), {
      weight: 3,
      arbitrary: fc.tuple(
        fc.constantFrom('sequence', 'choice', 'parallel', 'loop'),
        fc.array(tie('shape'), { minLength: 2, maxLength: 3 }),
      ),
    }),
  }));
  return shape
    .map((root) => {
      let count = 0;
      const leaf = () => ({ operator: 'activity', label: `a${count++}` });
      const build = (node) => {
        if (!node) return leaf();
        const children = node[1].map(build);
        if (node[0] === 'loop') children[0] = { operator: 'sequence', children: [children[0], leaf()] };
        return { operator: node[0], children };
      };
      return { tree: build(root), size: count };
    })
    .filter(({ size }) => size <= 14)
    .map(({ tree }) => tree);
}
