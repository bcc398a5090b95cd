/** A chart of several series. Its legend hides and shows them. */
import { paragraph, toggled } from './parts/dom.js';
import { legend } from './parts/legend.js';
import { drawPlot, seriesKey, type Plot } from './parts/plot.js';
import type { View } from './view.js';

export interface ChartSelection {
  /** The names of the series that are switched off. */
  hidden: string[];
}

export interface ChartData extends Plot {
  note?: string;
}

const chart: View<ChartData, ChartSelection> = (
  element,
  { data, selection: { hidden }, width: room },
  events,
) => {
  const width = Math.min(room, 860);
  const series = data.series.filter(({ name }) => !hidden.includes(name));
  drawPlot(element, 'plot', { ...data, series }, { width, height: Math.max(240, Math.min(340, width / 2)) });
  const keys = data.series.map((one) => {
    const run = () => events.select({ hidden: toggled(hidden, one.name) });
    return {
      ...seriesKey(one, data.type),
      action: { key: one.name, description: `Show ${one.name}`, pressed: series.includes(one), run },
    };
  });
  legend(element, width, keys.length > 1 || hidden.length > 0 ? keys : []);
  paragraph(element, 'note', data.note ?? '');
};
export default chart;
