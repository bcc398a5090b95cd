import { cumsum, range } from 'd3';
import { once } from '../../src/engine/once.js';
import {
  instanceGraphSteps,
  type InstanceGraph,
  InstanceGraphSteps,
} from '../../src/instance-graphs/instance-graph.js';
import { InstanceGraphs } from '../../src/instance-graphs/instance-graphs-result.js';
import type { CodedVariants } from '../../src/log/coded-variants.js';
import type { InstanceGraphData, InstanceGraphSelection } from '../../widgets/views/instance-graph.js';
import { count, number } from '../../widgets/views/parts/format.js';
import { presenter, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { exampleCases } from './cases.js';

export const instanceGraphView: ViewOf<
  InstanceGraphs | InstanceGraphSteps | InstanceGraph,
  Widget<InstanceGraphSelection>
> = (value, options) => {
  if (value instanceof InstanceGraphs) return [graphsPresenter(value), options];
  if (value instanceof InstanceGraphSteps) return [stepsPresenter(value), options];
  return isInstanceGraph(value) && [plainGraphPresenter(value), options];
};

type Drawing = Omit<InstanceGraphData, 'caseId' | 'cases'>;

const casesOnOffer = 20;

function isInstanceGraph(value: unknown): value is InstanceGraph & { caseId?: string } {
  const { nodes, edges } = (value ?? {}) as Partial<InstanceGraph>;
  if (!Array.isArray(nodes) || !Array.isArray(edges) || nodes.length === 0) return false;
  const isPosition = (at: number) => Number.isInteger(at) && at >= 1 && at <= nodes.length;
  return (
    nodes.every((node) => typeof node === 'string') &&
    edges.every((edge) => Array.isArray(edge) && edge.every(isPosition))
  );
}

function graphPresenter(load: (caseId: string | null) => Promise<InstanceGraphData>): AnyPresenter {
  return presenter<InstanceGraphData, InstanceGraphSelection>({
    kind: 'instance-graph',
    selection: { caseId: null, step: null },
    dependsOn: ['caseId'],
    load: ({ caseId }) => load(caseId),
    check: ({ step }) => requireWithin('step', step, 1),
    describe: ({ caseId, nodes }) =>
      `Instance graph${caseId === null ? '' : ` of case ${caseId}`}: ${count(nodes.filter(({ position }) => position).length, 'event')}`,
  });
}

function plainGraphPresenter({ nodes, edges, caseId }: InstanceGraph & { caseId?: string }): AnyPresenter {
  return graphPresenter(async () => ({
    caseId: caseId ?? null,
    cases: [],
    steps: [''],
    nodes: nodes.map((label, index) => ({ label, position: index + 1, move: 'sync', life: [0, 1] })),
    edges: edges.map(([from, to]) => [from - 1, to - 1, [0, 1]]),
  }));
}

function stepsPresenter(steps: InstanceGraphSteps): AnyPresenter {
  return graphPresenter(async () => ({ caseId: null, cases: [], ...repairs(steps) }));
}

function graphsPresenter({ alignments }: InstanceGraphs): AnyPresenter {
  // A typical case, and then the most frequent variants that need a repair and that do not.
  const offer = once(async () => {
    const { log, kept } = await alignments.excerpt();
    const { outcomes, coded } = kept;
    const aligned = range(outcomes.length).filter((variant) => outcomes[variant].status === 'optimal');
    const some = (deviating: boolean) =>
      aligned.filter((variant) => outcomes[variant].cost > 0 === deviating).slice(0, casesOnOffer / 2);
    const among = log === alignments.log ? '' : ' among the first';
    return Array.from(
      await exampleCases(log, [
        ...typical(coded, aligned),
        ...[...some(true), ...some(false)].sort((a, b) => a - b),
      ]),
      ([variant, [caseId]]): [string, string] => [
        caseId,
        `${count(coded.counts[variant], 'case')}${among}, cost ${number(outcomes[variant].cost)}`,
      ],
    );
  });
  return graphPresenter(async (asked) => {
    const cases = [...(await offer())];
    const caseId = asked ?? cases[0]?.[0];
    if (caseId === undefined)
      return { caseId: null, cases: [], steps: ['No case was aligned.'], nodes: [], edges: [] };
    const { moves, model, status, cost } = await alignments.ofCase(caseId);
    if (status !== 'optimal')
      throw new Error(`Case ${asked} has no graph, because its alignment ended in "${status}".`);
    if (!cases.some(([offered]) => offered === caseId)) cases.push([caseId, `cost ${number(cost!)}`]);
    return { caseId, cases, ...repairs(instanceGraphSteps(moves, alignments.nets[model ?? 0])) };
  });
}

/** The most frequent variant of a usual length. Where cases vary much, the most frequent of all is just a short one. */
function typical(
  { sequences, counts }: Pick<CodedVariants, 'sequences' | 'counts'>,
  variants: number[],
): number[] {
  const lengthOf = (variant: number) => sequences[variant].length;
  const byLength = variants.toSorted((a, b) => lengthOf(a) - lengthOf(b));
  const cases = cumsum(byLength, (variant) => counts[variant]);
  const [short, long] = [0.25, 0.75].map(
    (share) => byLength[cases.findIndex((sum) => sum >= share * cases.at(-1)!)],
  );
  return variants
    .filter((variant) => lengthOf(variant) >= lengthOf(short) && lengthOf(variant) <= lengthOf(long))
    .slice(0, 1);
}

function repairs({ mapping, stages }: InstanceGraphSteps): Drawing {
  const edges: Drawing['edges'] = [];
  let alive = new Map<string, Drawing['edges'][number]>();
  stages.forEach((stage, step) => {
    const before = alive;
    alive = new Map();
    for (const [from, to] of stage.edges) {
      const edge = before.get(`${from} ${to}`) ?? edges[edges.push([from - 1, to - 1, [step, step]]) - 1];
      edge[2][1] = step + 1;
      alive.set(`${from} ${to}`, edge);
    }
  });
  const repairedAt = new Map(stages.map(({ node }, step) => [node, step]));
  const nodes = mapping.map(({ id, activity, kind, tracePosition }): Drawing['nodes'][number] => ({
    label: activity,
    position: tracePosition,
    move: kind === 'synchronous' ? 'sync' : kind,
    life: [kind === 'log' ? repairedAt.get(id)! : 0, kind === 'model' ? repairedAt.get(id)! : stages.length],
  }));
  const steps = stages.map(({ kind, node }) => {
    const { activity, tracePosition } = mapping[(node ?? 1) - 1] ?? {};
    return {
      compliant: 'Start from the run that the model would have liked, joined by its causal relation.',
      insert: `Insert ${activity}, event ${tracePosition}: it happened where the model does not allow it.`,
      delete: `Delete ${activity}, which the case skipped, and join what came before it to what came after.`,
      reduce: 'Drop the edges that a longer path implies. This is the instance graph.',
    }[kind];
  });
  return { steps, nodes, edges };
}
