/** The editor's state in a page. It outlives each drawing, so a drag goes on when the kernel's answer comes. */
import type { PetriNet, Position } from '../../../src/petri/petri-net.js';
import type { EditorData, EditorSelection } from '../net-editor.js';
import { keepingFocus } from '../parts/focus.js';
import type { ViewEvents, ViewState } from '../view.js';
import { addNode, connect, type Change } from './commands.js';
import { arcKey, edited, fingerprint, type NetEdit } from './edits.js';
import { nodesOf, type NodeKind } from './geometry.js';

/** The latest edits seen in this page, by the net that they began from. Running a cell again clears its output. */
const latestEdits = new Map<string, NetEdit[]>();

export class Editor {
  state!: ViewState<EditorData, EditorSelection>;
  events!: ViewEvents<EditorSelection>;
  net!: PetriNet;
  /** The kernel's verdict, unless it is about an earlier net. */
  verdict?: EditorData['verdict'];
  /** The node from which an arc is being drawn. */
  connecting?: string;
  /** Where the pointer has dragged a node, or the tip of the arc that is being drawn. */
  drag?: { id: string; to: Position };

  /** Why the last input was not taken. */
  complaint = '';

  constructor(
    readonly element: HTMLElement,
    private readonly draw: (editor: Editor) => void,
  ) {}

  /** Draws again after a change that is no part of the selection. */
  redraw(): void {
    keepingFocus(this.element, () => this.draw(this));
  }

  complain(complaint: string): void {
    this.complaint = complaint;
    this.redraw();
  }

  take(state: Editor['state'], events: Editor['events']): void {
    const { start, verdict } = state.data;
    const { edits } = state.selection;
    Object.assign(this, { state, events, net: edited(start, edits) });
    this.verdict = verdict.of === fingerprint(this.net) ? verdict : undefined;
    if (edits.length > 0 && !state.still) latestEdits.set(fingerprint(start), edits);
  }

  /** Without a kernel, nothing would save an edit. */
  get isLive(): boolean {
    return this.state.live;
  }

  /** A node's id, an arc's two ends, or nothing. */
  get picked(): string[] {
    const { picked } = this.state.selection;
    const [source, target] = picked;
    const exists =
      target === undefined
        ? nodesOf(this.net).has(source)
        : this.net.arcs.some((arc) => arcKey(arc) === arcKey({ source, target }));
    return exists ? picked : [];
  }

  /** The edits of an earlier run of the cell, as long as this one has none. */
  get lostEdits(): NetEdit[] | undefined {
    const { edits, undone } = this.state.selection;
    return edits.length + undone.length === 0
      ? latestEdits.get(fingerprint(this.state.data.start))
      : undefined;
  }

  apply(change: Change | undefined): void {
    this.connecting = this.drag = undefined;
    this.complaint = '';
    if (!change || !this.isLive) return this.redraw();
    const { edits, picked } = this.state.selection;
    this.events.select({
      edits: [...edits, change.edit],
      undone: [],
      picked: change.picked ?? picked,
      step: null,
    });
  }

  /** A click on a node ends the arc that is being drawn, if there is one. */
  pick(picked: string[]): void {
    if (this.connecting !== undefined && picked.length === 1)
      return this.apply(connect(this.net, this.connecting, picked[0]));
    this.connecting = undefined;
    this.events.select({ picked });
    this.redraw();
  }

  startArc(source: string | undefined): void {
    this.connecting = source;
    this.redraw();
  }

  /** Adds a node to the right of another, or at the top left. */
  add(kind: NodeKind, beside = this.picked[0], label?: string): void {
    const { x, y } = nodesOf(this.net).get(beside) ?? { x: -30, y: 60 };
    this.apply(addNode(this.net, kind, { x: x + 90, y }, label));
  }

  undo(): void {
    const { edits, undone } = this.state.selection;
    if (edits.length > 0) this.turnTo(edits.slice(0, -1), [edits.at(-1)!, ...undone]);
  }

  redo(): void {
    const { edits, undone } = this.state.selection;
    if (undone.length > 0) this.turnTo([...edits, undone[0]], undone.slice(1));
  }

  turnTo(edits: NetEdit[], undone: NetEdit[]): void {
    this.connecting = undefined;
    if (this.isLive) this.events.select({ edits, undone, step: null });
  }

  /** Gives the keyboard to what is picked. */
  focusPicked(): void {
    const key = JSON.stringify(this.picked);
    [...this.element.querySelectorAll<SVGElement>('[data-key]')]
      .find(({ dataset }) => dataset.key === key)
      ?.focus({ preventScroll: true });
  }

  focusName(): void {
    const field = this.element.querySelector<HTMLInputElement>('[data-part=picked] input');
    field?.focus();
    field?.select();
  }
}
