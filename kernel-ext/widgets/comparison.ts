import { ModelComparison } from '../../src/conformance/compare-models.js';
import type { PetriNet } from '../../src/petri/petri-net.js';
import {
  type ComparisonData,
  type ComparisonSelection,
  figureOf,
  pageSize,
} from '../../widgets/views/comparison.js';
import { type AnyPresenter, presenter, requireOneOf, requireWithin } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { netData } from './net-data.js';

export interface ComparisonWidget extends Widget<ComparisonSelection> {
  /** The net of the chosen model. */
  readonly net: PetriNet | null;
}

export const comparisonView: ViewOf<ModelComparison, ComparisonWidget> = (value, options) =>
  value instanceof ModelComparison && [comparisonPresenter(value), options];

function comparisonPresenter({ models, nets, fitnessBy }: ModelComparison): AnyPresenter {
  const names = models.map(({ name }) => name);
  const qualities = ['fitness', 'precision', 'generalization', 'simplicity'] as const;
  return presenter<ComparisonData, ComparisonSelection>({
    kind: 'comparison',
    selection: { model: null, page: 0 },
    load: () => ({ fitnessBy, models: models.map((model, at) => ({ ...model, net: netData(nets[at]) })) }),
    check({ model, page }) {
      requireOneOf('model', model, [null, ...names]);
      requireWithin('page', page, 0, Math.ceil(names.length / pageSize) - 1);
    },
    describe: () =>
      models
        .map(
          (model) => `${model.name}: ${qualities.map((key) => `${key} ${figureOf(model[key])}`).join(', ')}`,
        )
        .join('\n'),
    properties: { net: ({ model }) => nets[names.indexOf(model!)] ?? null },
  });
}
