/** A social network as a graph or a matrix, the table of who does what, and the roles. */
import { range } from 'd3';
import type { NetworkKind } from '../../src/perspectives/people/links.js';
import type { PeopleSelection } from '../../src/perspectives/people/social-network.js';
import { pager, toolbar } from './parts/controls.js';
import {
  actionable,
  figure,
  group,
  label,
  optionalPart,
  paragraph,
  rectangle,
  status,
  type Action,
} from './parts/dom.js';
import { count, list, number, whole } from './parts/format.js';
import { heatTable, rowsThatFit } from './parts/heat-table.js';
import { ringGraph } from './parts/ring-graph.js';
import { wrap } from './parts/text.js';
import { activityClass } from './theme.js';
import type { View } from './view.js';

export const kinds: Record<NetworkKind, string> = {
  handover: 'Handover of work',
  subcontracting: 'Subcontracting',
  workingTogether: 'Working together',
  similarTasks: 'Similar tasks',
};
export const ways = { graph: 'graph', matrix: 'matrix', table: 'who does what', roles: 'roles' };

export interface SocialSelection {
  kind: NetworkKind;
  show: keyof typeof ways;
  /** How many resources are shown, and in the graph how many of their strongest links. */
  resources: number;
  links: number;
  /** The resource whose closest partners are shown; with null, the busiest are. */
  around: string | null;
  /** Of the table's activities, or of the roles. */
  page: number;
  /** What was clicked, as `network.cases` takes it. */
  picked: PeopleSelection | null;
}

export interface SocialData {
  kind: NetworkKind;
  directed: boolean;
  /** The first few, with their events and their main role. */
  resources: [name: string, events: number, role: number][];
  /** Between those, the strongest first. */
  edges: [from: number, to: number, value: number][];
  /** The busiest first, with the events of each of those resources. */
  activities: [name: string, counts: number[]][];
  roles: { activities: string[]; resources: string[]; resourceCount: number; count: number }[];
  totals: Record<'resources' | 'edges', number>;
  /** The resources on offer for `around`. */
  names: string[];
  notes: string[];
}

const rolesPerPage = 7;

export const describeNetwork = ({ kind, totals, roles }: SocialData): string =>
  `${kinds[kind]}: ${count(totals.resources, 'resource')}, ${count(totals.edges, 'link')}, ${count(roles.length, 'role')}`;

function describeLink(
  { kind, resources }: SocialData,
  [from, to, value]: SocialData['edges'][number],
): string {
  const [a, b] = [resources[from][0], resources[to][0]];
  return {
    handover: `${a} hands work to ${b} ${count(value, 'time')}`,
    subcontracting: `${a} hands work to ${b} and gets it back ${count(value, 'time')}`,
    workingTogether: `${a} and ${b} share ${count(value, 'case')}`,
    similarTasks: `The tasks of ${a} and ${b} have a correlation of ${number(value)}`,
  }[kind];
}

