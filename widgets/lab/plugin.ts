import { IJupyterWidgetRegistry } from '@jupyter-widgets/base';
import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { widgetModule } from '../views/saved-view.js';
import { FlintlabModel, FlintlabView } from './model.js';

const plugin: JupyterFrontEndPlugin<void> = {
  id: 'flintlab:widgets',
  description: "Registers flintlab's widget classes.",
  autoStart: true,
  requires: [IJupyterWidgetRegistry as never],
  activate(_app, registry: IJupyterWidgetRegistry) {
    registry.registerWidget({ ...widgetModule, exports: { FlintlabModel, FlintlabView } });
  },
};

export default plugin;
