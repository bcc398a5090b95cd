import { BpmnModdle } from 'bpmn-moddle';
import { withHidden } from '../../../engine/printing.js';
import type { PetriNet } from '../../petri-net.js';
import { chooseModel } from '../choose-model.js';
import { processToNet } from './process-to-net.js';

/** bpmn-moddle leaves out what it cannot read. Leaving out one of these would change what the process does. */
const BEHAVIOUR =
  /<(\w+:)?\w*(task|event|gateway|sequenceFlow|process|activity|transaction|eventDefinition|characteristics)\b/i;

export async function parseBpmn(text: string, wanted?: string): Promise<PetriNet> {
  const { rootElement, warnings } = await new BpmnModdle().fromXML(withPlainIds(text)).catch(() => {
    throw new Error('its <definitions> are not those of BPMN 2.0. Export the model as BPMN 2.0 XML.');
  });
  for (const { message } of warnings) {
    const [, element, line, cause] =
      /^unparsable content (<.*?>).*?line: (\d+).*?nested error: (.*)/s.exec(message) ?? [];
    if (BEHAVIOUR.test(element ?? ''))
      throw new Error(
        `the ${element} at line ${Number(line) + 1} is not valid BPMN (${cause}). Export the model again.`,
      );
  }
  const roots = rootElement.rootElements ?? [];
  const processes = roots.filter(
    ({ $type, flowElements }) =>
      $type === 'bpmn:Process' && flowElements?.some((each) => each.$instanceOf('bpmn:FlowNode')),
  );
  if (processes.length === 0) throw new Error('it holds no BPMN process with a task or an event in it.');
  const process = chooseModel(processes, 'processes', wanted, ({ id, name }) => [id, name]);
  const notices = new Set<string>();
  if (roots.some(({ messageFlows }) => messageFlows?.length))
    notices.add(
      'Message flows between pools are left out: a message is taken to be there when it is needed.',
    );
  // Modellers break a name into lines to fit its box. Our own files hold names exactly.
  const labelOf = (name?: string) =>
    rootElement.exporter === 'flintlab' ? (name ?? null) : name?.replace(/\s*[\r\n]\s*/g, ' ').trim() || null;
  const net = await processToNet(process, { labelOf, notices });
  return withHidden(net, { notices: [...notices] });
}

/** bpmn-moddle drops an element whose id starts with a digit or has a letter beyond ASCII, and tools write both. */
function withPlainIds(text: string): string {
  return text
    .trimStart()
    .replace(/(?<=\s)([\w:.-]+)\s*=\s*("[^"<]*"|'[^'<]*')/g, (attribute, name, value) => {
      const id = value.slice(1, -1);
      if (!/^(id|default|(source|target|attachedTo)Ref)$/.test(name) || /^([a-z_][\w.-]*)?$/i.test(id))
        return attribute;
      return `${name}="_${id.replace(/[^\w-]/g, (character: string) => `.${character.charCodeAt(0)}.`)}"`;
    });
}
