/** The markings that a net can reach, and the firings between them. */
import { arrow, canvas, centredLines, roomOf } from './parts/canvas.js';
import { actionable, group, label, paragraph, rectangle, status, type Mark } from './parts/dom.js';
import { list } from './parts/format.js';
import { layOutToFit, type Size } from './parts/graph-layout.js';
import { legend } from './parts/legend.js';
import { textWidth, widestText, wrapName } from './parts/text.js';
import type { View } from './view.js';

export interface ReachabilitySelection {
  /** A position in the graph's `markings`. */
  marking: number | null;
}

export interface ReachabilityData {
  headline: string;
  /** The initial marking is the first. `final` is absent if the net has no final marking. */
  markings: { text: string; dead: boolean; final?: boolean }[];
  edges: [from: number, to: number, label: string][];
}

const reachability: View<ReachabilityData, ReachabilitySelection> = (element, state, events) => {
  const { headline, markings, edges } = state.data;
  const chosen = state.selection.marking;
  paragraph(element, 'headline', headline);
  const lines = markings.map(({ text }) => wrapName(text, 120, 4, 11));
  const nodes = lines.map((texts) => ({ width: widestText(texts, 11) + 20, height: texts.length * 13 + 14 }));
  const shape = {
    nodes,
    edges: edges.map(([from, to, name]) => ({ from, to, labelWidth: textWidth(name, 11) + 2 })),
  };
  const layout = layOutToFit({ ...shape, direction: 'TB', gaps: [14, 14] }, roomOf(state));
  const content = canvas(element, state, {
    ...layout,
    focus: layout.nodes[chosen ?? 0],
    description: headline,
  });
  edges.forEach(([from], i) =>
    arrow(content, layout.edges[i], from === chosen ? 'accent' : '', from === chosen ? 2.4 : 1.3),
  );
  edges.forEach(([, , name], i) => label(content, ...layout.edges[i].label!, name, 'small middle halo'));
  markings.forEach(({ text, dead, final }, index) => {
    const node = group(content, ...layout.nodes[index]);
    const kind = final ? 'final' : dead ? 'dead' : index === 0 ? 'initial' : undefined;
    drawMarking(node, nodes[index], kind, index === chosen);
    centredLines(node, lines[index], 'small');
    actionable(node, {
      key: String(index),
      description: text,
      pressed: index === chosen,
      run: () => events.select({ marking: index === chosen ? null : index }),
    });
  });
  const key = (text: string, kind: Kind) => ({
    text,
    draw: (sample: Mark) => drawMarking(sample, { width: 24, height: 16 }, kind, false),
  });
  const stuck = markings.find(({ dead, final }) => dead && !final);
  legend(element, state.width, [
    key('initial marking', 'initial'),
    markings.some(({ final }) => final) && key('final marking', 'final'),
    !!stuck &&
      key(
        stuck.final === false ? 'deadlock: nothing is enabled, and it is not final' : 'nothing is enabled',
        'dead',
      ),
  ]);
  const enabled = edges.filter(([from]) => from === chosen).map(([, , name]) => name);
  status(
    element,
    chosen === null ? '' : `${markings[chosen].text} enables ${list(enabled) || 'nothing shown here'}.`,
  );
};
export default reachability;

const styles = { initial: 'accent thin', final: 'good thin', dead: 'warn dashed' };
type Kind = keyof typeof styles;

/** The final marking has two borders, as a net's final place has. */
function drawMarking(at: Mark, { width, height }: Size, kind: Kind | undefined, chosen: boolean): void {
  const box = (inset: number, style: string) =>
    rectangle(at, inset - width / 2, inset - height / 2, width - 2 * inset, height - 2 * inset, style).attr(
      'rx',
      11 - inset,
    );
  box(0, `shape ${kind ? styles[kind] : ''}`.trim());
  if (kind === 'final') box(3, 'shape good thin');
  if (chosen) box(-3, 'ring');
}
