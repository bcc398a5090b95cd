/** Draws the net that is being edited, and follows the pointer. */
import { max, pointer } from 'd3';
import type { Position } from '../../../src/petri/petri-net.js';
import { arrow, canvas, centredLines } from '../parts/canvas.js';
import { actionable, add, group, label, rectangle, tooltip, type Mark } from '../parts/dom.js';
import { count, whole } from '../parts/format.js';
import type { Point } from '../parts/graph-layout.js';
import { drawBadge, drawTokens } from '../parts/net-figure.js';
import { lineHeight, placeRadius } from '../parts/net-layout.js';
import { connect, move } from './commands.js';
import type { Editor } from './editor.js';
import { arcKey, edited, nameIn, tokensIn } from './edits.js';
import { covers, nodesOf, reachOf, routeOf, type Shape, through } from './geometry.js';

/** The sheet grows by this much at a time, because each change of its size moves it in its frame. */
const sheetStep = 120;

export function drawFigure(editor: Editor, description: string): void {
  const { state, drag, connecting, verdict, picked } = editor;
  const isMoving = drag && connecting === undefined;
  const net = isMoving ? edited(editor.net, [move(editor.net, drag.id, drag.to).edit]) : editor.net;
  const nodes = nodesOf(net);
  const keys = new Set(net.arcs.map(arcKey));
  const routes = net.arcs.map((arc) => ({
    points: routeOf(arc, nodes, keys.has(arcKey({ source: arc.target, target: arc.source }))),
  }));
  const { step } = state.selection;
  const moment = step === null ? undefined : verdict?.counterexample?.[step];

  const resting = nodesOf(editor.net);
  const corners = [
    ...Array.from(resting.values(), (node): Point => [node.x + reachOf(node)[0], node.y + reachOf(node)[1]]),
    ...editor.net.arcs.flatMap(({ bends = [] }) => bends.map(({ x, y }): Point => [x, y])),
  ];
  const extent = (axis: number, least: number) => {
    const needed = 40 + (max(corners, (corner) => corner[axis]) ?? 0);
    return state.still ? needed : least + sheetStep * Math.max(0, Math.ceil((needed - least) / sheetStep));
  };
  const inSight = resting.get(moment?.fired ?? picked[0] ?? Object.keys(net.initialMarking)[0]);
  const content = canvas(editor.element, state, {
    width: extent(0, state.width - 2),
    height: extent(1, 300),
    nodes: Array.from(nodes.values(), ({ x, y }) => [x, y]),
    edges: routes,
    focus: inSight && [inSight.x, inSight.y],
    description,
  });
  const pickable = (mark: Mark, ids: string[], description: string) => {
    const pressed = String(ids) === String(picked) && !state.still;
    actionable(mark, { key: JSON.stringify(ids), description, pressed, run: () => editor.pick(ids) });
    return pressed;
  };

  net.arcs.forEach(({ source, target, weight }, at) => {
    const { points } = routes[at];
    const isLit = moment
      ? [source, target].includes(moment.fired!)
      : !state.still && arcKey({ source, target }) === JSON.stringify(picked);
    const mark = arrow(content, routes[at], isLit ? 'accent' : '', isLit ? 2.4 : 1.3);
    add(mark, 'path', {
      d: `M${points.join('L')}`,
      class: 'target',
      style: 'fill:none;stroke:transparent;stroke-width:12px',
    });
    const [[x1, y1], [x2, y2]] = points.slice((points.length - 1) >> 1);
    if (weight > 1) label(content, (x1 + x2) / 2, (y1 + y2) / 2, whole(weight), 'middle strong halo');
    pickable(mark, [source, target], `Arc from ${nameIn(net, source)} to ${nameIn(net, target)}`);
  });
  // From left to right, which is the order that the arrow keys follow.
  for (const node of [...nodes.values()].sort((a, b) => a.x - b.x || a.y - b.y)) {
    const { id, width, height, lines } = node;
    const mark = group(content, node.x, node.y);
    const tokens = tokensIn(moment?.marking ?? net.initialMarking, id);
    const isPicked = pickable(
      mark,
      [id],
      `${node.round ? 'Place' : 'Transition'} ${nameIn(net, id)}${tokens ? `, ${count(tokens, 'token')}` : ''}`,
    );
    const isBlamed = !moment && !!verdict?.blamed.includes(id);
    const isLit = moment ? id === moment.fired : isPicked || id === connecting;
    const style = `shape${node.round ? ' hollow' : lines.length ? '' : ' silent'}${isLit ? ' accent' : isBlamed ? ' warn' : ''}`;
    if (node.round) {
      add(mark, 'circle', { r: placeRadius, class: style });
      if (tokensIn(net.finalMarking, id)) add(mark, 'circle', { r: placeRadius - 3, class: 'axis' });
      drawTokens(mark, tokens);
      centredLines(
        group(mark, 0, placeRadius + 1 + (lines.length * lineHeight) / 2),
        lines,
        'small halo muted',
      );
    } else {
      rectangle(mark, -width / 2, -height / 2, width, height, style).attr('rx', 3);
      centredLines(mark, lines, 'small');
    }
    if (isBlamed) drawBadge(group(mark, width / 2 + 2, -height / 2), '!');
    if (!editor.isLive) continue;
    makeMovable(editor, mark, node);
    if (isPicked && !moment && !drag) drawArcHandle(editor, content, node);
  }
  content.selectChildren('.handle').raise();
  if (drag && connecting !== undefined)
    arrow(
      content,
      { points: through(nodes.get(connecting)!, [], { ...drag.to, width: 1, height: 1 }) },
      'accent dashed',
      2,
    );
}

