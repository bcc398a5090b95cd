// The package has no types for its entry point. These are the parts of it that we use.
declare module 'bpmn-moddle' {
  export interface Element {
    $type: string;
    $instanceOf(type: string): boolean;
    id?: string;
    name?: string;
    exporter?: string;
    rootElements?: Element[];
    messageFlows?: Element[];
    flowElements?: Element[];
    sourceRef?: Element;
    targetRef?: Element;
    attachedToRef?: Element;
    default?: Element;
    conditionExpression?: Element;
    eventDefinitions?: Element[];
    eventDefinitionRef?: Element[];
    eventGatewayType?: string;
    loopCharacteristics?: Element;
    loopMaximum?: number;
    testBefore?: boolean;
    cancelActivity?: boolean;
    instantiate?: boolean;
    isForCompensation?: boolean;
    triggeredByEvent?: boolean;
    startQuantity?: number;
    completionQuantity?: number;
    get(list: 'incoming' | 'outgoing'): Element[];
  }

  export class BpmnModdle {
    create(type: string, properties?: object): Element;
    fromXML(text: string): Promise<{ rootElement: Element; warnings: Error[] }>;
    toXML(root: Element, options: { format: boolean }): Promise<{ xml: string }>;
  }
}
