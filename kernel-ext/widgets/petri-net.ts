import type { PetriNet } from '../../src/petri/petri-net.js';
import type { NetSelection, PetriNetData } from '../../widgets/views/petri-net.js';
import { describeNet } from '../../widgets/views/parts/net-figure.js';
import { presenter, type AnyPresenter } from '../display/presenter.js';
import { netData } from './net-data.js';

export function netPresenter(net: PetriNet): AnyPresenter {
  const shape = netData(net);
  return presenter<PetriNetData, NetSelection>({
    kind: 'petri-net',
    selection: { fired: [], overlay: 'none', caseId: null, step: 0 },
    load: () => ({ net: shape }),
    describe: () => `Petri net: ${describeNet(shape)}`,
  });
}
