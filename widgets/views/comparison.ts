/** Several models of one log, side by side on the four qualities. */
import { max } from 'd3';
import type { ModelQuality } from '../../src/conformance/compare-models.js';
import { pager, toolbar } from './parts/controls.js';
import { actionable, figure, group, label, optionalPart, paragraph, rectangle, status } from './parts/dom.js';
import { count } from './parts/format.js';
import { describeNet, drawNet } from './parts/net-figure.js';
import { widestText, wrapName } from './parts/text.js';
import type { NetData } from './parts/token-game.js';
import type { View } from './view.js';

export interface ComparisonSelection {
  /** The name of the model whose net is shown. */
  model: string | null;
  page: number;
}

export interface ComparisonData {
  fitnessBy: string;
  models: (ModelQuality & { net: NetData })[];
}

export const pageSize = 8;
const columns = [
  ['fitness', 'Fitness', 'allows what happened'],
  ['precision', 'Precision', 'allows little else'],
  ['generalization', 'Generalization', 'has no rare parts'],
  ['simplicity', 'Simplicity', 'has few arcs a node'],
  ['fScore', 'F-score', 'fitness and precision'],
] as const;
const [headHeight, soundWidth, leastColumn] = [38, 64, 122];

export const figureOf = (value: number | null): string => value?.toFixed(3) ?? 'unknown';

const comparison: View<ComparisonData, ComparisonSelection> = (element, state, events) => {
  const { models, fitnessBy } = state.data;
  const { page } = state.selection;
  const chosen = models.find(({ name }) => name === state.selection.model);
  paragraph(element, 'headline', `${count(models.length, 'model')} of one log, each quality from 0 to 1`);
  toolbar(element, state, [
    ...pager(
      {
        page,
        size: pageSize,
        total: models.length,
        has: () => true,
        turn: (page) => events.select({ page }),
      },
      'Models',
    ),
    `Fitness is by ${fitnessBy}. The best of a column is bold. Click a model to see its net.`,
  ]);

  const shown = state.still ? models : models.slice(page * pageSize, (page + 1) * pageSize);
  const names = shown.map(({ name }) => wrapName(name, 170, 2));
  const left = widestText(names.flat()) + 20;
  const rowHeight = 12 + 15 * max(names, ({ length }) => length)!;
  const column = Math.max(leastColumn, Math.min(150, (state.width - left - soundWidth) / columns.length));
  const right = left + columns.length * column;
  const size = { width: right + soundWidth, height: headHeight + shown.length * rowHeight };
  const svg = figure(element, 'table', { ...size, description: 'The qualities of each model' });
  columns.forEach(([, title, meaning], at) => {
    label(svg, left + at * column, 9, title, 'strong');
    label(svg, left + at * column, 25, meaning, 'small muted');
  });
  label(svg, right, 9, 'Sound', 'strong');
  shown.forEach((model, index) => {
    const row = group(svg, 0, headHeight + (index + 0.5) * rowHeight);
    rectangle(row, 0, -rowHeight / 2, size.width, rowHeight, model === chosen ? 'soft-accent' : 'target');
    names[index].forEach((text, line, { length }) => label(row, 6, (line - (length - 1) / 2) * 15, text));
    columns.forEach(([key], at) => {
      const [value, x, length] = [model[key], left + at * column, column - 58];
      const isBest = figureOf(value) === figureOf(max(models, (other) => other[key]) ?? null);
      label(row, x, 0, figureOf(value), value === null ? 'muted' : isBest ? 'strong' : '');
      if (value === null) return;
      rectangle(row, x + 44, -5, length, 10, 'grid');
      rectangle(row, x + 44, -5, length * value, 10, isBest ? 'solid-accent' : 'muted');
    });
    const sound = model.sound === null ? 'unknown' : model.sound ? 'yes' : 'no';
    label(row, right, 0, sound, model.sound === null ? 'muted' : '');
    const figures = columns.map(([key, title]) => `${title} ${figureOf(model[key])}`);
    actionable(row, {
      key: `model ${model.name}`,
      description: `${model.name}: ${figures.join(', ')}, sound: ${sound}`,
      pressed: model === chosen,
      run: () => events.select({ model: model === chosen ? null : model.name }),
    });
  });

  const noted = (chosen ? [chosen] : shown).filter(({ notes }) => notes.length > 0);
  status(
    element,
    noted.map(({ name, notes }) => `${name}: ${chosen ? notes.join(' ') : notes[0]}`).join('\n'),
  );
  const box = optionalPart(element, 'chosen', chosen);
  if (chosen)
    drawNet(box, state, chosen.net, {
      marking: chosen.net.initial,
      caption: `${chosen.name}: ${describeNet(chosen.net)}`,
    });
};
export default comparison;
