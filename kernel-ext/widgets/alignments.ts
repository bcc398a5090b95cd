import { groups, range } from 'd3';
import type { VariantAlignment } from '../../src/conformance/alignment.js';
import { AlignmentResult } from '../../src/conformance/alignment-result.js';
import { once } from '../../src/engine/once.js';
import type { PetriNet } from '../../src/petri/petri-net.js';
import type { EventLog } from '../../src/log/event-log.js';
import { alignmentsPerPage, orders, type AlignmentsSelection } from '../../widgets/views/alignments.js';
import type { AlignedVariantData, AlignmentsData, MoveData } from '../../widgets/views/alignments.js';
import { count, number, percent } from '../../widgets/views/parts/format.js';
import { presenter, requireOneOf, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { activityLooks } from './activity-looks.js';
import { exampleCases } from './cases.js';
import { netData } from './net-data.js';

export interface AlignmentsWidget extends Widget<AlignmentsSelection> {
  readonly alignment: VariantAlignment | undefined;
  /** The cases of the selected variant; with none selected, the whole log. */
  readonly log: EventLog;
}

export const alignmentsView: ViewOf<AlignmentResult, AlignmentsWidget> = (value, options) =>
  value instanceof AlignmentResult && [alignmentsPresenter(value), options];

const pagesPerBlock = 2;
const mostMoves = 300;

/** Partial models keep the ids of the net that they came from, so their union is that net. */
function union(nets: PetriNet[]): PetriNet {
  if (nets.length === 1) return nets[0];
  const distinct = <T>(items: T[], key: (item: T) => string) => [
    ...new Map(items.map((item) => [key(item), item])).values(),
  ];
  return {
    ...nets[0],
    places: distinct(
      nets.flatMap((net) => net.places),
      ({ id }) => id,
    ),
    transitions: distinct(
      nets.flatMap((net) => net.transitions),
      ({ id }) => id,
    ),
    arcs: distinct(
      nets.flatMap((net) => net.arcs),
      ({ source, target }) => JSON.stringify([source, target]),
    ),
  };
}

/** Partial models from files have ids of their own, or one id for different things, and make no net together. */
function areApart(nets: PetriNet[]): boolean {
  const visible = nets.flatMap((net) => net.transitions).filter(({ label }) => label !== null);
  const varies = <T>(items: T[], key: (item: T) => unknown, value: (item: T) => unknown) =>
    groups(items, key).some(([, same]) => new Set(same.map(value)).size > 1);
  const nodes = nets.flatMap(
    (net) => [...net.transitions, ...net.places] as { id: string; label?: string | null }[],
  );
  return (
    nets.length > 1 &&
    (varies(
      visible,
      ({ label }) => label,
      ({ id }) => id,
    ) ||
      varies(
        nodes,
        ({ id }) => id,
        ({ label }) => label,
      ))
  );
}

function alignmentsPresenter(result: AlignmentResult): AnyPresenter {
  const apart = areApart(result.nets);
  const whole = apart ? undefined : union(result.nets);
  let ranked: (VariantAlignment & { variant: number })[] = [];
  let listedFrom = result;
  const rank = once(async () => {
    const fitness = (one: VariantAlignment) => one.fitness ?? -1;
    listedFrom = await result.excerpt();
    ranked = (await listedFrom.variants()).map((one, variant) => ({ ...one, variant }));
    ranked.sort((a, b) => fitness(a) - fitness(b) || (b.cost ?? 0) - (a.cost ?? 0) || a.variant - b.variant);
    return Promise.all([listedFrom.summary(), result.summary()]);
  });

  return presenter<AlignmentsData, AlignmentsSelection>({
    kind: 'alignments',
    selection: { variant: null, transition: null, order: 'deviating', page: 0 },
    dependsOn: ['variant', 'transition', 'order', 'page'],
    async load(selection) {
      const [summary, total] = await rank();
      requireWithin('variant', selection.variant, 0, ranked.length - 1);
      const model = ranked[selection.variant ?? 0]?.model ?? 0;
      const net = whole ?? result.nets[model];
      const positionOf = new Map(net.transitions.map(({ id }, index) => [id, index]));
      const isHere = (one: VariantAlignment) => !apart || one.model === model;
      const labelsOf = result.nets.map((one) => new Map(one.transitions.map(({ id, label }) => [id, label])));
      const labelOf = (one: VariantAlignment, id: string) => labelsOf[one.model ?? 0].get(id) ?? null;
      const labels = [
        ...new Set([
          ...summary.deviations.map(({ activity }) => activity),
          ...labelsOf.flatMap((map) => [...map.values()]),
        ]),
      ].filter((name) => name !== null);
      const labelAt = new Map(labels.map((name, index) => [name, index]));

      const modelMoves = net.transitions.map(() => 0);
      // In another partial model, a transition stands for the one here that has its label.
      const skipped = (one: VariantAlignment) =>
        one.moves.flatMap(({ activity, transition }) => {
          if (activity !== null) return [];
          const label = labelOf(one, transition!);
          return isHere(one)
            ? positionOf.get(transition!)!
            : net.transitions.findIndex((here) => label !== null && here.label === label);
        });
      for (const one of ranked) for (const at of skipped(one)) if (at >= 0) modelMoves[at] += one.count;
      const filter = net.transitions[positionOf.get(selection.transition!)!];
      const deviates = (one: VariantAlignment) =>
        skipped(one).includes(positionOf.get(filter.id)!) ||
        one.moves.some(({ activity, transition }) => transition === null && activity === filter.label);
      const listed = range(ranked.length).filter((position) => !filter || deviates(ranked[position]));
      const fits = (position: number) =>
        Number(selection.order === 'deviating' && ranked[position].cost === 0);
      if (selection.order !== 'worst')
        listed.sort((a, b) => fits(a) - fits(b) || ranked[a].variant - ranked[b].variant);
      const first = selection.page - (selection.page % pagesPerBlock);
      const pages = range(first, first + pagesPerBlock).map((page) => ({
        page,
        ranks: listed.slice(page * alignmentsPerPage, (page + 1) * alignmentsPerPage),
      }));
      const needed = [
        ...pages.flatMap(({ ranks }) => ranks),
        ...(selection.variant === null ? [] : [selection.variant]),
      ];
      const examples = await exampleCases(
        listedFrom.log,
        needed.map((position) => ranked[position].variant),
      );
      const row = (position: number): AlignedVariantData => {
        const one = ranked[position];
        const moves = one.moves
          .slice(0, mostMoves)
          .map(({ activity, transition }): MoveData => [
            transition === null ? 'log' : activity === null ? 'model' : 'sync',
            labelAt.get(activity ?? labelOf(one, transition!)!) ?? null,
            transition !== null && isHere(one) ? positionOf.get(transition)! : null,
          ]);
        const { count, status, cost, fitness } = one;
        return {
          rank: position,
          count,
          caseIds: examples.get(one.variant)!,
          status,
          cost,
          fitness,
          moves,
          omitted: one.moves.length - moves.length,
        };
      };
      const looks = await activityLooks(result.log);
      const unfinished = total.cases - total.optimal;
      const figures = [
        total.logFitness !== null && `fitness ${number(total.logFitness)}`,
        total.optimal > 0 && `${percent(total.fittingCases / total.cases)} fit`,
        unfinished > 0 && `${count(unfinished, 'case')} not aligned`,
        total.upperBound && 'costs are upper bounds',
      ];
      const shown =
        summary.cases < total.cases
          ? `. The net and the list show the first ${count(summary.cases, 'case')}`
          : '';
      return {
        headline: `Alignments of ${count(total.cases, 'case')}: ${figures.filter(Boolean).join(', ')}${shown}`,
        net: netData(net),
        netName: apart ? `partial model ${model + 1} of ${result.nets.length}` : 'the model',
        labels,
        // An activity that only the model has is spelled out.
        codes: labels.map((name) => looks.get(name)?.code ?? name),
        logMoves: labels.map((_, index) => summary.deviations[index]?.logMoves ?? 0),
        modelMoves,
        transition: filter?.id ?? null,
        total: listed.length,
        pages: pages.flatMap(({ page, ranks }) => (ranks.length ? [{ page, rows: ranks.map(row) }] : [])),
        selected: selection.variant === null ? undefined : row(selection.variant),
      };
    },
    check({ page, transition, order }) {
      requireOneOf('order', order, Object.keys(orders));
      requireWithin('page', page, 0);
      requireOneOf('transition', transition, [
        null,
        ...(whole ? [whole] : result.nets).flatMap((net) => net.transitions.map(({ id }) => id)),
      ]);
    },
    describe: ({ headline }) => headline,
    properties: {
      alignment: ({ variant }) => (variant === null ? undefined : ranked[variant]),
      log: ({ variant }) =>
        variant === null ? result.log : result.log.filterVariants({ variants: [ranked[variant].activities] }),
    },
  });
}
