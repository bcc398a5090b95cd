/** A net to edit, with its soundness and its fitness kept up to date by the kernel. */
import type { Marking, PetriNet } from '../../src/petri/petri-net.js';
import { drawControls, keysHelp } from './editor/controls.js';
import { Editor } from './editor/editor.js';
import { nameIn, type NetEdit } from './editor/edits.js';
import { drawFigure } from './editor/figure.js';
import { toolbar } from './parts/controls.js';
import { paragraph, status } from './parts/dom.js';
import { count } from './parts/format.js';
import type { View } from './view.js';

export interface EditorSelection {
  /** What has been done to the net, in order. */
  edits: NetEdit[];
  /** What Redo would bring back, the next first. */
  undone: NetEdit[];
  /** The id of the picked node, or the two ends of the picked arc. */
  picked: string[];
  /** How many steps of the counterexample have been played, or null while editing. */
  step: number | null;
}

export interface Verdict {
  /** The fingerprint of the net that was judged. */
  of: string;
  soundness: string;
  /** The nodes that are at fault. */
  blamed: string[];
  /** The start, and then each transition with the marking after it. */
  counterexample?: { fired?: string; marking: Marking }[];
  /** With a log. */
  fitness?: string;
  /** The log's activities that no transition has. */
  lacking?: string[];
}

export interface EditorData {
  /** With a position for each node. */
  start: PetriNet;
  verdict: Verdict;
  /** Why the net is not in its file, if it has one. */
  unsaved?: string;
}

export const sizeOf = ({ places, transitions, arcs }: PetriNet): string =>
  `${count(places.length, 'place')}, ${count(transitions.length, 'transition')}, ${count(arcs.length, 'arc')}`;

const editors = new WeakMap<HTMLElement, Editor>();

const netEditor: View<EditorData, EditorSelection> = (element, state, events) => {
  if (!editors.has(element)) editors.set(element, new Editor(element, draw));
  const editor = editors.get(element)!;
  editor.take(state, events);
  draw(editor);
};
export default netEditor;

function draw(editor: Editor): void {
  const { element, state, events, net, verdict, connecting } = editor;
  const { step } = state.selection;
  const headline = `Net editor: ${sizeOf(net)}`;
  paragraph(element, 'headline', headline);
  drawControls(editor);
  drawFigure(editor, headline);
  const run = verdict?.counterexample;
  const fired = step === null ? [] : (run?.slice(1, step + 1) ?? []).map(({ fired }) => nameIn(net, fired!));
  const lines = verdict
    ? [verdict.soundness, verdict.fitness, fired.length > 0 && `Fired: ${fired.join(', ')}.`]
    : ['Checking…'];
  status(element, lines.filter(Boolean).join('\n'));
  const play = () => events.select({ step: step === null ? 0 : null });
  toolbar(
    element,
    state,
    [!!run && { label: 'Play the counterexample', pressed: step !== null, press: play }],
    'verdict',
  );
  paragraph(element, 'problem', editor.complaint || (state.data.unsaved ?? '')).attr('role', 'alert');
  const help =
    connecting === undefined
      ? keysHelp
      : `Choose where the arc from ${nameIn(net, connecting)} ends. Escape cancels.`;
  paragraph(element, 'note', editor.isLive ? help : '').attr('aria-live', 'polite');
}
