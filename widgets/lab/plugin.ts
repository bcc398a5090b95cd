import { IJupyterWidgetRegistry } from '@jupyter-widgets/base';
import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { widgetModule } from '../views/saved-view.js';
import { FlintlabModel, FlintlabView } from './model.js';
import type { NotebookPanel } from './notebook.js';
import { followRedraws } from './redrawn-outputs.js';
import { followViews } from './saved-outputs.js';
import { highlightSql } from './sql-cells.js';

const plugin: JupyterFrontEndPlugin<void> = {
  id: 'flintlab:widgets',
  description: "Registers flintlab's widget classes.",
  autoStart: true,
  requires: [IJupyterWidgetRegistry as never],
  activate(_app, registry: IJupyterWidgetRegistry) {
    registry.registerWidget({ ...widgetModule, exports: { FlintlabModel, FlintlabView } });
  },
};

const notebooks: JupyterFrontEndPlugin<void> = {
  id: 'flintlab:notebooks',
  description: 'Highlights SQL cells, and keeps the outputs of views and of interact up to date.',
  autoStart: true,
  activate(app) {
    app.docRegistry.addWidgetExtension('Notebook', {
      createNew(panel) {
        for (const extend of [highlightSql, followRedraws, followViews])
          extend(panel as unknown as NotebookPanel);
      },
    });
  },
};

export default [plugin, notebooks];
