// The field's hard benchmarks, and a hospital-like log with its own Inductive net.
import { isDeepStrictEqual } from 'node:util';
import { alignmentRace } from '../alignment-peers.js';
import { hardPairs } from '../conformance-inputs.js';
import { type Row, runOurs, type Suite } from '../harness.js';

const CAP_SECONDS = 5;

const suite: Suite = async function* ({ scratch, only }): AsyncGenerator<Row> {
  for (const { costs, ...pair } of hardPairs().filter(({ name }) => only?.test(name) ?? true)) {
    const { ours, peers } = await alignmentRace(pair, 'alignCases', scratch, CAP_SECONDS);
    const met = isDeepStrictEqual(ours.answer, costs) && ours.seconds <= 15 && ours.peakMb! <= 1000;
    const target = { text: 'every reference cost, within 15 s and 1 GB', met };
    for (const peer of peers) yield { task: pair.name, ours, peer, target };
  }
  if (only && !only.test('hospital')) return;
  const mining = await runOurs('mined-net', { miner: 'inductive', task: 'mine' });
  yield {
    task: 'Inductive Miner, a hospital-like log',
    ours: mining,
    target: { text: 'within 3 s', met: mining.seconds <= 3 },
  };
  const ours = await runOurs<number>('mined-net', { miner: 'inductive', task: 'align' });
  const target = { text: 'every case, within 60 s', met: ours.answer === 0 && ours.seconds <= 60 };
  yield { task: 'A hospital-like log with its Inductive net', ours, target };
};

export default suite;
