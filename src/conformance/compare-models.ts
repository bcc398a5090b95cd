import { throwIfCancelled } from '../engine/cancellation.js';
import { withHidden } from '../engine/printing.js';
import { checkOptions } from '../input/check-options.js';
import { codedVariants } from '../log/coded-variants.js';
import type { EventLog } from '../log/event-log.js';
import { indexNet } from '../petri/indexed-net.js';
import type { PetriNet } from '../petri/petri-net.js';
import { checkSoundness } from '../petri/soundness.js';
import { listed } from '../petri/workflow-net.js';
import { align } from './align.js';
import { generalizationOf } from './generalization.js';
import { precision } from './replay/precision.js';
import { tokenReplay } from './replay/token-replay.js';
import { simplicity } from './simplicity.js';

export interface CompareOptions {
  /** How fitness is measured. The default, token replay, works on any net; alignments need one that can finish. */
  fitness?: 'token replay' | 'alignments';
  /** The time for each measure of each model. The default is a minute. */
  timeoutMs?: number;
}

/** A figure that could not be measured is null, and `notes` says why. */
export interface ModelQuality {
  name: string;
  fitness: number | null;
  precision: number | null;
  generalization: number | null;
  simplicity: number;
  /** The harmonic mean of fitness and precision. */
  fScore: number | null;
  sound: boolean | null;
  notes: string[];
}

export class ModelComparison {
  /** In the order of `models`. */
  declare readonly nets: PetriNet[];

  /** @internal */
  constructor(
    readonly models: ModelQuality[],
    readonly fitnessBy: NonNullable<CompareOptions['fitness']>,
    nets: PetriNet[],
  ) {
    withHidden(this, { nets });
  }
}

/** Measures several models of one log, given by name, on fitness, precision, generalization and simplicity. */
export async function compareModels(
  log: EventLog,
  models: Record<string, PetriNet>,
  options: CompareOptions = {},
): Promise<ModelComparison> {
  checkOptions('compareModels', options, { fitness: ['token replay', 'alignments'], timeoutMs: { min: 0 } });
  const { fitness = 'token replay', timeoutMs = 60_000 } = options;
  const named = Object.entries(models ?? {});
  if (named.length === 0 || Array.isArray(models.places))
    throw new TypeError(
      'compareModels takes nets by name, as in compareModels(log, { first: net, second: other }).',
    );
  for (const [, net] of named) indexNet(net);
  // A log that cannot be read is an error, not a note on each model.
  await codedVariants(log);
  const rows: ModelQuality[] = [];
  for (const [name, net] of named) rows.push({ name, ...(await measure(log, net, { fitness, timeoutMs })) });
  return new ModelComparison(rows, fitness, Object.values(models));
}

async function measure(
  log: EventLog,
  net: PetriNet,
  { fitness: method, ...limit }: Required<CompareOptions>,
): Promise<Omit<ModelQuality, 'name'>> {
  const notes: string[] = [];
  const attempt = async <T>(work: () => Promise<T>): Promise<T | null> => {
    try {
      return await work();
    } catch (error) {
      throwIfCancelled();
      if ((error as Error).name === 'AbortError') throw error;
      notes.push((error as Error).message);
      return null;
    }
  };
  const overAllCases = (value: number | null, unfinished: number) => {
    if (unfinished === 0) return value;
    throw new Error(
      `Fitness stopped at a limit in ${unfinished} cases. Raise { timeoutMs }, or use fewer cases.`,
    );
  };

  const replay = await attempt(() => tokenReplay(log, net, limit));
  const fitness = await attempt(async () => {
    if (method === 'token replay') return replay && overAllCases(replay.logFitness, replay.timeout);
    const summary = await (await align(log, net, limit)).summary();
    return overAllCases(summary.logFitness, summary.cases - summary.optimal);
  });
  if (replay?.limit)
    notes.push(`Token replay gave up a search in ${replay.limit} cases, which may fit better.`);
  if (replay?.unknownActivities.length && method === 'token replay')
    notes.push(
      `It lacks ${listed(replay.unknownActivities)}, which token replay does not count against its fitness.`,
    );
  const exactness = await attempt(() => precision(log, net, limit));
  return {
    fitness,
    precision: exactness,
    generalization: replay && (await attempt(async () => generalizationOf(replay))),
    simplicity: simplicity(net),
    fScore: fitness === null || exactness === null ? null : 2 / (1 / fitness + 1 / exactness),
    sound: await attempt(async () => (await checkSoundness(net)).sound),
    notes,
  };
}
