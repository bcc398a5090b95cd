// Building Instance Graphs: Diamantini, Genga, Potena and van der Aalst, "Building instance graphs for highly
// variable processes" (2016), in the form of Iezzi's thesis "Building Instance Graphs on Spark" (2022).
//
// Idea: draw the graph of the trace that the model would have liked, from the causal relation; then insert
// the events that the model lacks, and delete the steps that the case skipped.
// Stopping rule: one repair for each deviation. Memory: the graph.
import type { Causality } from './causal-relation.js';

export type MoveKind = 'synchronous' | 'log' | 'model';

/** A visible move. Its position among them is its node's number. */
export interface Node {
  kind: MoveKind;
  /** The net's number for the label. Unused for a log move. */
  label: number;
}

export type StageKind = 'compliant' | 'insert' | 'delete';

/** Hears of the graph after each stage, and of the node that the stage repaired. */
export type StageListener = (kind: StageKind, node: number | null, successors: number[][]) => void;

/** The edges of the instance graph as a flat list of pairs of event positions, counted from 1, in order. */
export function buildInstanceGraph(nodes: Node[], causality: Causality, listener?: StageListener): number[] {
  const graph = compliantGraph(nodes, causality);
  listener?.('compliant', null, graph.successors);

  let previous = -1;
  let next = 0;
  nodes.forEach(({ kind }, node) => {
    if (kind === 'log') {
      while (next < nodes.length && (next < node || nodes[next].kind !== 'synchronous')) next++;
      insert(graph, nodes, node, previous, next);
      listener?.('insert', node, graph.successors);
    }
    if (kind !== 'model') previous = node;
  });

  nodes.forEach(({ kind }, node) => {
    if (kind !== 'model') return;
    graph.bypass(node);
    listener?.('delete', node, graph.successors);
  });

  let events = 0;
  const positions = nodes.map(({ kind }) => (kind === 'model' ? 0 : ++events));
  return transitiveReduction(graph.successors).map((node) => positions[node]);
}

/** Joins each node to the first later node that it causes, and to the last earlier node that causes it. */
function compliantGraph(nodes: Node[], { causes, effects }: Causality): Digraph {
  const graph = new Digraph(nodes.length);
  const nearest: number[] = new Array(causes.length).fill(-1);
  for (let node = 0; node < nodes.length; node++) {
    if (nodes[node].kind === 'log') continue;
    let last = -1;
    for (const cause of causes[nodes[node].label]) last = Math.max(last, nearest[cause]);
    if (last >= 0) graph.join(last, node);
    nearest[nodes[node].label] = node;
  }
  nearest.fill(nodes.length);
  for (let node = nodes.length - 1; node >= 0; node--) {
    if (nodes[node].kind === 'log') continue;
    let first = nodes.length;
    for (const effect of effects[nodes[node].label]) first = Math.min(first, nearest[effect]);
    if (first < nodes.length) graph.join(node, first);
    nearest[nodes[node].label] = node;
  }
  return graph;
}

/** `previous` is the event before `node`, or -1; `next` the first synchronous move after it, if there is one. */
function insert(graph: Digraph, nodes: Node[], node: number, previous: number, next: number): void {
  if (previous < 0) {
    nodes.forEach(({ kind }, other) => {
      if (kind !== 'log' && graph.predecessors[other].length === 0) graph.join(node, other);
    });
    return;
  }
  const sources =
    next < nodes.length && graph.reaches(previous, next) ? [...graph.predecessors[next]] : [previous];
  for (const source of sources) {
    for (const target of [...graph.successors[source]]) {
      graph.part(source, target);
      graph.join(node, target);
    }
    graph.join(source, node);
  }
}

/** Every edge must lead to a greater node. Gives the edges that no longer path implies, as a flat list. */
function transitiveReduction(successors: number[][]): number[] {
  const edges: number[] = [];
  const reachedFrom: number[] = new Array(successors.length).fill(-1);
  successors.forEach((targets, node) => {
    if (targets.length > 1) targets.sort((a, b) => a - b);
    const farthest = targets[targets.length - 1];
    for (const target of targets) {
      if (reachedFrom[target] === node) continue;
      edges.push(node, target);
      if (target === farthest) break;
      for (const pending = [target]; pending.length > 0;) {
        for (const beyond of successors[pending.pop()!]) {
          if (beyond > farthest || reachedFrom[beyond] === node) continue;
          reachedFrom[beyond] = node;
          pending.push(beyond);
        }
      }
    }
  });
  return edges;
}

class Digraph {
  readonly successors: number[][] = [];
  readonly predecessors: number[][] = [];
  private readonly seenIn: number[];
  private searches = 0;

  constructor(size: number) {
    for (let node = 0; node < size; node++) {
      this.successors.push([]);
      this.predecessors.push([]);
    }
    this.seenIn = new Array(size).fill(0);
  }

  join(from: number, to: number): void {
    if (this.successors[from].includes(to)) return;
    this.successors[from].push(to);
    this.predecessors[to].push(from);
  }

  part(from: number, to: number): void {
    remove(this.successors[from], to);
    remove(this.predecessors[to], from);
  }

  /** Takes a node out, and joins its predecessors to its successors. */
  bypass(node: number): void {
    const before = this.predecessors[node];
    const after = this.successors[node];
    for (const from of before) remove(this.successors[from], node);
    for (const to of after) remove(this.predecessors[to], node);
    for (const from of before) for (const to of after) this.join(from, to);
    before.length = after.length = 0;
  }

  /** Looks only at nodes before `goal`, since no later one leads back to it. */
  reaches(start: number, goal: number): boolean {
    const search = ++this.searches;
    for (const pending = [start]; pending.length > 0;) {
      for (const node of this.successors[pending.pop()!]) {
        if (node === goal) return true;
        if (this.seenIn[node] === search || node > goal) continue;
        this.seenIn[node] = search;
        pending.push(node);
      }
    }
    return false;
  }
}

function remove(list: number[], item: number): void {
  list[list.indexOf(item)] = list[list.length - 1];
  list.pop();
}
