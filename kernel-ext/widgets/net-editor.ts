import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { requireLog } from '../../src/log/coded-variants.js';
import type { EventLog } from '../../src/log/event-log.js';
import { parseModel } from '../../src/petri/formats/formats.js';
import { formatPnml } from '../../src/petri/formats/pnml/format-pnml.js';
import { indexNet } from '../../src/petri/indexed-net.js';
import type { PetriNet, Position } from '../../src/petri/petri-net.js';
import { writeNet } from '../../src/petri/write-net.js';
import { edited, fingerprint, type NetEdit } from '../../widgets/views/editor/edits.js';
import { shapeOf } from '../../widgets/views/editor/geometry.js';
import {
  type EditorData,
  type EditorSelection,
  sizeOf,
  type Verdict,
} from '../../widgets/views/net-editor.js';
import type { Point } from '../../widgets/views/parts/graph-layout.js';
import { layOutNet } from '../../widgets/views/parts/net-layout.js';
import { traced } from '../../widgets/views/parts/routes.js';
import { type AnyPresenter, presenter, requireWithin } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { isNet, netData } from './net-data.js';
import { judge } from './net-verdict.js';

export interface EditorWidget extends Widget<EditorSelection> {
  /** A copy of the net as it has been edited. */
  readonly net: PetriNet;
}

interface EditorOptions {
  edit: true;
  /** Shows the net's fitness on this log. */
  log?: EventLog;
  /** A PNML file that is written at each edit. If it exists, the editor starts from it, and not from the given net. */
  file?: string;
}

const mostArcs = 600;

export const editorView: ViewOf<PetriNet, EditorWidget, EditorOptions> = (
  value,
  { edit, log, file, ...selection },
) => {
  if (!edit || !isNet(value) || (selection as { notation?: string }).notation === 'bpmn') return false;
  if (log !== undefined) requireLog(log);
  if (file !== undefined && !/\.pnml$/i.test(file))
    throw new Error('The editor keeps its net as PNML: end the name of its file with .pnml.');
  return [editorPresenter(value, log, file && resolve(file)), selection];
};

function editorPresenter(given: PetriNet, log?: EventLog, file?: string): AnyPresenter {
  let start: PetriNet | undefined;
  let verdict: Verdict | undefined;
  let isTouched = false;
  const netAfter = ({ edits }: EditorSelection) => edited(start!, edits);
  return presenter<EditorData, EditorSelection>({
    kind: 'net-editor',
    selection: { edits: [], undone: [], picked: [], step: null },
    dependsOn: ['edits'],
    async load(selection) {
      start ??= withPositions(file && existsSync(file) ? await parseModel(readFileSync(file), file) : given);
      const net = netAfter(selection);
      isTouched ||= selection.edits.length > 0;
      // A file that cannot be written must not keep the edits out of the notebook as well.
      const unsaved =
        file && isTouched
          ? await writeNet(net, file).catch((error: Error) => `Not saved: ${error.message}`)
          : undefined;
      if (verdict?.of !== fingerprint(net)) verdict = await judge(net, log);
      return { start, verdict, unsaved: unsaved ?? undefined };
    },
    check(selection) {
      if (start) indexNet(netAfter(selection));
      requireWithin('step', selection.step, 0);
    },
    describe: ({ verdict }) => ['Net editor.', verdict.soundness, verdict.fitness ?? ''].join(' ').trim(),
    requests: {
      tidy: (_, selection) => arrangement(netAfter(selection), false),
      pnml: (_, selection) => formatPnml(netAfter(selection)),
    },
    properties: { net: netAfter },
  });
}

function withPositions(net: PetriNet): PetriNet {
  indexNet(net);
  if (net.arcs.length > mostArcs)
    throw new RangeError(
      `The editor takes nets of up to ${mostArcs} arcs, and this has ${sizeOf(net)}. Change it in code.`,
    );
  const bare = {
    places: net.places.map(({ id, name }) => (name === undefined ? { id } : { id, name })),
    transitions: net.transitions.map(({ id, label = null }) => ({ id, label })),
    arcs: [],
    initialMarking: net.initialMarking ?? {},
    finalMarking: net.finalMarking ?? null,
  };
  return edited(bare, [arrangement(net, true)]);
}

/** The edit that lays a net out from left to right. A net's own drawing is kept if it is wanted and readable. */
function arrangement(net: PetriNet, keepsOwn: boolean): NetEdit {
  const data = netData(net);
  const captions = (kind: string, index: number) => ({
    above: [],
    below: kind === 'place' ? shapeOf(net.places[index]).lines : [],
  });
  const layout = layOutNet(
    keepsOwn ? data : { ...data, drawing: undefined },
    { width: Infinity, height: Infinity },
    [],
    captions,
  );
  // Hands need more room than eyes.
  const [stretch, margin] = keepsOwn && data.drawing ? [1, 20] : [1.25, 30];
  const spot = ([x, y]: Point): Position => ({
    x: Math.round(x * stretch + margin),
    y: Math.round(y * stretch + margin),
  });
  const placed =
    (kind: 'place' | 'transition') =>
    ({ id }: { id: string }, index: number) => ({
      id,
      position: spot(layout.nodes[layout.itemOf[kind][index]]),
    });
  return {
    places: net.places.map(placed('place')),
    transitions: net.transitions.map(placed('transition')),
    arcs: layout.arcs.map(([place, transition, role, weight], at) => {
      const ends = [net.places[place].id, net.transitions[transition].id];
      const [source, target] = role === 'in' ? ends : ends.reverse();
      return { source, target, weight, bends: corners(traced(layout.edges[at], 4)).map(spot) };
    }),
  };
}

/** The inner points that a line needs in order to stay near all of them: Douglas and Peucker's rule. */
function corners(points: Point[]): Point[] {
  const [[x1, y1], [x2, y2]] = [points[0], points.at(-1)!];
  const distances = points.map(
    ([x, y]) => Math.abs((x2 - x1) * (y - y1) - (y2 - y1) * (x - x1)) / (Math.hypot(x2 - x1, y2 - y1) || 1),
  );
  const at = distances.indexOf(Math.max(...distances));
  return distances[at] < 5
    ? []
    : [...corners(points.slice(0, at + 1)), points[at], ...corners(points.slice(at))];
}