const socialNetwork: View<SocialData, SocialSelection> = (element, state, events) => {
  const { data, selection } = state;
  const { show, picked } = selection;
  const room = { width: state.width, height: state.height - 200 - 18 * data.notes.length };
  const allNames = data.resources.map(([name]) => name);
  const perPage = show === 'roles' ? rolesPerPage : rowsThatFit(room, allNames);
  const names = allNames.slice(0, Math.min(selection.resources, show === 'matrix' ? perPage : Infinity));
  const edges = data.edges.filter(([from, to]) => from < names.length && to < names.length);
  const between = edges.filter(([from, to]) => from !== to);
  const total = show === 'roles' ? data.roles.length : show === 'table' ? data.activities.length : 0;
  const page = Math.max(0, Math.min(selection.page, Math.ceil(total / perPage) - 1));
  const onPage = range(page * perPage, Math.min(total, (page + 1) * perPage));

  paragraph(element, 'headline', describeNetwork(data));
  toolbar(element, state, [
    {
      label: 'Network',
      value: selection.kind,
      options: Object.entries(kinds),
      needsKernel: true,
      choose: (kind) => events.select({ kind: kind as NetworkKind, picked: null }),
    },
    {
      label: 'Show',
      value: show,
      options: Object.entries(ways),
      choose: (way) => events.select({ show: way as typeof show, page: 0 }),
    },
    show !== 'roles' &&
      data.totals.resources > names.length && {
        label: 'Around',
        value: selection.around ?? '',
        options: [['', 'the busiest'], ...data.names.map((name): [string, string] => [name, name])],
        needsKernel: true,
        choose: (around) => events.select({ around: around || null }),
      },
  ]);
  toolbar(
    element,
    state,
    [
      show !== 'roles' && {
        label: 'Resources',
        min: 1,
        max: allNames.length,
        value: names.length,
        describe: (value) => `${value} of ${whole(data.totals.resources)}`,
        slide: (resources) => events.select({ resources }),
      },
      show === 'graph' && {
        label: 'Links',
        min: 0,
        max: between.length,
        value: Math.min(selection.links, between.length),
        describe: (value) => `the strongest ${value}`,
        slide: (links) => events.select({ links }),
      },
      ...pager(
        { page, size: perPage, total, has: () => true, turn: (to) => events.select({ page: to }) },
        show === 'roles' ? 'Roles' : 'Activities',
      ),
    ],
    'amounts',
  );

  let chosen = '';
  const pick = (what: PeopleSelection, description: string, key = JSON.stringify(what)): Action => {
    const pressed = JSON.stringify(what) === JSON.stringify(picked);
    if (pressed) chosen = description;
    return { key, description, pressed, run: () => events.select({ picked: pressed ? null : what }) };
  };
  const pickLink = (edge: SocialData['edges'][number], key?: string) =>
    pick({ from: names[edge[0]], to: names[edge[1]] }, describeLink(data, edge), key);
  const box = optionalPart(element, 'drawing', true).node()!;
  if (show === 'graph') {
    const nodes = names.map((name, at) => {
      const [, size, role] = data.resources[at];
      const own = edges.find(([from, to]) => from === at && to === at);
      const description = `${name} did ${count(size, 'event')}, mostly in role ${role + 1}${own ? `, and kept the work ${count(own[2], 'time')}` : ''}`;
      return { name, size, group: role, action: pick({ resources: [name] }, description) };
    });
    const links = between
      .slice(0, selection.links)
      .map((edge) => ({ from: edge[0], to: edge[1], weight: edge[2], action: pickLink(edge) }));
    ringGraph(box, room, { nodes, links, directed: data.directed, description: describeNetwork(data) });
  } else if (show === 'matrix') {
    const byCell = new Map(
      edges.flatMap((edge) => [
        [`${edge[0]} ${edge[1]}`, edge] as const,
        ...(data.directed ? [] : [[`${edge[1]} ${edge[0]}`, edge] as const]),
      ]),
    );
    heatTable(box, room, names, names, (row, column) => {
      const edge = byCell.get(`${row} ${column}`);
      return edge && { value: edge[2], action: pickLink(edge, `${row} ${column}`) };
    });
  } else if (show === 'table') {
    const rows = onPage.map((at) => data.activities[at]);
    heatTable(
      box,
      room,
      rows.map(([name]) => name),
      names,
      (row, column) => {
        const [activity, value] = [rows[row][0], rows[row][1][column]];
        const description = `${names[column]} did ${activity} ${count(value, 'time')}`;
        return value > 0
          ? { value, action: pick({ resources: [names[column]], activities: [activity] }, description) }
          : undefined;
      },
    );
  } else drawRoles(box, state.width, data.roles, onPage, pick);

  const hints = {
    graph:
      between.length === 0 && names.length < data.totals.resources
        ? 'No link joins these resources. Choose one under Around to see its partners.'
        : 'Size: events. Colour and number: main role. Width: strength of the link.',
    matrix: data.directed ? 'From the row to the column.' : '',
    table: '',
    roles: 'A role is the activities that the same people do, in about the same shares.',
  };
  paragraph(element, 'notes', [hints[show], ...data.notes].join(' ').trim(), 'note');
  status(element, picked ? `${chosen || JSON.stringify(picked)}. Those cases are selected.` : '');
};
export default socialNetwork;

function drawRoles(
  parent: HTMLElement,
  width: number,
  roles: SocialData['roles'],
  shown: number[],
  pick: (what: PeopleSelection, description: string) => Action,
): void {
  let height = 0;
  const rows = shown.map((at) => {
    const { activities, resources, resourceCount, count: events } = roles[at];
    const more =
      resourceCount > resources.length ? ` and ${whole(resourceCount - resources.length)} more` : '';
    const what = wrap(list(activities, 5), width - 44);
    const lines = [
      ...what,
      ...wrap(`${count(events, 'event')} by ${resources.join(', ')}${more}`, width - 44),
    ];
    const size = 17 * lines.length + 10;
    return { at, what, lines, size, y: (height += size) - size };
  });
  const svg = figure(parent, 'figure', { width, height, description: 'Roles' });
  for (const { at, what, lines, size, y } of rows) {
    const action = pick(
      { activities: roles[at].activities },
      `Role ${at + 1}: ${list(roles[at].activities, 5)}`,
    );
    const row = actionable(group(svg, 0, y), action);
    rectangle(row, 0, 0, width, size - 2, action.pressed ? 'soft-accent' : 'target');
    rectangle(row, 4, 4, 26, 18, activityClass(at)).attr('rx', 9);
    label(row, 17, 13, String(at + 1), 'small middle on-chip');
    lines.forEach((text, line) => label(row, 38, 13 + 17 * line, text, line < what.length ? '' : 'muted'));
  }
}
