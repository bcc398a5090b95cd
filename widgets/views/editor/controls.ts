/** The editor's buttons and keys. Each key does what a button does. */
import { select } from 'd3';
import { stepper, toolbar, type Control } from '../parts/controls.js';
import { claim } from '../parts/dom.js';
import { download } from '../parts/download.js';
import { kindOf, move, remove, rename } from './commands.js';
import type { Editor } from './editor.js';
import { nameIn, tokensIn, type NetEdit } from './edits.js';
import { nodesOf } from './geometry.js';

export const keysHelp =
  'Keys: arrows go from node to node, and Shift with them moves one. P and T add; C connects to the node on which ' +
  'you then press Enter; R renames; + and − change tokens or weight; F makes a place final; Delete; Ctrl+Z.';

export function drawControls(editor: Editor): void {
  const { element, state, events, picked, connecting, lostEdits, verdict } = editor;
  const { edits, undone, step } = state.selection;
  const lacking = verdict?.lacking ?? [];
  const save = (text: string) => download('net.pnml', new Blob([text], { type: 'application/xml' }));
  const thenName = (kind: 'places' | 'transitions') => () => {
    editor.add(kind);
    editor.focusName();
  };
  toolbar(
    element,
    state,
    withKernel([
      { label: 'Add place', press: thenName('places') },
      { label: 'Add transition', press: thenName('transitions') },
      { label: 'Undo', disabled: edits.length === 0, press: () => editor.undo() },
      { label: 'Redo', disabled: undone.length === 0, press: () => editor.redo() },
      { label: 'Tidy', press: () => events.request('tidy', null, (edit: NetEdit) => editor.apply({ edit })) },
      { label: 'Download as PNML', face: 'PNML', press: () => events.request('pnml', null, save) },
      !!lostEdits && { label: 'Bring back the last edits', press: () => editor.turnTo(lostEdits, []) },
      lacking.length > 0 && {
        label: 'Add from the log',
        options: [['', 'activity'], ...lacking.map((name, at): [string, string] => [String(at), name])],
        value: '',
        choose: (at) => at && editor.add('transitions', undefined, lacking[Number(at)]),
      },
    ]),
  );

  const run = verdict?.counterexample;
  const playing = run &&
    step !== null && [
      ...stepper(step, 0, run.length - 1, (step) => events.select({ step })),
      { label: 'Back to editing', press: () => events.select({ step: null }) },
    ];
  const forPicked = withKernel([
    ...(picked.length === 0
      ? ['Click a node or an arc to change it. Drag a node to move it.']
      : fieldsOf(editor)),
    picked.length === 1 && {
      label: 'Connect',
      pressed: connecting !== undefined,
      press: () => editor.startArc(connecting === undefined ? picked[0] : undefined),
    },
    picked.length > 0 && { label: 'Delete', press: () => editor.apply(remove(picked)) },
  ]);
  toolbar(element, state, playing || forPicked, 'picked');
  // A line of text is lower than a line of buttons, and the net must not jump under the pointer.
  select(element).select('[data-part=picked]').style('min-height', '28px');
  select(element).on('keydown', (event: KeyboardEvent) => onKey(editor, event));
}

const withKernel = (controls: (Control | false)[]) =>
  controls.map((control) => (typeof control === 'object' ? { ...control, needsKernel: true } : control));

