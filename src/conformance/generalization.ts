// Generalization: Buijs, van Dongen and van der Aalst, "Quality dimensions in process discovery" (2014).
//
// A part of a model that many cases use will probably serve the next case too; one that few use may only record them.
import type { EventLog } from '../log/event-log.js';
import type { PetriNet } from '../petri/petri-net.js';
import type { TimeLimit } from './replay/time-limit.js';
import { UNKNOWN_EVENT } from './replay/token-game.js';
import type { TokenReplayResult } from './replay/token-replay-result.js';
import { tokenReplay } from './replay/token-replay.js';

/** From 0 to 1: 1 − the mean over the transitions of 1 / √(times fired in token replay). Never counts as once. */
export async function generalization(log: EventLog, net: PetriNet, options: TimeLimit = {}): Promise<number> {
  return generalizationOf(await tokenReplay(log, net, options));
}

export function generalizationOf(replay: TokenReplayResult): number {
  if (replay.timeout > 0)
    throw new RangeError(
      'Generalization stopped at its time limit. Raise { timeoutMs }, or measure it on fewer cases.',
    );
  const fired = timesFired(replay);
  const rarity = fired.reduce((sum, times) => sum + 1 / Math.sqrt(Math.max(1, times)), 0);
  return fired.length > 0 ? 1 - rarity / fired.length : 1;
}

/** By transition, over all cases. */
export function timesFired({ net, data }: TokenReplayResult): number[] {
  const fired = net.transitions.map(() => 0);
  data.fired.forEach((transitions, variant) => {
    for (const transition of transitions)
      if (transition !== UNKNOWN_EVENT) fired[transition] += data.coded.counts[variant];
  });
  return fired;
}
