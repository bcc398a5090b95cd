/** A net in BPMN's notation: tasks, and gateways where it splits and joins. */
import type { Diagram, DiagramNode } from '../../src/petri/formats/bpmn/net-to-diagram.js';
import { arrow, canvas, centredLines, roomOf } from './parts/canvas.js';
import { actionable, add, group, paragraph, rectangle, type Mark } from './parts/dom.js';
import { count } from './parts/format.js';
import { layOutToFit, type Node } from './parts/graph-layout.js';
import { legend } from './parts/legend.js';
import { widestText, wrapName } from './parts/text.js';
import type { View } from './view.js';

export interface BpmnSelection {
  /** The task, event or gateway whose flows are lit, by its position from the start event, which is 0. */
  node: number | null;
}

const words = {
  start: 'start',
  end: 'end',
  exclusive: 'exclusive gateway: one branch',
  parallel: 'parallel gateway: all branches',
};
type Sign = keyof typeof words;
const radius = 14;

export function describeDiagram({ nodes }: Diagram): string {
  const tasks = nodes.filter(({ kind }) => kind === 'task').length;
  return `BPMN model: ${count(tasks, 'task')}, ${count(nodes.length - tasks - 2, 'gateway')}`;
}

const bpmn: View<Diagram, BpmnSelection> = (element, state, events) => {
  const { nodes, flows, caveat = '' } = state.data;
  const chosen = state.selection.node;
  const description = describeDiagram(state.data);
  paragraph(element, 'headline', description);
  const shapes = nodes.map(shapeOf);
  const layout = layOutToFit({ nodes: shapes, edges: flows, direction: 'LR', gaps: [16, 20] }, roomOf(state));
  const content = canvas(element, state, { ...layout, description, focus: layout.nodes[chosen ?? 0] });
  flows.forEach(({ from, to }, at) => {
    const isLit = from === chosen || to === chosen;
    arrow(content, layout.edges[at], isLit ? 'accent' : '', isLit ? 2.2 : 1.3);
  });
  nodes.forEach(({ kind, label }, index) => {
    const { width, height, lines } = shapes[index];
    const node = group(content, ...layout.nodes[index]);
    const style = index === chosen ? 'shape accent' : 'shape';
    if (kind === 'task') rectangle(node, -width / 2, -height / 2, width, height, style).attr('rx', 8);
    else drawSign(node, kind, radius, style);
    centredLines(node, lines, 'small');
    actionable(node, {
      key: String(index),
      description: kind === 'task' ? label! : words[kind],
      pressed: index === chosen,
      run: () => events.select({ node: index === chosen ? null : index }),
    });
  });
  const used = (Object.keys(words) as Sign[]).filter((sign) => nodes.some(({ kind }) => kind === sign));
  legend(
    element,
    state.width,
    used.map((sign) => ({ text: words[sign], draw: (sample) => drawSign(sample, sign, 9, 'shape') })),
  );
  paragraph(element, 'note', caveat);
};
export default bpmn;

function shapeOf({ kind, label = '' }: DiagramNode): Node & { lines: string[] } {
  if (kind !== 'task') return { lines: [], width: 2 * radius, height: 2 * radius, round: true };
  const lines = wrapName(label, 84, 3, 11);
  return {
    lines,
    width: Math.max(44, widestText(lines, 11) + 14),
    height: Math.max(34, lines.length * 13 + 12),
  };
}

function drawSign(at: Mark, kind: Sign, r: number, style: string): void {
  if (kind === 'start' || kind === 'end') {
    const circle = add(at, 'circle', { r: r - 1, class: style });
    if (kind === 'end') circle.attr('style', 'stroke-width:4px');
    return;
  }
  // A little larger than the circle at which its arrows stop.
  const [tip, arm] = [r + 2, Math.round(r * (kind === 'parallel' ? 0.55 : 0.36))];
  add(at, 'path', { d: `M0,${-tip}L${tip},0L0,${tip}L${-tip},0Z`, class: style });
  const cross = `M${-arm},${-arm}L${arm},${arm}M${-arm},${arm}L${arm},${-arm}`;
  add(at, 'path', { d: kind === 'parallel' ? `M${-arm},0H${arm}M0,${-arm}V${arm}` : cross, class: 'ring' });
}
