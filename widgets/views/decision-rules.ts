/** A Petri net with the guards of its choices, and the tree of one of them. */
import type { Decision } from '../../src/perspectives/decisions/decision-rules.js';
import { toolbar } from './parts/controls.js';
import {
  actionable,
  add,
  figure,
  group,
  label,
  paragraph,
  rectangle,
  scrollbar,
  shortPart,
  status,
} from './parts/dom.js';
import { count, percent } from './parts/format.js';
import { legend } from './parts/legend.js';
import { drawNet, placeKey } from './parts/net-figure.js';
import { textWidth, wrap } from './parts/text.js';
import type { NetData } from './parts/token-game.js';
import type { View, ViewEvents, ViewState } from './view.js';

export interface DecisionsSelection {
  /** The place whose choice is selected. */
  place: string | null;
  /** Narrows that to the choices that took a transition, met a rule, or went against the tree. */
  transition: string | null;
  rule: number | null;
  exceptions: boolean;
}

export interface DecisionData extends Omit<Decision, 'tree'> {
  /** Its tree from top to bottom: a test, and for a leaf its position among the rules. */
  rows: { depth: number; text: string; rule?: number }[];
}

export interface DecisionsData {
  net: NetData;
  placeIds: string[];
  decisions: DecisionData[];
  notes: string[];
}

const widestGuard = 190;
const nothingNarrower = { transition: null, rule: null, exceptions: false };

export function describeDecisions({ decisions }: DecisionsData): string {
  const explained = decisions.filter(({ rules }) => rules.length > 0).length;
  return `Decisions: rules for ${explained} of ${count(decisions.length, 'choice')}`;
}

const gain = ({ accuracy, baseline }: DecisionData) => (accuracy ?? 0) - (baseline ?? 0);

const decisionRules: View<DecisionsData, DecisionsSelection> = (element, state, events) => {
  const { data, selection } = state;
  const { decisions, net, placeIds } = data;
  const selected = decisions.find(({ places }) => places.includes(selection.place!));
  const shown: DecisionData | undefined = selected ?? decisions.toSorted((a, b) => gain(b) - gain(a))[0];
  const nameOf = (decision: DecisionData) => `Choice ${decisions.indexOf(decision) + 1}`;
  paragraph(element, 'headline', describeDecisions(data));
  toolbar(element, state, [
    !!shown && {
      label: 'Choice',
      value: shown.places[0],
      options: decisions.map((one, at) => [
        one.places[0],
        `${at + 1}: ${one.rules.length > 0 ? count(one.rules.length, 'rule') : 'no rule'}`,
      ]),
      choose: (place) => events.select({ place, ...nothingNarrower }),
    },
    !!shown && {
      label: 'Select the exceptions',
      pressed: selection.exceptions,
      disabled: shown.rules.length === 0,
      press: () => events.select({ place: shown.places[0], exceptions: !selection.exceptions }),
    },
  ]);

  drawNet(element, state, net, {
    place(at) {
      const place = placeIds[at];
      const decision = decisions.find(({ places }) => places.includes(place));
      if (!decision) return { name: '' };
      const [pressed, hasRules] = [decision === selected, decision.rules.length > 0];
      const run = () => events.select({ place: pressed ? null : place, ...nothingNarrower });
      return {
        name: nameOf(decision).toLowerCase(),
        note: hasRules ? percent(decision.accuracy!) : undefined,
        style: `${hasRules ? 'good' : 'other'}${decision === shown ? '' : ' thin'}`,
        action: { key: place, description: `${nameOf(decision)}. ${verdict(decision)}`, pressed, run },
      };
    },
    transition(at) {
      const { id } = net.transitions[at];
      const owners = decisions.filter(({ branches }) => branches.some(({ transition }) => transition === id));
      const owner = owners.includes(shown!)
        ? shown!
        : (owners.find(({ rules }) => rules.length > 0) ?? owners[0]);
      if (!owner) return {};
      const { name, guard, count: times } = owner.branches.find(({ transition }) => transition === id)!;
      const pressed = id === selection.transition;
      const run = () =>
        events.select({ place: owner.places[0], ...nothingNarrower, transition: pressed ? null : id });
      return {
        note:
          guard === null
            ? undefined
            : textWidth(guard, 11) <= widestGuard
              ? guard
              : `see choice ${decisions.indexOf(owner) + 1}`,
        style: pressed ? 'accent' : owner === shown ? 'accent thin' : '',
        action: {
          key: id,
          description: `${name}: taken ${count(times, 'time')}${guard ? `, when ${guard}` : ''}`,
          pressed,
          run,
        },
      };
    },
    focus: shown && net.transitions.findIndex(({ id }) => id === shown.branches[0].transition),
  });
  legend(element, state.width, [
    placeKey('choice with rules, and their held-out accuracy', 'good thin'),
    placeKey('choice with none', 'other thin'),
  ]);
  paragraph(
    element,
    'verdict',
    shown ? `${nameOf(shown)}. ${verdict(shown)}` : 'The net has no choices.',
    '',
  );
  const box = shortPart(element, 'tree', shown?.rows.length).style(
    'max-height',
    `${Math.floor(state.height / 4)}px`,
  );
  if (shown) drawTree(box.node()!, { ...state, data: shown }, events);
  paragraph(element, 'notes', data.notes.join(' '), 'note');
  const narrowed = [
    selection.transition !== null &&
      `took ${selected?.branches.find(({ transition }) => transition === selection.transition)?.name}`,
    selection.rule !== null && 'met the marked rule',
    selection.exceptions && 'went against the rules',
  ].filter(Boolean);
  status(
    element,
    selected
      ? `Selected: the cases that made ${nameOf(selected).toLowerCase()}${narrowed.map((text) => ` and ${text}`).join('')}.`
      : '',
  );
};
export default decisionRules;

