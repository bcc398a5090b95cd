/** The kernel's side of the Jupyter widget protocol, version 2.1. */
import { widgetModule, type WidgetState } from '../../widgets/views/saved-view.js';
import type { Comm, Comms } from '../protocol/comms.js';
import type { Json } from '../protocol/wire.js';

interface Owner {
  state: WidgetState;
  selectFromBrowser(selection: object): void;
  request(name: string, argument: unknown): Promise<unknown>;
}

const { name, version } = widgetModule;
const classes = {
  _model_module: name,
  _model_module_version: version,
  _model_name: 'FlintlabModel',
  _view_module: name,
  _view_module_version: version,
  _view_name: 'FlintlabView',
};

const owners = new WeakMap<Comm, Owner>();

export class WidgetComm {
  readonly id: string;
  private readonly comm: Comm;

  constructor(
    comms: Comms,
    private readonly owner: Owner,
  ) {
    const opening = { state: { ...classes, ...owner.state }, buffer_paths: [] };
    this.comm = comms.create('jupyter.widget', opening, { version: '2.1.0' });
    this.comm.onMessage = (message) => this.receive(message);
    this.id = this.comm.id;
    owners.set(this.comm, owner);
  }

  update(state: Partial<WidgetState>, method = 'update'): void {
    this.comm.send({ method, state, buffer_paths: [] });
  }

  close(): void {
    this.comm.close();
  }

  private receive({ method, state, content }: Json): void {
    const selection = (state as Partial<WidgetState> | undefined)?.selection;
    if (method === 'request_state') this.update({ ...classes, ...this.owner.state });
    else if (method === 'update' && selection) {
      // For other windows on the same kernel.
      this.update({ selection }, 'echo_update');
      this.owner.selectFromBrowser(selection);
    } else if (method === 'custom') {
      const { id, name, argument } = content as { id: string; name: string; argument: unknown };
      const answer = (outcome: object) => this.comm.send({ method: 'custom', content: { id, ...outcome } });
      this.owner.request(name, argument).then(
        (result) => answer({ result }),
        (error) => answer({ error: (error as Error).message }),
      );
    }
  }
}

/** After a page reload, the widget manager asks for every widget at once. */
export function answerStateRequests(comms: Comms): void {
  comms.targets.set('jupyter.widget.control', (control) => {
    control.onMessage = ({ method }) => {
      if (method !== 'request_states') return;
      const model = { model_name: classes._model_name, model_module: name, model_module_version: version };
      const states = [...comms.open.values()]
        .filter((comm) => owners.has(comm))
        .map((comm) => [comm.id, { ...model, state: { ...classes, ...owners.get(comm)!.state } }]);
      control.send({ method: 'update_states', states: Object.fromEntries(states), buffer_paths: [] });
    };
  });
}
