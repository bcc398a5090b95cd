// Token replay, precision and footprint comparison beside pm4py, each from a log that is in memory.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { peerInput, referencePairs } from '../conformance-inputs.js';
import { type Row, runOurs, runPeer, type Suite } from '../harness.js';

const CAP_SECONDS = 30;

const suite: Suite = async function* ({ scratch, only }): AsyncGenerator<Row> {
  for (const pair of referencePairs().filter(({ name }) => /^(sepsis|bpic2012)/.test(name))) {
    const input = join(scratch, 'input.json');
    writeFileSync(input, await peerInput(pair));
    for (const task of ['tokenReplay', 'precision', 'compareFootprints']) {
      const name = `${task}, ${pair.name}`;
      if (only && !only.test(name)) continue;
      const ours = await runOurs('conformance', { pair, task, repeats: 5 });
      const run = await runPeer('pm4py', 'pm4py_conformance', { input, task, cap: CAP_SECONDS, repeats: 1 });
      const peer = { name: 'pm4py', ...(run.answer === null ? { seconds: CAP_SECONDS, capped: true } : run) };
      const target = { text: 'at least 10×', met: peer.seconds >= 10 * ours.seconds };
      yield { task: name, ours, peer, target: peer.seconds > 1 ? target : undefined };
    }
  }
  const task = 'precision, flower net, 1,000 distinct cases of 200 events';
  if (only && !only.test(task)) return;
  const ours = await runOurs('flower-precision', {});
  yield { task, ours, target: { text: 'under 1 GB', met: ours.peakMb! < 1000 } };
};

export default suite;