function fieldsOf(editor: Editor): Control[] {
  const { net, picked } = editor;
  const [id, target] = picked;
  const counter = (
    label: string,
    least: number,
    value: number,
    set: (value: number) => NetEdit,
  ): Control => ({
    label,
    value: String(value),
    enter(text) {
      if (/^\s*\d{1,9}\s*$/.test(text) && Number(text) >= least) editor.apply({ edit: set(Number(text)) });
      else editor.complain(`${label} must be a whole number of at least ${least}, not "${text}".`);
    },
  });
  if (target !== undefined)
    return [
      counter('Weight', 1, weightOf(editor, picked), (weight) => ({
        arcs: [{ source: id, target, weight }],
      })),
    ];
  const enter = (text: string) => editor.apply(rename(editor.net, id, text));
  const transition = net.transitions.find((one) => one.id === id);
  if (transition) {
    const isSilent = transition.label === null;
    return [
      { label: 'Activity', value: transition.label ?? '', enter },
      { label: 'Silent', pressed: isSilent, press: () => enter(isSilent ? id : '') },
    ];
  }
  return [
    { label: 'Name', value: nameIn(net, id), enter },
    counter('Tokens', 0, tokensIn(net.initialMarking, id), (tokens) => ({
      initialMarking: { [id]: tokens },
    })),
    counter('Tokens at the end', 0, tokensIn(net.finalMarking, id), (tokens) => ({
      finalMarking: { [id]: tokens },
    })),
  ];
}

function weightOf({ net }: Editor, [source, target]: string[]): number {
  return net.arcs.find((arc) => arc.source === source && arc.target === target)!.weight;
}

function onKey(editor: Editor, event: KeyboardEvent): void {
  const focused = event.target as HTMLElement;
  if (focused.matches('input[type=text]')) {
    if (event.key !== 'Enter' || event.shiftKey) return;
    claim(event);
    // Leaving the field enters its text.
    focused.blur();
    return editor.focusPicked();
  }
  if (!editor.isLive || event.altKey || focused.matches('select, input')) return;
  const subject: string[] = focused.dataset.key ? JSON.parse(focused.dataset.key) : editor.picked;
  const isArrow = event.key.startsWith('Arrow');
  const held =
    event.ctrlKey || event.metaKey
      ? `ctrl+${event.shiftKey ? 'shift+' : ''}`
      : isArrow && event.shiftKey
        ? 'shift+'
        : '';
  const action = keyActions(editor, subject).get(held + event.key.toLowerCase());
  if (!action) return;
  claim(event);
  action();
}

/** What each key does, given the node or the arc that has the focus. */
function keyActions(editor: Editor, subject: string[]): Map<string, (() => void) | false> {
  const { net } = editor;
  const [id, target] = subject;
  const node = subject.length === 1 && nodesOf(net).get(id);
  const isPlace = !!node && kindOf(net, id) === 'places';
  const add = (kind: 'places' | 'transitions') => () => {
    editor.add(kind, id);
    editor.focusPicked();
  };
  const nudge = (dx: number, dy: number) =>
    !!node && (() => editor.apply(move(net, id, { x: node.x + dx, y: node.y + dy })));
  const change = (edit: NetEdit) => () => editor.apply({ edit, picked: subject });
  const count = (more: number) =>
    target !== undefined
      ? change({ arcs: [{ source: id, target, weight: Math.max(1, weightOf(editor, subject) + more) }] })
      : isPlace && change({ initialMarking: { [id]: Math.max(0, tokensIn(net.initialMarking, id) + more) } });
  const erase = subject.length > 0 && (() => editor.apply(remove(subject)));
  const name =
    subject.length > 0 &&
    (() => {
      editor.startArc(undefined);
      editor.pick(subject);
      editor.focusName();
    });
  return new Map(
    Object.entries({
      p: add('places'),
      t: add('transitions'),
      c: !!node && (() => editor.startArc(id)),
      escape: editor.connecting !== undefined && (() => editor.startArc(undefined)),
      r: name,
      f2: name,
      '+': count(1),
      '-': count(-1),
      f: isPlace && change({ finalMarking: { [id]: Number(!tokensIn(net.finalMarking, id)) } }),
      delete: erase,
      backspace: erase,
      'shift+arrowleft': nudge(-10, 0),
      'shift+arrowright': nudge(10, 0),
      'shift+arrowup': nudge(0, -10),
      'shift+arrowdown': nudge(0, 10),
      'ctrl+z': () => editor.undo(),
      'ctrl+shift+z': () => editor.redo(),
      'ctrl+y': () => editor.redo(),
    }),
  );
}
