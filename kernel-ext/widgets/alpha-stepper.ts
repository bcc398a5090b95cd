import { alphaSteps, type AlphaSteps } from '../../src/discovery/alpha.js';
import { Footprint } from '../../src/discovery/footprint.js';
import type { ActivityPair } from '../../src/discovery/pair-search.js';
import { codedVariants } from '../../src/log/coded-variants.js';
import type { PetriNet } from '../../src/petri/petri-net.js';
import type { AlphaData, PairData, AlphaSelection } from '../../widgets/views/alpha-stepper.js';
import { describeNet } from '../../widgets/views/parts/net-figure.js';
import { presenter, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { followsBits, mostActivities } from './footprint.js';
import { netData } from './net-data.js';

export interface AlphaWidget extends Widget<AlphaSelection> {
  /** What was mined at the selected share. */
  readonly steps: AlphaSteps;
  readonly net: PetriNet;
}

export const alphaView: ViewOf<AlphaSteps, AlphaWidget> = (value, options) =>
  isAlphaSteps(value) && [alphaPresenter(value), options];

const mostPairs = 100;
const mostStops = 40;

function isAlphaSteps(value: unknown): value is AlphaSteps {
  const { footprint, maximalPairs, net } = (value ?? {}) as Partial<AlphaSteps>;
  return footprint instanceof Footprint && Array.isArray(maximalPairs) && !!net;
}

function alphaPresenter(given: AlphaSteps): AnyPresenter {
  const { log } = given;
  let current = given;
  return presenter<AlphaData, AlphaSelection>({
    kind: 'alpha-stepper',
    selection: { step: 8, minPercent: 0, pair: null },
    dependsOn: ['minPercent'],
    async load({ minPercent }) {
      if (!log) return alphaData(given);
      const { counts } = await codedVariants(log);
      const filtered = minPercent > 0 ? log.filterVariants({ minPercent }) : log;
      const { variants: kept, cases } = await filtered.summary();
      if (kept === 0 && counts.length > 0) throw new Error(`No variant has a share above ${minPercent}%.`);
      current = minPercent > 0 ? await alphaSteps(filtered) : given;
      return {
        ...alphaData(current),
        variants: { kept, total: counts.length, cases, stops: stopsOf(counts) },
      };
    },
    check({ step, pair, minPercent }) {
      requireWithin('step', step, 1, 8);
      requireWithin('pair', pair, 0);
      if (!log && minPercent !== 0) throw new Error('Only the result of alphaSteps(log) can be mined again.');
    },
    describe: ({ net }) => `Alpha in eight steps: ${describeNet(net)}`,
    properties: { steps: () => current, net: () => current.net },
  });
}

/** The shortest percentages at which the kept variants change, so that every stop of the slider does something. */
function stopsOf(counts: number[]): number[] {
  const cases = counts.reduce((sum, count) => sum + count, 0);
  const shares = [...new Set(counts)].reverse().map((count) => (100 * count) / cases);
  const stops = shares.slice(1).map((above, i) => {
    for (let unit = 1; ; unit *= 10) {
      const stop = (Math.floor(shares[i] * unit + 1e-9) + 1) / unit;
      if (stop < above - 1e-9) return stop;
    }
  });
  const every = Math.ceil(stops.length / mostStops);
  return [0, ...stops.filter((_, i) => (stops.length - 1 - i) % every === 0)];
}

function alphaData(steps: AlphaSteps): AlphaData {
  const { activities, footprint, maximalPairs } = steps;
  if (activities.length > mostActivities) {
    throw new RangeError(
      `The stepper shows up to ${mostActivities} activities, not ${activities.length}. Filter the log first.`,
    );
  }
  const position = new Map(activities.map((name, index) => [name, index]));
  const positions = (names: string[]) => names.map((name) => position.get(name)!);
  const pairData = ({ from, to }: ActivityPair, place: number | null): PairData => ({
    from: positions(from),
    to: positions(to),
    place,
  });
  const pairs: PairData[] = [];
  for (const pair of steps.pairs) if (pairs.push(pairData(pair, null)) > mostPairs) break;
  return {
    activities,
    follows: followsBits(footprint, activities),
    start: positions(steps.startActivities),
    end: positions(steps.endActivities),
    pairs: pairs.slice(0, mostPairs),
    morePairs: pairs.length > mostPairs,
    // The source is the net's first place.
    maximalPairs: maximalPairs.slice(0, mostPairs).map((pair, index) => pairData(pair, index + 1)),
    maximalCount: maximalPairs.length,
    net: netData(steps.net),
  };
}
