import { withHidden } from '../engine/printing.js';
import { onWorker } from '../engine/run-tasks.js';
import { checkOptions, FRACTION } from '../input/check-options.js';
import { codedVariants } from '../log/coded-variants.js';
import type { EventLog } from '../log/event-log.js';
import type { PetriNet } from '../petri/petri-net.js';
import { mineTree } from './inductive/mine-tree.js';
import { withMining } from './mined.js';
import { treeToNet, type ProcessTree } from './process-tree.js';

export interface InductiveOptions {
  /** From 0 to 1. With 0, the default, the model allows every case. Above that, rare behaviour is left out; 0.2 is usual. */
  noise?: number;
}

/** The process tree that the Inductive Miner finds in a log. Each inner node tells which cut made it. */
export async function inductiveTree(log: EventLog, options: InductiveOptions = {}): Promise<ProcessTree> {
  checkOptions('The Inductive Miner', options, { noise: FRACTION });
  const { activities, sequences, counts } = await codedVariants(log);
  const tree = await onWorker(
    log.blocks.context,
    'inductive miner',
    { activities, sequences, counts, noise: options.noise ?? 0 },
    mineTree,
  );
  return withMining(tree, 'inductive', log, options);
}

/** The sound Petri net of `inductiveTree`. The tree itself is the net's `tree`, which copies of the net leave out. */
export async function inductiveMiner(
  log: EventLog,
  options: InductiveOptions = {},
): Promise<PetriNet & { readonly tree: ProcessTree }> {
  const tree = await inductiveTree(log, options);
  return withMining(withHidden(treeToNet(tree), { tree }), 'inductive', log, options);
}
