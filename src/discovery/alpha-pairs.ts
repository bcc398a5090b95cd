import { onWorker } from '../engine/run-tasks.js';
import { checkOptions } from '../input/check-options.js';
import type { Footprint } from './footprint.js';
import { DEFAULT_MAX_PLACES, searchMaximalPairs, type ActivityPair, type Relations } from './pair-search.js';

export interface AlphaOptions {
  /** Alpha stops with an error rather than make more places than this. The default is 100,000. */
  maxPlaces?: number;
}

/** A footprint's relations as plain data. Alpha+ passes its own meaning of →. */
export function relationsOf(
  footprint: Footprint,
  causes = (a: string, b: string): boolean => footprint.relation(a, b) === '->',
): Relations {
  const { activities, edges } = footprint;
  const position = new Map(activities.map((activity, index) => [activity, index]));
  const follows = edges.map(({ from, to }): [number, number] => [position.get(from)!, position.get(to)!]);
  return { activities, follows, causal: follows.filter(([a, b]) => causes(activities[a], activities[b])) };
}

export async function findMaximalPairs(
  footprint: Footprint,
  relations: Relations,
  options: AlphaOptions,
): Promise<ActivityPair[]> {
  checkOptions('Alpha', options, { maxPlaces: { min: 1, whole: true } });
  const { maxPlaces = DEFAULT_MAX_PLACES } = options;
  const search = (given: Relations) => searchMaximalPairs(given, maxPlaces);
  // With a few activities the search is over before a task could start.
  const isQuick = relations.activities.length <= 16;
  const pairs =
    footprint.log && !isQuick
      ? await onWorker(footprint.log.blocks.context, 'maximal pairs', relations, search)
      : search(relations);
  if (pairs) return pairs;
  throw new RangeError(
    `Alpha stopped at its limit of ${maxPlaces.toLocaleString('en')} places: this log has too many ways to combine its ` +
      `${relations.activities.length} activities. Filter it first, as in log.filterVariants({ minPercent: 1 }), ` +
      'or use inductiveMiner, or raise { maxPlaces }.',
  );
}
