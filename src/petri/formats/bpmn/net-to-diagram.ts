// A net as a BPMN diagram: a place with a choice is an exclusive gateway, and a transition with several places on one
// side has a parallel gateway there.
import { netToTree, treeToNet } from '../../../discovery/process-tree.js';
import { quoted } from '../../../input/input-error.js';
import { indexNet, requireMarkings } from '../../indexed-net.js';
import { NetBuilder } from '../../net-builder.js';
import type { PetriNet } from '../../petri-net.js';
import { isSurelySound } from '../../soundness.js';

export interface DiagramNode {
  kind: 'start' | 'end' | 'task' | 'exclusive' | 'parallel';
  /** Of a task. */
  label?: string;
}

export interface Diagram {
  /** The start is the first. */
  nodes: DiagramNode[];
  flows: { from: number; to: number }[];
  /** How the diagram may differ from the net. */
  caveat?: string;
}

interface Node extends DiagramNode {
  /** The place or transition that it stands for, for messages. */
  name: string;
  before: Node[];
  after: Node[];
}

const CAVEAT =
  'This BPMN model is not known to be sound. A gateway chooses without looking ahead, so a case may get stuck where ' +
  'the net would not; and a case that leaves tokens behind in the net may simply end here.';

export async function netToDiagram(given: PetriNet): Promise<Diagram> {
  // A block-structured net may make one choice in several places, as Alpha's nets do. Its tree makes it in one.
  const tree = netToTree(given);
  const nodes = withoutIdleGateways(nodesOf(tree ? treeToNet(tree) : given));
  const numbers = new Map(nodes.map((node, at) => [node, at]));
  const diagram = {
    nodes: nodes.map(({ kind, label }) => (kind === 'task' ? { kind, label } : { kind })),
    flows: nodes.flatMap(({ after }, from) => after.map((node) => ({ from, to: numbers.get(node)! }))),
  };
  return tree || (await isSurelySound(diagramToNet(diagram))) ? diagram : { ...diagram, caveat: CAVEAT };
}

function refuse(problem: string): never {
  throw new Error(
    `This net has no faithful BPMN model: ${problem}. Keep it as a net, or mine one with inductiveMiner or splitMiner.`,
  );
}

function nodesOf(net: PetriNet): Node[] {
  const indexed = indexNet(net);
  const final = requireMarkings(indexed, 'BPMN');
  const { placeIds, transitionIds, labels, inputs, outputs, initial } = indexed;
  const marked = (tokens: Int32Array) => {
    const places = Int32Array.from(tokens.keys()).filter((place) => tokens[place] > 0);
    return { places, weights: places.map((place) => tokens[place]) };
  };
  const none = marked(new Int32Array(0));
  const steps = [
    { kind: 'start' as const, name: 'the initial marking', taken: none, given: marked(initial) },
    ...labels.map((label, at) => ({
      ...(label === null ? { kind: 'parallel' as const } : { kind: 'task' as const, label }),
      name: `the transition ${quoted(label ?? transitionIds[at])}`,
      taken: inputs[at],
      given: outputs[at],
    })),
    { kind: 'end' as const, name: 'the final marking', taken: marked(final), given: none },
  ];

  const all: Node[] = [];
  const add = (node: DiagramNode, name: string, before: Node[] = []) => {
    const added = all[all.push({ ...node, name, before: [], after: [] }) - 1];
    for (const earlier of before) link(earlier, added);
    return added;
  };
  const places = placeIds.map((id, at) =>
    add({ kind: 'exclusive' }, `the place ${quoted(net.places[at].name ?? id)}`),
  );
  // Transitions that need the same places wait for them together, and only then is one of them chosen.
  const choices = new Map<string, Node>();
  const made = steps.map(({ name, taken, given, ...node }) => {
    if ([...taken.weights, ...given.weights].some((weight) => weight > 1))
      refuse(`${name} has several tokens in one place`);
    const key = taken.places.toSorted().join();
    if (key && !choices.has(key)) {
      const join = add(
        { kind: 'parallel' },
        name,
        Array.from(taken.places, (place) => places[place]),
      );
      choices.set(key, add({ kind: 'exclusive' }, name, [join]));
    }
    const step = add(node, name, key ? [choices.get(key)!] : []);
    if (node.kind === 'end') return step;
    const split = add({ kind: 'parallel' }, name, [step]);
    for (const place of given.places) link(split, places[place]);
    return step;
  });

  const [started, ended] = [reach(made[0], 'after'), reach(made[made.length - 1], 'before')];
  const stray = [...made.slice(1, -1), ...all].find((node) => !started.has(node) || !ended.has(node));
  if (stray) refuse(`${stray.name} lies on no path from the initial marking to the final one`);
  return [...started];
}

function link(from: Node, to: Node): void {
  from.after.push(to);
  to.before.push(from);
}

function reach(root: Node, side: 'before' | 'after'): Set<Node> {
  const found = new Set([root]);
  for (const node of found) for (const next of node[side]) found.add(next);
  return found;
}

/** Leaves out gateways that neither split nor join, and makes two of one that does both, as BPMN's style asks. */
function withoutIdleGateways(nodes: Node[]): Node[] {
  const swap = (list: Node[], old: Node, replacement: Node) => (list[list.indexOf(old)] = replacement);
  return nodes.flatMap((node) => {
    const { kind, before, after } = node;
    if ((kind !== 'exclusive' && kind !== 'parallel') || before.length > 1 !== after.length > 1)
      return [node];
    if (before.length === 1) {
      swap(before[0].after, node, after[0]);
      swap(after[0].before, node, before[0]);
      return [];
    }
    const split: Node = { ...node, before: [node] };
    for (const next of after) swap(next.before, node, split);
    node.after = [split];
    return [node, split];
  });
}

/** What a diagram does, with a place for each flow. */
function diagramToNet({ nodes, flows }: Diagram): PetriNet {
  const net = new NetBuilder({ keepsDeadlocks: true });
  const sides = nodes.map(({ kind }) => ({
    inputs: kind === 'start' ? [net.source] : ([] as number[]),
    outputs: kind === 'end' ? [net.sink] : ([] as number[]),
  }));
  for (const { from, to } of flows) {
    const place = net.place();
    sides[from].outputs.push(place);
    sides[to].inputs.push(place);
  }
  sides.forEach(({ inputs, outputs }, at) => {
    if (nodes[at].kind !== 'exclusive') net.transition(null, inputs, outputs);
    else for (const input of inputs) for (const output of outputs) net.transition(null, [input], [output]);
  });
  return net.build();
}
