import type { PetriNet } from '../../src/index.js';
import type { Widget } from '../display/widget.js';
export interface ShowView {
  (net: PetriNet): Promise<Widget<any>>;
  (value: unknown): Promise<undefined>;
}
