// What the conformance and instance-graph suites share.
import { readdirSync, readFileSync } from 'node:fs';
import {
  type EventLog,
  netToTree,
  type PetriNet,
  readLog,
  readNet,
  readNets,
  SparkSession,
} from '../src/index.js';
import { dataPath } from './harness.js';

/** A log, and a net or a folder of partial models, with a reference answer. */
export interface Pair {
  name: string;
  log: string;
  model: string;
  isFolder: boolean;
  totalCost: number;
  /** By default, one for each core. */
  workers?: number;
}

export function referencePairs(): Pair[] {
  return readdirSync(dataPath('expected'))
    .filter((file) => file.includes('__'))
    .sort()
    .map((file) => {
      const { log, net, nets, totalCost } = JSON.parse(readFileSync(dataPath('expected', file), 'utf8'));
      const name = file.replace(/\.rebuilt|\.json$/g, '').replace('__', ' with ');
      return {
        name,
        log: dataPath(log),
        model: dataPath(net ?? nets.replace('/*.pnml', '')),
        isFolder: !net,
        totalCost,
      };
    });
}

/** The field's hard benchmarks, with each case's optimal cost. */
export function hardPairs(): (Pair & { costs: number[] })[] {
  return ['M6', 'M10', 'ML2', 'prCm6', 'prDm6', 'prGm6'].map((name) => {
    const costs: number[] = JSON.parse(readFileSync(dataPath('hard', `${name}.costs.json`), 'utf8'));
    const [log, model] = [dataPath('hard', `${name}.rebuilt.xes.gz`), dataPath('hard', `${name}.pnml`)];
    return {
      name,
      log,
      model,
      isFolder: false,
      workers: 2,
      costs,
      totalCost: costs.reduce((sum, cost) => sum + cost),
    };
  });
}

/** Runs `work` in a session of its own, with the pair read. */
export async function withPair<T>(
  pair: Pair,
  work: (log: EventLog, model: PetriNet | PetriNet[]) => Promise<T>,
): Promise<T> {
  const spark = SparkSession.builder()
    .master(`local[${pair.workers ?? '*'}]`)
    .getOrCreate();
  try {
    const log = await readLog(spark, pair.log, { quiet: true });
    return await work(log, await (pair.isFolder ? readNets : readNet)(spark, pair.model, { quiet: true }));
  } finally {
    await spark.stop();
  }
}

/** The variants, the nets and the tree as JSON, so that a peer's readers play no part in its answer or its time. */
export function peerInput(pair: Pair): Promise<string> {
  return withPair(pair, async (log, model) =>
    JSON.stringify({
      variants: await log.variants(),
      nets: [model].flat(),
      tree: Array.isArray(model) ? null : netToTree(model),
    }),
  );
}
