// The .g format of the BIG tools: XP, then "v POSITION ACTIVITY" lines, "e FROM TO LABEL" lines and a blank line.
import { isUtf8 } from 'node:buffer';
import { type TextOptions, wholeLines } from '../engine/files/whole-lines.js';
import { NOT_UTF8 } from '../input/encoding.js';
import { inputError, quoted } from '../input/input-error.js';
import { requireSession } from '../input/require-session.js';
import type { SparkSession } from '../session.js';
import type { InstanceGraph } from './instance-graph.js';

/** A graph as a .g file holds it: the format has no case ids. */
export interface StoredGraph extends InstanceGraph {
  /** Present only for a case whose alignment was not finished, and which so has no edges. */
  status?: 'timeout' | 'limit';
}

/** A name that would not survive as the rest of a line is written as a JSON string. */
export function gLabel(name: string): string {
  return /^$|^[\s"]|\s$|[\p{Cc}\p{Cs}]/u.test(name) ? JSON.stringify(name) : name;
}

/** `labels` are by activity, from `gLabel`. `edges` is a flat list of positions. */
export function gBlock(
  labels: string[],
  trace: Int32Array,
  edges: ArrayLike<number>,
  status: string,
): string {
  let text = status === 'optimal' ? 'XP\n' : `XP\n% not aligned: ${status}\n`;
  for (let at = 0; at < trace.length; at++) text += `v ${at + 1} ${labels[trace[at]]}\n`;
  for (let at = 0; at < edges.length; at += 2) {
    text += `e ${edges[at]} ${edges[at + 1]} ${labels[trace[edges[at] - 1]]}__${labels[trace[edges[at + 1] - 1]]}\n`;
  }
  return `${text}\n`;
}

/** Reads the graphs of a .g file, plain or compressed, in order. */
export async function readInstanceGraphs(
  spark: SparkSession,
  path: string,
  options: TextOptions = {},
): Promise<StoredGraph[]> {
  requireSession(spark, 'readInstanceGraphs');
  const graphs: StoredGraph[] = [];
  if ((await spark.sparkContext.openFile(path)).size === 0) return graphs;
  const names = new Map<string, string>();
  let line = 0;
  const readLine = (text: string) => {
    const bad = (cause: string) => inputError(path, `line ${line}, ${quoted(text)}, ${cause}`);
    if (text === 'XP' || text === 'XN') return void graphs.push({ nodes: [], edges: [] });
    const graph = graphs.at(-1);
    const status = /^% not aligned: (timeout|limit)$/.exec(text)?.[1];
    if (graph && status) graph.status = status as StoredGraph['status'];
    if (text === '' || text[0] === '%') return;
    if (!graph) throw bad('comes before any XP line. A .g file starts each graph with XP.');
    const [, position, label] = /^v\s+(\d+)\s+(.+)$/s.exec(text) ?? [];
    if (position) {
      if (Number(position) !== graph.nodes.length + 1)
        throw bad(`must be node ${graph.nodes.length + 1} of its graph.`);
      // Copied, so that a name does not keep the whole piece of the file alive.
      if (!names.has(label)) names.set(label, unquoted(Buffer.from(label).toString()));
      return void graph.nodes.push(names.get(label)!);
    }
    const edge = /^[ed]\s+(\d+)\s+(\d+)(\s|$)/.exec(text)?.slice(1, 3).map(Number);
    if (!edge) throw bad('is none of XP, "v POSITION ACTIVITY" and "e FROM TO LABEL". Mend it or remove it.');
    if (edge.some((end) => end < 1 || end > graph.nodes.length))
      throw bad('names a node that its graph does not have.');
    graph.edges.push([edge[0], edge[1]]);
  };
  for await (const piece of wholeLines(spark.sparkContext, path, options)) {
    const isValid = isUtf8(piece);
    for (const text of piece
      .toString()
      .split(/\r\n|\r|\n/)
      .slice(0, -1)) {
      line++;
      if (!isValid && text.includes('\ufffd')) throw inputError(path, `line ${line} ${NOT_UTF8}`);
      readLine(text.trim());
    }
  }
  for (const { edges } of graphs) edges.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return graphs;
}

function unquoted(label: string): string {
  try {
    return label[0] === '"' ? JSON.parse(label) : label;
  } catch {
    return label;
  }
}
