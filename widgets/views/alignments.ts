/** Alignments by variant, linked to the net. */
import { pager, toolbar } from './parts/controls.js';
import { actionable, figure, group, label, optionalPart, paragraph, rectangle, status } from './parts/dom.js';
import { count, list, number, whole } from './parts/format.js';
import { legend, swatch } from './parts/legend.js';
import { drawNet, transitionKey, type NodeLook } from './parts/net-figure.js';
import { abbreviate, canSpell, codeLegend, drawStrip, wrappedStrip, type Chip } from './parts/strips.js';
import { shorten } from './parts/text.js';
import type { NetData } from './parts/token-game.js';
import type { View } from './view.js';

export interface AlignmentsSelection {
  /** The selected variant, by its position when the worst comes first. */
  variant: number | null;
  /** Lists only the variants that deviate at the transition with this id. */
  transition: string | null;
  /** `deviating` has the most frequent variants that deviate first, and those that fit last. */
  order: 'deviating' | 'frequent' | 'worst';
  page: number;
}

export const alignmentsPerPage = 8;

export const orders = {
  deviating: 'frequent deviations first',
  frequent: 'most frequent first',
  worst: 'worst first',
};

/** A position among the labels, unless it is silent, and one among the net's transitions, if it is there. */
export type MoveData = [kind: 'sync' | 'log' | 'model', label: number | null, transition: number | null];

export interface AlignedVariantData {
  /** Its position among all variants, worst first. */
  rank: number;
  count: number;
  caseIds: string[];
  status: string;
  cost: number | null;
  fitness: number | null;
  moves: MoveData[];
  /** How many moves there are beyond `moves`. */
  omitted: number;
}

export interface AlignmentsData {
  headline: string;
  net: NetData;
  netName: string;
  labels: string[];
  /** The abbreviation of each label. */
  codes?: string[];
  /** Over the whole log: log moves by label, and model moves by transition. */
  logMoves: number[];
  modelMoves: number[];
  /** The filter that `total` and `pages` were made with. */
  transition: string | null;
  total: number;
  pages: { page: number; rows: AlignedVariantData[] }[];
  selected?: AlignedVariantData;
}

const looks = {
  sync: { sign: '', style: 'shape hollow', words: 'synchronous move' },
  log: { sign: '+', style: 'shape warn thin', words: 'log move: not allowed by the model' },
  model: {
    sign: '−',
    style: 'shape other thin dashed',
    words: 'model move: needed, but skipped',
  },
};
const kindOf = ([kind]: MoveData) => kind;
const labelOf = ([, label]: MoveData) => label ?? -1;

