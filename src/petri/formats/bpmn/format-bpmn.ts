import { BpmnModdle } from 'bpmn-moddle';
import { xmlText } from '../../../input/xml-text.js';
import type { PetriNet } from '../../petri-net.js';
import { layOutDiagram } from './lay-out-diagram.js';
import { netToDiagram } from './net-to-diagram.js';

const TYPES = {
  start: 'StartEvent',
  end: 'EndEvent',
  task: 'Task',
  exclusive: 'ExclusiveGateway',
  parallel: 'ParallelGateway',
};

/** A net as a BPMN 2.0 process with its drawing. */
export async function formatBpmn(net: PetriNet, warn: (caveat: string) => void): Promise<string> {
  const diagram = await netToDiagram(net);
  const moddle = new BpmnModdle();
  const nodes = diagram.nodes.map(({ kind, label }, at) => {
    // This refuses the characters that XML cannot hold, which bpmn-moddle would write.
    xmlText(label ?? '');
    const isSplit = diagram.flows.filter(({ from }) => from === at).length > 1;
    const direction = TYPES[kind].endsWith('Gateway') && {
      gatewayDirection: isSplit ? 'Diverging' : 'Converging',
    };
    return moddle.create(`bpmn:${TYPES[kind]}`, { id: `${kind}_${at}`, name: label, ...direction });
  });
  const flows = diagram.flows.map(({ from, to }, at) => {
    const flow = moddle.create('bpmn:SequenceFlow', {
      id: `flow_${at}`,
      sourceRef: nodes[from],
      targetRef: nodes[to],
    });
    nodes[from].get('outgoing').push(flow);
    nodes[to].get('incoming').push(flow);
    return flow;
  });
  const process = moddle.create('bpmn:Process', {
    id: 'process',
    isExecutable: false,
    flowElements: [...nodes, ...flows],
  });

  const { shapes, routes } = layOutDiagram(diagram);
  const planeElement = [
    ...shapes.map(({ x, y, width, height }, at) =>
      moddle.create('bpmndi:BPMNShape', {
        id: `${nodes[at].id}_shape`,
        bpmnElement: nodes[at],
        isMarkerVisible: diagram.nodes[at].kind === 'exclusive' || undefined,
        bounds: moddle.create('dc:Bounds', {
          x: Math.round(x - width / 2),
          y: Math.round(y - height / 2),
          width,
          height,
        }),
      }),
    ),
    ...routes.map((route, at) =>
      moddle.create('bpmndi:BPMNEdge', {
        id: `${flows[at].id}_edge`,
        bpmnElement: flows[at],
        waypoint: route.map(({ x, y }) => moddle.create('dc:Point', { x: Math.round(x), y: Math.round(y) })),
      }),
    ),
  ];
  const plane = moddle.create('bpmndi:BPMNPlane', { id: 'plane', bpmnElement: process, planeElement });
  const definitions = moddle.create('bpmn:Definitions', {
    id: 'definitions',
    targetNamespace: 'urn:flintlab:bpmn',
    exporter: 'flintlab',
    exporterVersion: '1',
    rootElements: [process],
    diagrams: [moddle.create('bpmndi:BPMNDiagram', { id: 'diagram', plane })],
  });
  const { xml } = await moddle.toXML(definitions, { format: true });
  if (diagram.caveat) warn(diagram.caveat);
  // A reader turns these into spaces where they stand plainly in an attribute.
  return xml.replace(/[\t\r]/g, xmlText);
}