function verdict({ support, rules, heldOut, accuracy, baseline }: DecisionData): string {
  if (support === 0) return 'No case was seen to make it.';
  const made = `It was made ${count(support, 'time')}`;
  if (rules.length === 0) return `${made}. Nothing that was known by then predicts it better than a guess.`;
  return `${made}. The tree is right in ${percent(accuracy!)} of ${count(heldOut, 'held-out choice')}; always guessing the commonest way, in ${percent(baseline!)}.`;
}

function drawTree(
  parent: HTMLElement,
  state: ViewState<DecisionData, DecisionsSelection>,
  events: ViewEvents<DecisionsSelection>,
): void {
  const { data, selection } = state;
  const [width, step, indent] = [state.width - scrollbar, 17, 18];
  let y = 0;
  const rows = data.rows.map((row) => {
    const rule = data.rules[row.rule!];
    const outcome = rule
      ? ` → ${data.branches[rule.branch].name} (${percent(rule.confidence)} of ${count(rule.support, 'choice')})`
      : '';
    const text = `if ${row.text}${outcome}`;
    const lines = wrap(text, width - indent * row.depth - 12);
    return { ...row, text, lines, y: (y += step * lines.length) - step * lines.length };
  });
  const svg = figure(parent, 'rules', { width, height: y + 2, description: 'Decision tree' });
  for (const { depth, text, lines, rule, y: top } of rows) {
    const row = group(svg, indent * depth, top);
    if (rule !== undefined) {
      const pressed = rule === selection.rule && data.places.includes(selection.place!);
      rectangle(row, 0, 0, width - indent * depth, step * lines.length, pressed ? 'soft-accent' : 'target');
      const run = () =>
        events.select({ place: data.places[0], transition: null, rule: pressed ? null : rule });
      actionable(row, { key: `rule ${rule}`, description: text, pressed, run });
    }
    if (depth > 0) add(row, 'path', { d: `M-9,0v${step / 2}h9`, class: 'axis' });
    lines.forEach((line, at) => label(row, 4, step * (at + 0.5), line, rule === undefined ? 'muted' : ''));
  }
}
