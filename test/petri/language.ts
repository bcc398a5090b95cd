import { reachabilityGraph } from 'flintlab';

/** The net's complete traces of up to `longest` events, sorted, with their labels joined. */
export async function language(net, longest = 6) {
  const { markings, edges, complete } = await reachabilityGraph(net);
  if (!complete) throw new Error('The net has too many markings.');
  const key = (marking) => String(Object.entries(marking).sort());
  const final = markings.findIndex((marking) => key(marking) === key(net.finalMarking));
  const leaving = markings.map(() => []);
  for (const edge of edges) leaving[edge.from].push(edge);
  const traces = [];
  const walk = (states, trace) => {
    const next = new Map();
    for (const state of states)
      for (const { to, label } of leaving[state])
        if (label === null) states.add(to);
        else next.set(label, (next.get(label) ?? new Set()).add(to));
    if (states.has(final)) traces.push(trace.join(''));
    if (trace.length < longest) for (const [label, after] of next) walk(after, [...trace, label]);
  };
  walk(new Set([0]), []);
  return traces.sort();
}
