import { inspect } from 'node:util';
import type { EventLog } from '../../src/log/event-log.js';
import { DecisionRules } from '../../src/perspectives/decisions/decision-rules.js';
import { describeTest, type DecisionTree } from '../../src/perspectives/decisions/decision-tree.js';
import type { DecisionData, DecisionsData, DecisionsSelection } from '../../widgets/views/decision-rules.js';
import { presenter, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { netData } from './net-data.js';

export interface DecisionsWidget extends Widget<DecisionsSelection> {
  /** The cases that made the selected choice in the selected way; with none, the whole log. */
  readonly log: EventLog;
}

export const decisionsView: ViewOf<DecisionRules, DecisionsWidget> = (value, options) =>
  value instanceof DecisionRules && [decisionsPresenter(value), options];

const mostValues = 6;

function decisionsPresenter(result: DecisionRules): AnyPresenter {
  const selected = ({ place, transition, rule, exceptions }: DecisionsSelection): EventLog => {
    if (place !== null)
      return result.cases({
        place,
        transition: transition ?? undefined,
        rule: rule ?? undefined,
        exceptions,
      });
    if (transition === null && rule === null && !exceptions) return result.log;
    throw new Error('Select the place of the choice too.');
  };
  return presenter<DecisionsData, DecisionsSelection>({
    kind: 'decision-rules',
    selection: { place: null, transition: null, rule: null, exceptions: false },
    load: () => ({
      net: netData(result.net),
      placeIds: result.net.places.map(({ id }) => id),
      decisions: result.decisions.map(({ tree, ...decision }) => ({
        ...decision,
        rows: tree ? rowsOf(tree, 0, { rules: 0 }) : [],
      })),
      notes: result.notices,
    }),
    check: (selection) => void selected(selection),
    describe: () => inspect(result),
    properties: { log: selected },
  });
}

function rowsOf(tree: DecisionTree, depth: number, seen: { rules: number }): DecisionData['rows'] {
  if (!('test' in tree)) return [];
  return [tree.yes, tree.no].flatMap((side) => [
    {
      depth,
      text: describeTest(tree.test, side === tree.yes, mostValues),
      rule: 'test' in side ? undefined : seen.rules++,
    },
    ...rowsOf(side, depth + 1, seen),
  ]);
}
