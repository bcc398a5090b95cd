import { footprint, Footprint } from '../../src/discovery/footprint.js';
import { once } from '../../src/engine/once.js';
import { codedVariants } from '../../src/log/coded-variants.js';
import type { EventLog } from '../../src/log/event-log.js';
import type { DirectlyFollowsEdge } from '../../src/log/statistics.js';
import type { PetriNet } from '../../src/petri/petri-net.js';
import { FootprintComparison } from '../../src/conformance/compare-footprints.js';
import type { Evidence, FootprintData, FootprintSelection } from '../../widgets/views/footprint.js';
import type { Follows } from '../../widgets/views/parts/footprint-figure.js';
import { presenter, requireOneOf, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { exampleCases } from './cases.js';
import { isNet, netData } from './net-data.js';

/** With `net`, the footprint is compared with the net's. */
export const footprintView: ViewOf<
  Footprint | FootprintComparison,
  Widget<FootprintSelection>,
  { net?: PetriNet }
> = (value, options) => {
  if (value instanceof FootprintComparison)
    return [footprintPresenter(value.logFootprint, value.net, value.modelFootprint), options];
  if (!(value instanceof Footprint)) return false;
  const { net, ...selection } = options;
  if (net !== undefined && !isNet(net))
    throw new TypeError('`net` must be a Petri net. Is an await missing?');
  return [footprintPresenter(value, net), selection];
};

export const mostActivities = 1000;
/** With no more pairs than this, the evidence for all of them is saved with the view. */
const mostSavedPairs = 200;

export function followsBits({ edges }: Footprint, activities: string[]): Follows {
  const position = new Map(activities.map((name, index) => [name, index]));
  const bytes = Buffer.alloc(Math.ceil(activities.length ** 2 / 8));
  for (const { from, to } of edges) {
    if (!position.has(from) || !position.has(to)) continue;
    const bit = position.get(from)! * activities.length + position.get(to)!;
    bytes[bit >> 3] |= 1 << (bit & 7);
  }
  return bytes.toString('base64');
}

/** With `net`, a log's footprint is compared with the net's. */
function footprintPresenter(own: Footprint, net?: PetriNet, ofNet?: Footprint): AnyPresenter {
  const { log, edges } = own;
  const shown = net ?? own.net;
  const labels = net?.transitions.flatMap(({ label }) => label ?? []) ?? [];
  const all = [...new Set([...own.activities, ...labels])].sort();
  const activities = all.slice(0, mostActivities);
  const evidenceIsComplete = !log || edges.length <= mostSavedPairs;
  const fixed = once(async () => ({
    activities,
    omitted: all.length - activities.length,
    ofLog: !!log,
    follows: followsBits(own, activities),
    model: net && followsBits(ofNet ?? (await footprint(net)), activities),
    net: shown && netData(shown),
    evidence: log && evidenceIsComplete ? await evidenceFor(log, edges) : [],
    evidenceIsComplete,
  }));
  return presenter<FootprintData, FootprintSelection>({
    kind: 'footprint',
    selection: { from: null, to: null, compare: !!net, showNet: null },
    dependsOn: evidenceIsComplete ? [] : ['from', 'to'],
    async load({ from, to }) {
      if (evidenceIsComplete) return fixed();
      const behind = edges.filter(
        (edge) => (edge.from === from && edge.to === to) || (edge.from === to && edge.to === from),
      );
      return { ...(await fixed()), evidence: await evidenceFor(log, behind) };
    },
    check({ from, to }) {
      for (const name of [from, to]) if (name !== null) requireOneOf('An activity', name, activities);
    },
    describe: () =>
      activities.length <= 12 ? asText(own, activities) : `Footprint of ${all.length} activities`,
  });
}

/** Takes each pair's example cases from the most frequent variants that have it. */
async function evidenceFor(log: EventLog, edges: DirectlyFollowsEdge[]): Promise<Evidence[]> {
  const { activities, sequences } = await codedVariants(log);
  const code = new Map(activities.map((name, index) => [name, index]));
  const key = (from: number, to: number) => from * activities.length + to;
  const variants = new Map(
    edges.map(({ from, to }): [number, number[]] => [key(code.get(from)!, code.get(to)!), []]),
  );
  sequences.forEach((sequence, variant) => {
    for (let at = 1; at < sequence.length; at++) {
      const found = variants.get(key(sequence[at - 1], sequence[at]));
      if (found && found.length < 3 && found.at(-1) !== variant) found.push(variant);
    }
  });
  const lists = [...variants.values()];
  const examples = await exampleCases(log, lists.flat());
  return edges.map((edge, i) => ({
    ...edge,
    caseIds: lists[i].flatMap((variant) => examples.get(variant)!).slice(0, 3),
  }));
}

function asText(own: Footprint, activities: string[]): string {
  const rows = [
    ['', ...activities],
    ...activities.map((a) => [a, ...activities.map((b) => own.relation(a, b))]),
  ];
  const widths = rows[0].map((_, column) => Math.max(2, ...rows.map((row) => row[column].length)));
  return rows
    .map((row) =>
      row
        .map((text, column) => text.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
