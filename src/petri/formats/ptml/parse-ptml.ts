// Reads PTML, the process trees of ProM and pm4py: a list of nodes, and a <parentsNode> for each child in its order.
import type { ProcessTree } from '../../../discovery/process-tree.js';
import { quoted } from '../../../input/input-error.js';
import { childrenNamed, type XmlElement } from '../../../input/xml-tree.js';
import { chooseModel } from '../choose-model.js';

/** A node may have several parents, so a small file can stand for a huge tree. */
const LIMITS = { nodes: 200_000, depth: 1000 };
const SILENT: ProcessTree = { operator: 'silent' };

type Combine = (children: ProcessTree[]) => ProcessTree | undefined;

const choice = (children: ProcessTree[]): ProcessTree => ({ operator: 'choice', children });
/** The children are the body, the way back, and the way out. */
const loop: Combine = ([body, back = SILENT, out = SILENT, ...more]) =>
  more.length > 0
    ? undefined
    : { operator: 'sequence', children: [{ operator: 'loop', children: [body, back] }, out] };
/** One or more of the children at once: the first that is taken, beside any of the later ones. */
const oneOrMore: Combine = (children) =>
  choice(
    children.map((first, at) => ({
      operator: 'parallel',
      children: [first, ...children.slice(at + 1).map((later) => choice([later, SILENT]))],
    })),
  );

/** A deferred choice, `def`, differs from `xor` only in who decides. */
const OPERATORS = new Map<string, Combine>([
  ['sequence', (children) => ({ operator: 'sequence', children })],
  ['and', (children) => ({ operator: 'parallel', children })],
  ['xor', choice],
  ['def', choice],
  ['or', oneOrMore],
  ['xorloop', loop],
  ['defloop', loop],
]);

export function parsePtml(root: XmlElement, wanted?: string): ProcessTree {
  const trees = childrenNamed(root, 'processTree');
  if (trees.length === 0) throw new Error('it holds no <processTree>. Export the tree again.');
  const tree = chooseModel(trees, 'trees', wanted, ({ attributes }) => [attributes.id, attributes.name]);
  const nodes = new Map<string | undefined, XmlElement>();
  const childIds = new Map<string | undefined, (string | undefined)[]>();
  for (const element of tree.children) {
    const { id, name, sourceId, targetId } = element.attributes;
    const twin = nodes.get(id);
    if (element.name === 'parentsNode')
      (childIds.get(sourceId) ?? childIds.set(sourceId, []).get(sourceId)!).push(targetId);
    else if (twin && (twin.name !== element.name || twin.attributes.name !== name))
      throw new Error(`two different nodes have the id ${quoted(id!)}. Give each an id of its own.`);
    else if (id !== undefined) nodes.set(id, element);
  }
  const missing = [tree.attributes.root, ...childIds.keys(), ...[...childIds.values()].flat()].filter(
    (id) => !nodes.has(id),
  );
  if (missing.length > 0)
    throw new Error(
      `its root or a <parentsNode> names ${quoted(missing[0] ?? '')}, which is no node. Export the tree again.`,
    );

  let size = 0;
  const read = (id: string | undefined, depth: number): ProcessTree => {
    const { name: kind, attributes } = nodes.get(id)!;
    const node = `the <${kind}> ${quoted(attributes.name || id!)}`;
    if (depth > LIMITS.depth)
      throw new Error(`${node} is its own ancestor, or deeper than the limit of ${LIMITS.depth}.`);
    const before = size++;
    const children = (childIds.get(id) ?? []).map((child) => read(child, depth + 1));
    if (kind.toLowerCase() === 'or') size += (size - before) * (children.length - 1);
    if (size > LIMITS.nodes)
      throw new Error(`its tree unfolds to more than ${LIMITS.nodes.toLocaleString('en')} nodes.`);
    if (/^(manual|automatic)Task$/i.test(kind) && children.length === 0)
      return /^manual/i.test(kind) ? { operator: 'activity', label: attributes.name ?? id! } : SILENT;
    const combined = children.length > 0 && OPERATORS.get(kind.toLowerCase())?.(children);
    if (combined) return combined;
    throw new Error(
      `${node}, with ${children.length} children, has no faithful Petri net. ` +
        'Use tasks, and sequence, xor, and, or and xorLoop (body, way back, way out) with children.',
    );
  };
  return read(tree.attributes.root, 0);
}
