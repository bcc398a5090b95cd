import { checkOptions, COUNT, FRACTION } from '../input/check-options.js';
import { EventLog } from '../log/event-log.js';
import { timeBound } from '../log/filters.js';
import { requireSession } from '../input/require-session.js';
import type { SparkSession } from '../session.js';
import { indexNet, requireInitialMarking } from './indexed-net.js';
import type { PetriNet } from './petri-net.js';
import { simulate, type Simulation } from './simulate.js';

export interface PlayOutOptions {
  /** The default is 1,000. */
  cases?: number;
  /** The same seed gives the same log on any machine and any number of workers. The default is 1. */
  seed?: number;
  /** The chance, from 0 to 1, that a case has one event removed, inserted or swapped. Its attribute `noise` says which. */
  noise?: number;
  /** How likely a transition is among those enabled, by its label or id. The default is 1. */
  weights?: Record<string, number>;
  /** A longer run is tried again, or cut here if the net has no final marking. The default is 1,000. */
  maxEvents?: number;
  /** When the first case may start. The default is the start of 2024, UTC. */
  start?: Date | string;
  /** The mean time between the starts of two cases, and between two events. The defaults are 10 minutes and 1 hour. */
  caseGapMs?: number;
  stepMs?: number;
}

const CASES_PER_PARTITION = { least: 2000, most: 100_000 };
/** A larger log is made again whenever it is used, so that its size is not bound by memory. */
const MAX_CACHED_CASES = 1_000_000;

/** A log of random runs of a net, made on the workers when it is first used. */
export function playOut(spark: SparkSession, net: PetriNet, options: PlayOutOptions = {}): EventLog {
  requireSession(spark, 'playOut');
  checkOptions('playOut', options, {
    cases: { ...COUNT, max: 2 ** 32 },
    seed: { min: -(2 ** 53), max: 2 ** 53, whole: true },
    noise: FRACTION,
    weights: 'any',
    maxEvents: { min: 1, max: 1e7, whole: true },
    start: 'any',
    caseGapMs: { min: 0 },
    stepMs: { min: 0 },
  });
  const {
    cases = 1000,
    seed = 1,
    noise = 0,
    maxEvents = 1000,
    start = '2024-01-01',
    caseGapMs = 600_000,
    stepMs = 3_600_000,
  } = options;
  const indexed = indexNet(net);
  requireInitialMarking(indexed, 'Play-out');
  const given = new Map(Object.entries(options.weights ?? {}));
  for (const [name, weight] of given) {
    if (!indexed.labels.includes(name) && !indexed.transitionIds.includes(name))
      throw new RangeError(`playOut: weights names "${name}", which is no transition's label or id.`);
    if (!(Number.isFinite(weight) && weight >= 0))
      throw new RangeError(`playOut: the weight of "${name}" must be a number of at least 0.`);
  }
  const weights = indexed.transitionIds.map(
    (id, transition) => given.get(id) ?? given.get(indexed.labels[transition]!) ?? 1,
  );
  const simulation: Simulation = {
    net: indexed,
    weights,
    seed,
    noise,
    maxEvents,
    startMs: timeBound(start, 'start'),
    caseGapMs,
    stepMs,
  };

  const sc = spark.sparkContext;
  const count = Math.max(
    1,
    Math.min(sc.defaultParallelism, Math.floor(cases / CASES_PER_PARTITION.least)),
    Math.ceil(cases / CASES_PER_PARTITION.most),
  );
  const ranges = Array.from({ length: count }, (_, index) =>
    [index, index + 1].map((part) => Math.floor((cases * part) / count)),
  );
  const blocks = sc.parallelize(ranges, count).flatMap(([first, end]) => simulate(simulation, first, end));
  const reading = { source: `play-out with seed ${seed}`, format: 'play-out', order: 'time' } as const;
  return new EventLog(
    { spark, reading: { ...reading, notices: [] } },
    cases <= MAX_CACHED_CASES ? blocks.cache() : blocks,
  );
}
