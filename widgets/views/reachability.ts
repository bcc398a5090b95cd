/** The markings that a net can reach, and the firings between them. */
import { arrow, canvas, centredLines } from './parts/canvas.js';
import { actionable, group, label, paragraph, rectangle, status } from './parts/dom.js';
import { list } from './parts/format.js';
import { layOut } from './parts/graph-layout.js';
import { legend, swatch } from './parts/legend.js';
import { shorten, textWidth, widestText, wrap } from './parts/text.js';
import type { View } from './view.js';

export interface ReachabilitySelection {
  /** A position in the graph's `markings`. */
  marking: number | null;
}

export interface ReachabilityData {
  headline: string;
  /** The initial marking is the first. */
  markings: { text: string; dead: boolean }[];
  edges: [from: number, to: number, label: string][];
}

const reachability: View<ReachabilityData, ReachabilitySelection> = (element, state, events) => {
  const { headline, markings, edges } = state.data;
  const chosen = state.selection.marking;
  paragraph(element, 'headline', headline);
  const loops = markings.map((_, index) =>
    edges.filter(([from, to]) => from === index && to === index).map(([, , name]) => name),
  );
  const lines = markings.map(({ text }, index) => [
    ...wrap(text, 130, 3),
    ...(loops[index].length ? [shorten(`↺ ${loops[index].join(', ')}`, 130)] : []),
  ]);
  const nodes = lines.map((texts) => ({ width: widestText(texts) + 14, height: texts.length * 15 + 12 }));
  const names = edges.map(([, , name]) => shorten(name, 150, 11));
  const shape = {
    nodes,
    edges: edges.map(([from, to], i) => ({ from, to, labelWidth: textWidth(names[i], 11) + 4 })),
  };
  const layout = layOut({ ...shape, direction: 'TB', gaps: [22, 18] });
  const content = canvas(element, state, {
    ...layout,
    focus: layout.nodes[chosen ?? 0],
    description: headline,
  });
  edges.forEach(
    ([from, to], i) =>
      from !== to &&
      arrow(content, layout.edges[i], from === chosen ? 'accent' : '', from === chosen ? 2.4 : 1.3),
  );
  layout.edges.forEach(({ label: at }, i) => at && label(content, ...at, names[i], 'small middle halo'));
  markings.forEach(({ text, dead }, index) => {
    const { width, height } = nodes[index];
    const node = group(content, ...layout.nodes[index]);
    const tone = index === chosen ? 'accent' : dead ? 'warn dashed' : index === 0 ? 'good' : '';
    rectangle(node, -width / 2, -height / 2, width, height, `shape ${tone}`.trim()).attr('rx', 12);
    centredLines(node, lines[index]);
    actionable(node, {
      key: String(index),
      description: text,
      pressed: index === chosen,
      run: () => events.select({ marking: index === chosen ? null : index }),
    });
  });
  legend(element, state.width, [
    swatch('initial marking', 'shape good'),
    swatch('nothing is enabled', 'shape warn dashed'),
  ]);
  const enabled = edges.filter(([from]) => from === chosen).map(([, , name]) => name);
  status(
    element,
    chosen === null ? '' : `${markings[chosen].text} enables ${list(enabled) || 'nothing shown here'}.`,
  );
};
export default reachability;
