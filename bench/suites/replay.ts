// Token replay, precision and footprint comparison beside pm4py, each from a log that is in memory.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { peerInput, referencePairs } from '../conformance-inputs.js';
import { dataPath, inTurns, type Row, runOurs, runPeer, type Suite } from '../harness.js';

const CAP_SECONDS = 12;

const suite: Suite = async function* ({ scratch, only }): AsyncGenerator<Row> {
  for (const pair of referencePairs().filter(({ name }) => /^(sepsis|bpic2012)/.test(name))) {
    const input = join(scratch, 'input.json');
    writeFileSync(input, await peerInput(pair));
    for (const task of ['tokenReplay', 'precision', 'compareFootprints']) {
      const name = `${task}, ${pair.name}`;
      if (only && !only.test(name)) continue;
      const [ours, run] = await inTurns(
        3,
        () => runOurs('conformance', { pair, task }),
        () => runPeer('pm4py', 'pm4py_conformance', { input, task }, CAP_SECONDS),
      );
      const peer = { name: 'pm4py', ...run };
      const target = { text: 'at least 10×', met: peer.seconds >= 10 * ours.seconds };
      yield { task: name, ours, peer, target: peer.seconds > 1 ? target : undefined };
    }
  }
  for (const name of ['helpdesk', 'bpic2013_closed']) {
    for (const task of ['tokenReplay', 'precision']) {
      const title = `${task}, ${name} with its Heuristics net`;
      if (only && !only.test(title)) continue;
      const ours = await runOurs('mined-net', {
        log: dataPath('logs', `${name}.xes.gz`),
        miner: 'heuristics',
        task,
      });
      yield { task: title, ours, target: { text: 'under 2 s', met: ours.seconds < 2 } };
    }
  }
  const large = 'tokenReplay, a hospital-like log with its Heuristics net';
  if (only?.test(large) ?? true) {
    const ours = await runOurs('mined-net', { miner: 'heuristics', task: 'tokenReplay' });
    yield { task: large, ours, target: { text: 'under 1 GB', met: ours.peakMb! < 1000 } };
  }
  const task = 'precision, flower net, 1,000 distinct cases of 200 events';
  if (only && !only.test(task)) return;
  const ours = await runOurs('flower-precision', {});
  yield { task, ours, target: { text: 'under 1 GB', met: ours.peakMb! < 1000 } };
};

export default suite;
