import { isDeepStrictEqual } from 'node:util';
import { alignmentRace } from '../alignment-peers.js';
import { referencePairs } from '../conformance-inputs.js';
import type { Measurement, Row, Suite } from '../harness.js';

const CAP_SECONDS = 5;
const TARGETS = [
  ['pm4py', 30],
  ['r4pm', 2],
] as const;

function geometricMean(all: Measurement[]): Measurement {
  const seconds = Math.exp(all.reduce((sum, one) => sum + Math.log(one.seconds), 0) / all.length);
  return { seconds, capped: all.some(({ capped }) => capped) };
}

const suite: Suite = async function* ({ scratch, only }): AsyncGenerator<Row> {
  const races = [];
  for (const pair of referencePairs().filter(({ name }) => only?.test(name) ?? true)) {
    const { ours, peers, counts } = await alignmentRace(pair, 'align', scratch, CAP_SECONDS);
    races.push({ ours, peers });
    const total = counts.reduce((sum, count, variant) => sum + count * (ours.answer![variant] ?? NaN), 0);
    if (total !== pair.totalCost)
      throw new Error(`${pair.name}: the total cost is ${total}, not ${pair.totalCost}.`);
    for (const peer of peers) {
      const met = isDeepStrictEqual(peer.answer, ours.answer);
      yield { task: pair.name, ours, peer, target: peer.capped ? undefined : { text: 'equal costs', met } };
    }
  }
  if (races.length === 0) return;
  const ours = geometricMean(races.map((race) => race.ours));
  for (const [at, [name, factor]] of TARGETS.entries()) {
    const peer = { name, ...geometricMean(races.map(({ peers }) => peers[at])) };
    const target = { text: `at least ${factor}×`, met: peer.seconds >= factor * ours.seconds };
    yield { task: `Geometric mean of ${races.length} pairs`, ours, peer, target };
  }
};

export default suite;
