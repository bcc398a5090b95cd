import { type Diagram, netToDiagram } from '../../src/petri/formats/bpmn/net-to-diagram.js';
import type { PetriNet } from '../../src/petri/petri-net.js';
import { type BpmnSelection, describeDiagram } from '../../widgets/views/bpmn.js';
import { presenter, requireWithin } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { isNet } from './net-data.js';

const mostFlows = 3000;

export const bpmnView: ViewOf<PetriNet, Widget<BpmnSelection>, { notation: 'bpmn' }> = (
  value,
  { notation, ...selection },
) => {
  if (notation !== 'bpmn' || !isNet(value)) return false;
  if ('log' in selection || 'edit' in selection)
    throw new Error("A log and the editor go with the Petri net: leave out notation: 'bpmn'.");
  let diagram: Diagram | undefined;
  const view = presenter<Diagram, BpmnSelection>({
    kind: 'bpmn',
    selection: { node: null },
    async load() {
      diagram = await netToDiagram(value);
      if (diagram.flows.length <= mostFlows) return diagram;
      throw new RangeError(
        `This model is too large to draw (${describeDiagram(diagram)}). Filter the log first.`,
      );
    },
    check: ({ node }) => requireWithin('node', node, 0, diagram && diagram.nodes.length - 1),
    describe: describeDiagram,
  });
  return [view, selection];
};
