/** What process maps and causal nets share: activities in boxes, between a start and an end. */
import { centredLines } from './canvas.js';
import type { Control } from './controls.js';
import { actionable, add, group, label, rectangle, type Action, type Mark } from './dom.js';
import { layOutToFit, type GraphShape, type Layout, type Point, type Size } from './graph-layout.js';
import type { LegendItem } from './legend.js';
import { end, start } from './map-paths.js';
import { widestText, wrapName } from './text.js';

export interface MapShape {
  /** Each has room for the widest of its `figures`, so that a change of measure moves nothing. */
  activities: { name: string; figures: string[] }[];
  paths: { from: number; to: number; count?: number; figures: string[] }[];
  /** Between layers. */
  gap: number;
}

export interface MapLayout extends Layout {
  /** Of an activity, or of `start` or `end`. */
  centreOf(node: number): Point;
  boxes: (Size & { lines: string[]; figureWidth: number })[];
}

const radius = 10;

export function layOutMap({ activities, paths, gap }: MapShape, room: Size): MapLayout {
  const attempt = (nameWidth: number, direction: GraphShape['direction']) => {
    const boxes = activities.map(({ name, figures }) => {
      const [lines, figureWidth] = [wrapName(name, nameWidth, 3, 11), widestText(figures, 11) + 5];
      return {
        lines,
        figureWidth,
        width: widestText(lines, 11) + figureWidth + 12,
        height: lines.length * 13 + 9,
      };
    });
    const terminal = { width: 2 * radius, height: 2 * radius, round: true };
    const shape: GraphShape = {
      nodes: [
        terminal,
        { ...terminal, last: true },
        ...boxes.map(({ width, height }) => ({ width, height })),
      ],
      edges: paths.map(({ from, to, count, figures }) => ({
        from: from - start,
        to: to - start,
        weight: count,
        labelWidth: widestText(figures, 11) + 2,
      })),
      direction,
      gaps: [12, gap],
    };
    return { boxes, shape };
  };
  const [upright, level] = [attempt(150, 'TB'), attempt(80, 'LR')];
  const layout = layOutToFit(upright.shape, room, level.shape);
  const { boxes } = layout.direction === 'TB' ? upright : level;
  return { ...layout, boxes, centreOf: (node) => layout.nodes[node - start] };
}

export interface ActivityLook {
  figure: string;
  style: string;
  action: Action;
}

export function drawMapNodes(
  content: Mark,
  layout: MapLayout,
  lookOf: (activity: number) => ActivityLook,
): void {
  for (const node of [start, end]) drawEnd(group(content, ...layout.centreOf(node)), node);
  // In reading order, which is the order that the arrow keys follow.
  const distance = (node: number) => layout.centreOf(node)[0] / 1000 + layout.centreOf(node)[1];
  for (const node of [...layout.boxes.keys()].sort((a, b) => distance(a) - distance(b))) {
    const [{ figure, style, action }, { lines, width, height, figureWidth }] = [
      lookOf(node),
      layout.boxes[node],
    ];
    const box = actionable(group(content, ...layout.centreOf(node)), action);
    rectangle(box, -width / 2, -height / 2, width, height, `shape ${style}`.trim()).attr('rx', 6);
    centredLines(group(box, -figureWidth / 2, 0), lines, 'small');
    label(box, width / 2 - 6, 0, figure, 'small end muted');
  }
}

function drawEnd(at: Mark, which: number): void {
  add(at, 'circle', { r: radius, class: which === start ? 'shape good thin' : 'shape other thin' });
  add(
    at,
    'path',
    which === start
      ? { d: 'M-3,-5L5.5,0L-3,5Z', class: 'solid-good' }
      : { d: 'M-4,-4h8v8h-8z', class: 'solid-other' },
  );
}

export const endKeys = (starting = 'start', ending = 'end'): LegendItem[] => [
  { text: starting, draw: (sample) => drawEnd(sample, start) },
  { text: ending, draw: (sample) => drawEnd(sample, end) },
];

export function pathsSlider(value: number, slide: (percent: number) => void): Control {
  return { label: 'Paths', min: 0, max: 100, value, describe: (percent) => `${percent}%`, slide };
}
