/** The instance graph of a case, stepped through its repairs. Nodes keep their places throughout. */
import { arrow, arrowKey, canvas, centredLines, roomOf } from './parts/canvas.js';
import { stepper, toolbar } from './parts/controls.js';
import { group, label, paragraph, rectangle, status, tooltip } from './parts/dom.js';
import { count } from './parts/format.js';
import { layOutToFit } from './parts/graph-layout.js';
import { legend, swatch } from './parts/legend.js';
import { widestText, wrapName } from './parts/text.js';
import type { View } from './view.js';

export interface InstanceGraphSelection {
  /** Null shows a typical case. */
  caseId: string | null;
  /** From 1. Null shows the finished graph. */
  step: number | null;
}

/** The steps in which something is part of the graph: from the first, and until before the second. */
type Life = [from: number, until: number];

export interface InstanceGraphData {
  caseId: string | null;
  /** Cases worth a look, each with a few words on it. */
  cases: [caseId: string, words: string][];
  /** What each step does. */
  steps: string[];
  nodes: { label: string; position: number | null; move: 'sync' | 'log' | 'model'; life: Life }[];
  edges: [from: number, to: number, life: Life][];
}

const styles = { sync: 'shape', log: 'shape warn', model: 'shape other dashed' };

const instanceGraph: View<InstanceGraphData, InstanceGraphSelection> = (element, state, events) => {
  const { data, selection } = state;
  const step = Math.min(selection.step ?? Infinity, data.steps.length) - 1;
  const finished = step === data.steps.length - 1;
  const alive = ([from, until]: Life) => from <= step && step < until;
  const nodes = data.nodes.filter(({ life }) => alive(life)).length;
  const edges = data.edges.filter(([, , life]) => alive(life)).length;
  paragraph(
    element,
    'headline',
    `Instance graph${data.caseId === null ? '' : ` of case ${data.caseId}`}: ${count(nodes, 'node')}, ${count(edges, 'edge')}`,
  );
  const show = (caseId: string) => events.select({ caseId, step: null });
  toolbar(element, state, [
    ...(data.steps.length > 1
      ? stepper(step + 1, 1, data.steps.length, (to) => events.select({ step: to }))
      : []),
    data.cases.length > 1 && {
      label: 'Variant',
      needsKernel: true,
      value: data.caseId!,
      options: data.cases.map(([id, words]) => [id, `${id} (${words})`]),
      choose: show,
    },
    data.cases.length > 0 && { label: 'Case id', needsKernel: true, value: data.caseId!, enter: show },
  ]);

  const lines = data.nodes.map((node) => wrapName(node.label, 84, 3, 11));
  const sizes = lines.map((texts) => ({
    width: Math.max(34, widestText(texts, 11) + 14),
    height: texts.length * 13 + 14,
  }));
  const shape = {
    nodes: sizes,
    edges: data.edges.map(([from, to, life]) => ({ from, to, weight: life[1] >= data.steps.length ? 4 : 1 })),
  };
  const layout = layOutToFit({ ...shape, direction: 'LR', gaps: [24, 22] }, roomOf(state));
  const changed = step > 0 ? data.nodes.findIndex(({ life }) => life.includes(step)) : -1;
  const content = canvas(element, state, {
    ...layout,
    focus: layout.nodes[Math.max(0, changed)],
    description: 'Instance graph',
  });

  data.edges.forEach(([, , life], index) => {
    const route = layout.edges[index];
    if (alive(life))
      arrow(
        content,
        route,
        step > 0 && life[0] === step ? 'accent' : '',
        step > 0 && life[0] === step ? 2.6 : 1.3,
      );
    else if (life[1] === step && !finished) arrow(content, route, 'dashed faded');
  });
  data.nodes.forEach(({ label: name, position, move, life }, index) => {
    if (!alive(life) && life[1] !== step) return;
    const { width, height } = sizes[index];
    const node = tooltip(group(content, ...layout.nodes[index], alive(life) ? undefined : 'faded'), name);
    rectangle(node, -width / 2, -height / 2, width, height, styles[move]).attr('rx', 12);
    centredLines(node, lines[index], 'small');
    const note = move === 'model' ? '− skipped' : move === 'log' ? `+ ${position}` : String(position);
    // Off the edges, which leave below a node when the graph runs downwards.
    const upright = layout.direction === 'TB';
    label(node, upright ? -8 : 0, height / 2 + 8, note, `small halo muted ${upright ? 'end' : 'middle'}`);
  });
  legend(element, state.width, [
    swatch('event, with its position in the case', styles.sync),
    data.nodes.some(({ move }) => move === 'log') && swatch('log move: inserted', `${styles.log} thin`, '+'),
    data.nodes.some(({ move }) => move === 'model') &&
      !finished &&
      swatch('model move: deleted', `${styles.model} thin`, '−'),
    step > 0 && !finished && arrowKey('new edge', 'accent', 2.6),
    step > 0 && !finished && arrowKey('removed edge', 'dashed faded'),
  ]);
  status(element, data.steps[step] ?? '');
};
export default instanceGraph;
