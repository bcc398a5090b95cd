// BPMN's meaning as a Petri net, after Dijkman, Dumas and Ouyang, "Semantics and analysis of business process models
// in BPMN" (2008). A sequence flow is a place, a task is a transition, and gateways and events are silent.
import type { Element } from 'bpmn-moddle';
import type { PetriNet } from '../../petri-net.js';
import { describe, flowNodesOf, is, isEitherOr, objectionTo, refusal, triggersOf } from './elements.js';
import { OpenNet } from './open-net.js';

interface Reading {
  labelOf(name?: string): string | null;
  notices: Set<string>;
}

/** The net of a process or a subprocess. */
export async function processToNet(scope: Element, reading: Reading): Promise<PetriNet> {
  const net = new OpenNet();
  const nodes = flowNodesOf(scope);
  const flowsAt = new Map(
    nodes.map((node) => [node, { incoming: [] as Element[], outgoing: [] as Element[] }]),
  );
  const places = new Map<Element, number>();
  for (const flow of scope.flowElements!.filter((element) => is(element, 'SequenceFlow'))) {
    const [from, to] = [flowsAt.get(flow.sourceRef!), flowsAt.get(flow.targetRef!)];
    if (!from || !to)
      throw refusal(flow, 'it does not join two nodes of one process. Connect it, or delete it');
    from.outgoing.push(flow);
    to.incoming.push(flow);
    places.set(flow, net.place());
  }
  for (const [node, { incoming, outgoing }] of flowsAt) {
    const objection = objectionTo(node, scope, incoming, outgoing);
    if (objection) throw refusal(node, objection);
  }

  const before = new Map(nodes.map((node) => [node, net.place()]));
  const unreached = nodes.filter(
    (node) =>
      flowsAt.get(node)!.incoming.length === 0 && !is(node, 'BoundaryEvent') && !isLink(node, 'Catch'),
  );
  for (const start of waysToStart(scope, unreached))
    net.step(
      null,
      [net.source],
      start.map((node) => before.get(node)!),
    );

  for (const [node, flows] of flowsAt) {
    const [inputs, outputs] = [flows.incoming, flows.outgoing].map((side) =>
      side.map((flow) => places.get(flow)!),
    );
    const [ready, done] = [before.get(node)!, net.place()];
    for (const taken of is(node, 'ParallelGateway') && inputs.length > 0
      ? [inputs]
      : inputs.map((place) => [place]))
      net.step(null, taken, [ready]);

    if (is(node, 'Activity')) await addActivity(net, node, ready, done, reading);
    // The event comes first, and the task never completes.
    else if (is(node, 'BoundaryEvent')) net.step(null, [before.get(node.attachedToRef!)!], [done]);
    else net.step(null, [ready], [done]);

    const chooses = is(node, 'ExclusiveGateway', 'EventBasedGateway') || isEitherOr(node, flows.outgoing);
    if (isLink(node, 'Throw')) net.step(null, [done], [before.get(linkTarget(node, nodes))!]);
    else if (outputs.length === 0) net.ends.set(done, node);
    else
      for (const given of chooses ? outputs.map((place) => [place]) : [outputs])
        net.step(null, [done], given);
  }
  const loose = [...net.ends.values()].filter((node) => !is(node, 'EndEvent'));
  if (loose.length < net.ends.size)
    for (const node of loose)
      reading.notices.add(`No flow leaves ${describe(node)}, so a branch is taken to end there.`);
  const finishing = net.finishing();
  if (!finishing.has(net.source)) {
    const leadsOut = (flow: Element) => finishing.has(places.get(flow)!);
    const fork = nodes.find(
      (node) => !finishing.has(before.get(node)!) && flowsAt.get(node)!.outgoing.some(leadsOut),
    );
    throw fork
      ? refusal(
          fork,
          'it takes all its flows at once, and one never ends. To choose one, use an exclusive gateway',
        )
      : refusal(scope, 'no case can end. Add a way out of its loop');
  }
  return net.close(scope, reading.notices);
}

/** Start events are alternatives. With none, everything that no flow leads to starts at once. */
function waysToStart(scope: Element, unreached: Element[]): Element[][] {
  if (unreached.length === 0) throw refusal(scope, 'nothing in it starts a case. Add a start event');
  const starts = unreached.filter((node) => is(node, 'StartEvent') || node.instantiate);
  if (starts.length === 0) return [unreached];
  const stray = unreached.find((node) => !starts.includes(node));
  if (stray) throw refusal(stray, 'no sequence flow leads to it. Connect it, or delete it');
  return starts.map((start) => [start]);
}

async function addActivity(
  net: OpenNet,
  activity: Element,
  ready: number,
  done: number,
  reading: Reading,
): Promise<void> {
  const loop = activity.loopCharacteristics;
  const [from, to] = loop ? [net.place(), net.place()] : [ready, done];
  if (loop) {
    net.step(null, [ready], [from]);
    net.step(null, [to], [from]);
    net.step(null, [loop.testBefore ? from : to], [done]);
  }
  if (flowNodesOf(activity).length === 0) {
    const label = reading.labelOf(activity.name);
    if (label === null) reading.notices.add(`With no name, ${describe(activity)} is taken as silent.`);
    else if (is(activity, 'CallActivity', 'SubProcess'))
      reading.notices.add(`With no content of its own, ${describe(activity)} is taken as one task.`);
    return net.step(label, [from], [to]);
  }
  net.insert(await processToNet(activity, reading), from, to);
}

function isLink(node: Element, side: 'Throw' | 'Catch'): boolean {
  return is(node, `Intermediate${side}Event`) && triggersOf(node, 'Link').length > 0;
}

function linkTarget(source: Element, nodes: Element[]): Element {
  const nameOf = (link: Element) => triggersOf(link, 'Link')[0].name || link.name;
  const targets = nodes.filter((node) => isLink(node, 'Catch') && nameOf(node) === nameOf(source));
  if (targets.length === 1) return targets[0];
  throw refusal(source, `${targets.length} catching links have its name. Give it exactly one`);
}
