// What kind a BPMN element is, and which kinds have no faithful Petri net.
import type { Element } from 'bpmn-moddle';
import { quoted } from '../../../input/input-error.js';

export function is(element: Element, ...types: string[]): boolean {
  return types.some((type) => element.$instanceOf(`bpmn:${type}`));
}

export function triggersOf(event: Element, ...kinds: string[]): Element[] {
  return [...(event.eventDefinitions ?? []), ...(event.eventDefinitionRef ?? [])].filter((definition) =>
    kinds.some((kind) => is(definition, `${kind}EventDefinition`)),
  );
}

export function flowNodesOf(scope: Element): Element[] {
  return scope.flowElements?.filter((element) => is(element, 'FlowNode')) ?? [];
}

/** As in: the inclusive gateway "Which checks?". */
export function describe({ $type, name, id }: Element): string {
  const kind = $type
    .slice('bpmn:'.length)
    .replace('SubProcess', 'Subprocess')
    .replace(/\B[A-Z]/g, ' $&');
  return `the ${kind.toLowerCase()} ${quoted(name?.trim() || id || '')}`;
}

export function refusal(element: Element, why: string): Error {
  return new Error(`${describe(element)} has no faithful Petri net: ${why}.`);
}

/** Why a node with these sequence flows cannot be converted, and what to do about it. */
export function objectionTo(
  node: Element,
  scope: Element,
  incoming: Element[],
  outgoing: Element[],
): string | undefined {
  const { loopCharacteristics: loop, attachedToRef: host } = node;
  if (is(node, 'InclusiveGateway', 'ComplexGateway') && (incoming.length > 1 || outgoing.length > 1))
    return 'it starts or awaits any number of its branches. Model it with exclusive and parallel gateways';
  if (node.eventGatewayType === 'Parallel')
    return 'it starts a case on several events. Use a parallel gateway';
  if (is(node, 'AdHocSubProcess'))
    return 'its tasks have no order. Join them with sequence flows in a plain subprocess';
  if (node.triggeredByEvent) return 'an event can start it at any moment. Model the moments with gateways';
  if (node.isForCompensation || triggersOf(node, 'Compensate', 'Cancel').length > 0)
    return 'compensation undoes whatever was done before. Model the undoing as ordinary tasks';
  if (loop && is(loop, 'MultiInstanceLoopCharacteristics'))
    return 'it is multi-instance, and runs once for each item of data. Use a loop';
  if (loop?.loopMaximum !== undefined)
    return 'its loop has a maximum. Remove the maximum, or repeat the activity';
  if (node.startQuantity! > 1 || node.completionQuantity! > 1)
    return 'it takes or gives several tokens at once. Set its quantities to 1';
  if (is(node, 'BoundaryEvent')) {
    if (!host || !scope.flowElements!.includes(host))
      return 'it is attached to no activity. Attach it to a task';
    if (node.cancelActivity === false)
      return 'it does not interrupt, and can start any number of branches. Use a gateway';
    if (flowNodesOf(host).length > 0 || host.loopCharacteristics)
      return 'it can stop a subprocess or a loop at any point. Attach it to single tasks';
  }
  if (is(node, 'EndEvent') && is(scope, 'SubProcess') && triggersOf(node, 'Error').length > 0)
    return 'it throws an error out of its subprocess. End plainly, and decide with a gateway afterwards';
  if (!is(node, 'Gateway') && outgoing.length > 1 && !isEitherOr(node, outgoing))
    if (outgoing.some(({ conditionExpression }) => conditionExpression))
      return 'conditions let any number of its flows be taken. Put an exclusive or parallel gateway after it';
  return undefined;
}

/** An activity with one conditional flow and a default flow takes exactly one of them. */
export function isEitherOr(node: Element, outgoing: Element[]): boolean {
  const others = outgoing.filter((flow) => flow !== node.default);
  return outgoing.length === 2 && others.length === 1 && others[0].conditionExpression !== undefined;
}