function drawArcHandle(editor: Editor, content: Mark, node: Shape): void {
  const spot = { x: node.x + node.width / 2 + 12, y: node.y };
  const handle = tooltip(group(content, spot.x, spot.y, 'handle'), 'Drag to draw an arc').attr(
    'cursor',
    'crosshair',
  );
  add(handle, 'circle', { r: 8, class: 'solid-accent' });
  add(handle, 'path', { d: 'M-2.5,-4L4.5,0L-2.5,4Z', class: 'paper' });
  followPointer(editor, handle, spot, {
    click: () => editor.startArc(node.id),
    drag(to) {
      Object.assign(editor, { connecting: node.id, drag: { id: node.id, to } });
      editor.redraw();
    },
    drop: (to) =>
      editor.apply(
        connect(
          editor.net,
          node.id,
          [...nodesOf(editor.net).values()].find((one) => covers(one, to))?.id ?? to,
        ),
      ),
  });
}

function makeMovable(editor: Editor, mark: Mark, { id, x, y }: Shape): void {
  followPointer(
    editor,
    mark.on('click', null),
    { x, y },
    {
      click: () => editor.pick([id]),
      drag(to) {
        Object.assign(editor, { connecting: undefined, drag: { id, to } });
        editor.redraw();
      },
      drop: (to) => editor.apply(move(editor.net, id, to)),
    },
  );
}

interface Gesture {
  click(): void;
  drag(to: Position): void;
  drop(to: Position): void;
}

/** Each drawing replaces the mark, so the gesture is followed on the window. */
function followPointer(editor: Editor, mark: Mark, origin: Position, gesture: Gesture): void {
  const spotOf = (event: Event) => pointer(event, editor.element.querySelector('.moving'));
  // The canvas would pan.
  mark.on('mousedown touchstart', (event: Event) => event.stopPropagation()).style('touch-action', 'none');
  mark.on('pointerdown', (down: PointerEvent) => {
    if (down.button) return;
    const [[x, y], life] = [spotOf(down), new AbortController()];
    const follow = (event: PointerEvent) => {
      const [nowX, nowY] = spotOf(event);
      const to = { x: origin.x + nowX - x, y: origin.y + nowY - y };
      const isDrag =
        editor.drag || Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > 4;
      if (event.type === 'pointermove') return void (isDrag && gesture.drag(to));
      life.abort();
      if (event.type === 'pointercancel') editor.apply(undefined);
      else if (isDrag) gesture.drop(to);
      else gesture.click();
      editor.focusPicked();
    };
    for (const type of ['pointermove', 'pointerup', 'pointercancel'] as const)
      addEventListener(type, follow, { signal: life.signal });
  });
}
