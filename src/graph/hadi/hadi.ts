// HADI: Kang, Tsourakakis, Appel, Faloutsos and Leskovec, "HADI: mining radii of large graphs" (2011), as in
// Boscolo Anzoletti's thesis on estimating a graph's diameter with Spark (2015).
//
// Idea: each vertex holds a counter of the vertices within h hops of it, and a round unites it with the
// counters of its neighbours. Only counters that changed are sent, as in Boldi and Vigna's HyperBall; but no
// vertex is ever frozen, because a sketch that stands still for a round can change again.
// Stopping rule: a round changes no counter. Memory: two counters per vertex.
import { recordJobs } from '../../engine/jobs.js';
import { onWorker } from '../../engine/run-tasks.js';
import { checkOptions, type OptionRule } from '../../input/check-options.js';
import { COUNTER_KINDS, type CounterKind, DEFAULT_REGISTERS, sketchOf } from '../counters/sketch.js';
import { type Graph, requireGraph } from '../graph.js';
import { type GraphPartitioner, placeVertices } from '../partitioners.js';
import { isSpread } from '../structure.js';
import { makeRoomFor } from './fetch-in-parts.js';
import { finalSizes } from './final-sizes.js';
import { pregelMethod, tripletsMethod } from './graphx-methods.js';
import { checkMemory } from './memory-check.js';
import type { Method, Round, Setting } from './method.js';
import { rddMethod } from './rdd-method.js';
import { type HadiIteration, type HadiMethod, HadiResult, type HadiSettings } from './result.js';
import { sentBlocks } from './sent-blocks.js';
import { sharedBlocks } from './shared-blocks.js';
import { spreadFinalSizes } from './spread-final-sizes.js';
import { Tally } from './tally.js';

export interface HadiOptions {
  /** Default `hyperloglog`. `exact` takes one bit per pair of vertices, so it suits small graphs. */
  counter?: CounterKind;
  /** Default 256. For HyperLogLog a power of two from 2^4 to 2^15; for Flajolet-Martin the number of masks. */
  registers?: number;
  /** All give the same result. Default `blocks`, which is much the fastest. */
  method?: HadiMethod;
  /** Default `hash`. */
  partitioner?: GraphPartitioner;
  /** Default 16, or with more workers the next square number. */
  partitions?: number;
  /** Chooses the hash functions. Default 0. */
  seed?: number;
  /** Default: no limit. */
  maxIterations?: number;
  /** Called after each round. */
  onIteration?: (iteration: HadiIteration) => unknown;
  /** False makes local workers exchange blocks as a cluster does. Default true. */
  sharedMemory?: boolean;
  /** Default: what this machine has free; on a cluster, 1024 for each task. */
  memoryLimitMb?: number;
}

/** One call of `hadi`. The same object comes with each of its iterations. */
export interface HadiRun {
  graph: Graph;
  settings: HadiSettings;
  iterations: HadiIteration[];
  /** Settles when the run ends. */
  result: Promise<HadiResult>;
}

type HadiObserver = (run: HadiRun, iteration: HadiIteration) => void;

const observers = new Set<HadiObserver>();

/** Hears of every round of every run, in the async context that started it. Returns the way to stop. */
export function observeHadi(observer: HadiObserver): () => void {
  observers.add(observer);
  return () => observers.delete(observer);
}

const METHODS: Record<HadiMethod, Method> = {
  blocks: sentBlocks,
  rdd: (setting) => rddMethod(setting, 'changed'),
  'rdd-all': (setting) => rddMethod(setting, 'all'),
  pregel: pregelMethod,
  triplets: tripletsMethod,
};

const OPTIONS: Record<keyof HadiOptions, OptionRule> = {
  counter: COUNTER_KINDS,
  registers: 'any',
  method: Object.keys(METHODS),
  partitioner: 'any',
  partitions: 'any',
  seed: 'any',
  maxIterations: { min: 1, whole: true },
  onIteration: 'function',
  sharedMemory: 'boolean',
  memoryLimitMb: { min: 0 },
};

/** Estimates a graph's neighbourhood function, and from it the diameter and every vertex's radius. */
export async function hadi(graph: Graph, options: HadiOptions = {}): Promise<HadiResult> {
  requireGraph(graph, 'hadi');
  checkOptions('hadi', options, OPTIONS);
  const { counter = 'hyperloglog', registers = DEFAULT_REGISTERS, method = 'blocks', seed = 0 } = options;
  const { partitioner = 'hash', maxIterations = Infinity } = options;

  const sc = graph.spark.sparkContext;
  const sketch = sketchOf(counter, counter === 'exact' ? graph.size : registers, seed);
  const placement = await placeVertices(graph, partitioner, options.partitions);
  const setting = { sc, adjacency: graph.adjacency, sketch, placement };
  const isShared = method === 'blocks' && sc.sharesMemory && options.sharedMemory !== false;
  checkMemory(
    setting,
    isShared ? 'shared' : method === 'blocks' ? 'blocks' : 'records',
    options.memoryLimitMb,
  );

  const settings: HadiSettings = {
    counter,
    registers: counter === 'exact' ? null : registers,
    method,
    partitioner: typeof partitioner === 'string' ? partitioner : 'custom',
    partitions: placement.partitions,
    seed,
  };
  const iterations: HadiIteration[] = [];
  const result = iterate(
    isShared ? sharedBlocks : METHODS[method],
    setting,
    maxIterations,
    async (iteration) => {
      iterations.push(iteration);
      for (const observe of observers) observe(run, iteration);
      await options.onIteration?.(iteration);
    },
  ).then((tally) => new HadiResult(graph, settings, iterations, tally));
  const run: HadiRun = { graph, settings, iterations, result };
  return result;
}

async function iterate(
  method: Method,
  setting: Setting,
  maxIterations: number,
  report: (iteration: HadiIteration) => Promise<void>,
): Promise<Tally> {
  const rounds = method(setting);
  try {
    const tally = new Tally(await setUp(rounds, method, setting));
    for (let hop = 1, changed = 1; changed > 0 && hop <= maxIterations; hop++) {
      const start = performance.now();
      const { result, jobs } = await recordJobs(() => rounds.next());
      const { changes, messages, crossingBytes } = result.value as Round;
      changed = 0;
      for await (const part of changes) {
        tally.record(hop, part);
        changed += part.vertices.length;
      }
      const stages = jobs.flatMap((job) => job.stages);
      const { neighbourhood } = tally;
      await report({
        hop,
        ms: performance.now() - start,
        slowestTaskMs: stages.flatMap(({ tasks }) => tasks).reduce((most, { ms }) => Math.max(most, ms), 0),
        changed,
        messages,
        shuffleBytes: crossingBytes ?? stages.reduce((sum, stage) => sum + stage.shuffleWriteBytes, 0),
        neighbourhood,
      });
    }
    return tally;
  } finally {
    await rounds.return(undefined);
  }
}

/** Takes `rounds` up to its first round, and gives the final sizes. */
async function setUp(rounds: ReturnType<Method>, method: Method, setting: Setting): Promise<Float64Array> {
  const { sc, adjacency, sketch } = setting;
  if (!isSpread(adjacency))
    return (
      (await rounds.next()).value ??
      onWorker(sc, 'HADI set-up', adjacency, (graph) => finalSizes(graph, sketch))
    );
  const sizes = await spreadFinalSizes(adjacency, setting, method);
  makeRoomFor(sizes.length);
  await rounds.next();
  return sizes;
}