const alignments: View<AlignmentsData, AlignmentsSelection> = (element, state, events) => {
  const { data, selection, width } = state;
  const { net, labels } = data;
  const rows = data.pages.find(({ page }) => page === selection.page)?.rows ?? [];
  const selected = [data.selected, ...data.pages.flatMap(({ rows }) => rows)].find(
    (row) => row?.rank === selection.variant,
  );

  const visible = ({ moves }: AlignedVariantData) => moves.filter((move) => labelOf(move) >= 0);

  paragraph(element, 'headline', data.headline);
  const filter = net.transitions.find(({ id }) => id === data.transition);
  const order = selection.order ?? 'worst';
  const paging = {
    page: selection.page,
    size: alignmentsPerPage,
    total: data.total,
    has: (wanted: number) => data.pages.some(({ page }) => page === wanted),
  };
  const deviating = [...net.transitions.keys()].filter((t) => totals(data, t).some(Boolean));
  toolbar(element, state, [
    {
      label: 'Order',
      needsKernel: true,
      value: order,
      options: Object.entries(orders),
      choose: (chosen) => events.select({ order: chosen as typeof order, page: 0 }),
    },
    deviating.length > 0 && {
      label: 'Deviating at',
      needsKernel: true,
      value: String(net.transitions.findIndex(({ id }) => id === selection.transition)),
      options: [
        ['-1', '(show all variants)'],
        ...deviating.map((t): [string, string] => [String(t), net.transitions[t].label!]),
      ],
      choose: (t) => events.select({ transition: net.transitions[Number(t)]?.id ?? null, page: 0 }),
    },
    ...pager({ ...paging, turn: (page) => events.select({ page }) }, 'Variants'),
  ]);
  const description = `Variants${filter ? ` that deviate at ${filter.label}` : ''}, ${orders[order]}`;
  const svg = figure(element, 'variants', { width, height: rows.length * 23 + 18, description });
  const columns = width >= 520 ? (['Cases', 'Cost', 'Fitness'] as const) : (['Cases', 'Cost'] as const);
  const left = columns.length * 56 + 10;
  columns.forEach((name, i) => label(svg, 56 * (i + 1) - 2, 8, name, 'small end muted'));
  const strip = (texts: string[], row: AlignedVariantData): Chip[] =>
    visible(row).map((move) => {
      const { sign, style, words } = looks[kindOf(move)];
      return { text: sign + texts[labelOf(move)], style, description: `${labels[labelOf(move)]}: ${words}` };
    });
  label(svg, left, 8, shorten(description, width - left, 11), 'small muted');
  const texts = canSpell(
    rows.map((row) => strip(labels, row)),
    width - left,
  )
    ? labels
    : (data.codes ?? abbreviate(labels));
  const used = new Set<number>();
  rows.forEach((variant, index) => {
    const { rank, cost, fitness } = variant;
    const row = group(svg, 0, index * 23 + 28);
    const pressed = rank === selection.variant;
    const description = `${count(variant.count, 'case')} such as ${variant.caseIds[0]}, ${cost === null ? 'not aligned' : `cost ${cost}`}`;
    actionable(row, {
      key: String(rank),
      description,
      pressed,
      run: () => events.select({ variant: pressed ? null : rank }),
    });
    rectangle(row, 1, -11.5, width - 2, 23, pressed ? 'shape accent thin' : 'target').attr('rx', 3);
    const values = [whole(variant.count), cost === null ? '–' : number(cost), fitness?.toFixed(2) ?? '–'];
    columns.forEach((_, i) => label(row, 56 * (i + 1) - 2, 0, values[i], 'end'));
    if (cost === null) return void label(row, left, 0, `not aligned: ${variant.status}`, 'small muted');
    const drawn = drawStrip(
      group(row, left, 0),
      strip(texts, variant),
      width - left - 4,
      visible(variant).length + variant.omitted,
    );
    for (const move of visible(variant).slice(0, drawn)) used.add(labelOf(move));
  });
  const coded = [...used]
    .filter((i) => texts[i] !== labels[i])
    .sort((a, b) => texts[a].localeCompare(texts[b]));
  codeLegend(
    element,
    width,
    coded.map((i) => swatch(labels[i], 'panel', texts[i])),
  );

  const detail = optionalPart(element, 'detail', selected?.moves.length);
  if (selected) {
    const chips = selected.moves.map((move): Chip => {
      const name = labels[labelOf(move)] ?? 'τ';
      const style = labelOf(move) < 0 ? 'panel' : looks[kindOf(move)].style;
      return {
        text: kindOf(move) === 'model' ? '≫' : name,
        below: kindOf(move) === 'log' ? '≫' : name,
        style,
        description: name,
      };
    });
    const caption = `Alignment of case ${selected.caseIds[0]}${selected.omitted ? `: the first ${chips.length} moves` : ''}`;
    wrappedStrip(detail, { caption, width, chips, rows: ['Log', 'Model'] });
  }
  const foreign = labels.filter(
    (name, i) => data.logMoves[i] > 0 && !net.transitions.some(({ label }) => label === name),
  );
  status(
    element,
    selected
      ? `${count(selected.count, 'case')}: ${list(selected.caseIds)}${selected.count > selected.caseIds.length ? ' and others' : ''}.`
      : foreign.length
        ? `Not in ${data.netName}: ${list(foreign)}.`
        : '',
  );

  const moved = (t: number, kind: string) =>
    selected!.moves.filter(
      (move) =>
        kindOf(move) === kind &&
        (kind === 'log' ? labels[labelOf(move)] === net.transitions[t].label : move[2] === t),
    ).length;
  const onPath = (t: number) => selected!.moves.some(([, , transition]) => transition === t);
  const transition = (t: number): NodeLook => {
    const { id, label: name } = net.transitions[t];
    const [extra, skipped] =
      name === null ? [0, 0] : selected ? [moved(t, 'log'), moved(t, 'model')] : totals(data, t);
    const note = [extra && `+${whole(extra)}`, skipped && `−${whole(skipped)}`].filter(Boolean).join(' ');
    const pressed = id === selection.transition;
    const run = () => events.select({ transition: pressed ? null : id, page: 0, variant: null });
    const action =
      state.live && deviating.includes(t)
        ? { key: id, description: `List the variants that deviate at ${name}`, pressed, run }
        : undefined;
    const style = note
      ? `${extra >= skipped ? 'warn' : 'other dashed'}${pressed ? '' : ' thin'}`
      : selected && onPath(t)
        ? 'accent thin'
        : undefined;
    return {
      note,
      style,
      action,
      badge: pressed ? '✓' : undefined,
      faded: !!selected && !note && !onPath(t),
    };
  };
  const focus = [...net.transitions.keys()].find((t) =>
    selected ? transition(t).note : net.transitions[t].id === selection.transition,
  );
  drawNet(element, state, net, {
    marking: net.initial,
    caption: selected ? `This case on ${data.netName}` : `Deviations of the whole log on ${data.netName}`,
    transition,
    arc: (_place, t) => (!selected ? {} : onPath(t) ? { style: 'accent', thickness: 2 } : { style: 'faded' }),
    focus,
  });
  legend(element, width, [
    ...Object.values(looks).map(({ sign, style, words }) => swatch(words, style, sign)),
    !!selected && transitionKey("on the case's path", 'accent thin'),
  ]);
};
export default alignments;

/** The log moves on a transition's activity, and its model moves. */
function totals({ net, labels, logMoves, modelMoves }: AlignmentsData, transition: number): [number, number] {
  const { label } = net.transitions[transition];
  return label === null ? [0, 0] : [logMoves[labels.indexOf(label)] ?? 0, modelMoves[transition]];
}
