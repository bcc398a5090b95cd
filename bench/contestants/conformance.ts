import {
  align,
  compareFootprints,
  instanceGraphs,
  type PetriNet,
  precision,
  tokenReplay,
} from '../../src/index.js';
import { type Pair, withPair } from '../conformance-inputs.js';
import { report } from '../harness.js';

const { pair, task } = JSON.parse(process.argv[2]) as { pair: Pair; task: string };

await withPair(pair, async (log, model) => {
  const net = model as PetriNet;
  await log.summary();
  // A log remembers its variants. Where the peer has to find them while it is timed, so do we.
  const unseen = () => log.filterLength({ min: 0 });
  const alignments = task === 'instanceGraphs' ? await align(log, model) : undefined;
  const tasks: Record<string, () => Promise<unknown>> = {
    align: async () => (await (await align(log, model)).variants()).map(({ cost }) => cost),
    alignCases: async () => (await (await align(log, model)).collect()).map(({ cost }) => cost),
    instanceGraphs: async () => (await instanceGraphs(alignments!)).rdd.count(),
    tokenReplay: async () => (await tokenReplay(unseen(), net)).logFitness,
    precision: () => precision(unseen(), net),
    compareFootprints: async () => (await compareFootprints(unseen(), net)).conformance,
  };
  await report(1, tasks[task]);
});
