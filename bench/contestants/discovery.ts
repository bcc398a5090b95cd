import * as flintlab from '../../src/index.js';
import { report } from '../harness.js';

const { task, log: logPath, net: netPath } = JSON.parse(process.argv[2]);
const spark = flintlab.SparkSession.builder().master('local[2]').getOrCreate();
const loaded = await flintlab.readLog(spark, logPath);
const net = await flintlab.readNet(spark, netPath);
const { cases } = await loaded.summary();

// A log remembers its variants, so the timed call gets a new view of it and counts them again.
const log = () => new flintlab.EventLog(loaded.origin, loaded.blocks);
const size = ({ transitions }: flintlab.PetriNet) => transitions.length;
const tasks: Record<string, () => Promise<unknown>> = {
  follows: async () => (await flintlab.directlyFollows(log())).edges.length,
  alphaPlus: async () => size(await flintlab.alphaPlus(log())),
  dependencies: async () => {
    const matrix = await flintlab.dependencyMatrix(log());
    return matrix.activities.flatMap((a) =>
      matrix.activities.filter((b) => matrix.count(a, b) > 0).map((b) => [a, b, matrix.value(a, b)]),
    );
  },
  heuristics: async () => size(await flintlab.heuristicsMiner(log(), { dependencyThreshold: 0.5 })),
  inductive: async () => size(await flintlab.inductiveMiner(log())),
  infrequent: async () => size(await flintlab.inductiveMiner(log(), { noise: 0.2 })),
  playOut: async () => (await flintlab.playOut(spark, net, { cases }).summary()).cases,
  reachability: async () => (await flintlab.reachabilityGraph(net)).markings.length,
  soundness: async () => (await flintlab.checkSoundness(net)).sound,
  netFootprint: async () => (await flintlab.footprint(net)).activities.length,
};
await report(1, tasks[task]);
await spark.stop();
