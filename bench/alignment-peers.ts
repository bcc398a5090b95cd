// One pair of a log and a net beside pm4py and Rust4PM. Each side is timed from its variants and net, in memory,
// to every variant's moves.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Pair, peerInput } from './conformance-inputs.js';
import { fastestSetting, inTurns, type Measurement, runOurs, runPeer } from './harness.js';

export type Costs = Measurement<number[]>;

const ON_NETS = ['Dijkstra on two cores', 'Dijkstra', 'A* on two cores'];
const ON_TREES = ['tree tables', 'tree search'];

export async function alignmentRace(
  pair: Pair,
  task: 'align' | 'alignCases',
  scratch: string,
  capSeconds: number,
): Promise<{ ours: Costs; peers: ({ name: string } & Costs)[]; counts: number[] }> {
  const input = join(scratch, 'input.json');
  const text = await peerInput(pair);
  writeFileSync(input, text);
  const { variants, tree } = JSON.parse(text) as { variants: { count: number }[]; tree: unknown };
  const pm4py = await fastestSetting(capSeconds, [...(tree ? ON_TREES : []), ...ON_NETS], (setting, cap) =>
    runPeer<number[]>('pm4py', 'pm4py_conformance', { input, task: setting }, cap),
  );
  const [ours, python, rust] = await inTurns(
    3,
    () => runOurs<number[]>('conformance', { pair, task }),
    pm4py.contestant,
    () => runPeer<number[]>('r4pm', 'r4pm_alignments', { input }, capSeconds),
  );
  const peers = [
    { name: python.capped ? 'pm4py' : `pm4py, ${pm4py.setting}`, ...python },
    { name: 'r4pm', ...rust },
  ];
  return { ours, peers, counts: variants.map(({ count }) => count) };
}
