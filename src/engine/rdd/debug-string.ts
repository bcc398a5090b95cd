import type { Step } from '../step.js';

const MAX_LINES = 400;

/** A lineage as Spark prints it: newest first, indented at each shuffle, with partition counts in brackets. */
export function debugString(root: Step): string {
  const lines: string[] = [];
  const pending = [{ step: root, depth: 0, startsStage: true }];
  while (pending.length > 0 && lines.length < MAX_LINES) {
    const { step, depth, startsStage } = pending.pop()!;
    const kind = typeof step.recipe === 'object' ? step.recipe.kind : undefined;
    const marker = startsStage
      ? `${depth > 0 ? '+-' : ''}(${step.partitionCount})`
      : depth > 0
        ? '   | '
        : ' | ';
    const notes = [step.isShuffle && 'shuffle', kind === 'checkpoint' && 'checkpoint', step.storage].filter(
      Boolean,
    );
    const indent = depth > 0 ? ' ' + '   '.repeat(depth - 1) : '';
    lines.push(`${indent}${marker} ${step.name}${notes.map((note) => ` [${note}]`).join('')}`);
    for (const parent of [...step.parents].reverse()) {
      pending.push({ step: parent, depth: depth + Number(step.isShuffle), startsStage: step.isShuffle });
    }
  }
  return [...lines, ...(pending.length > 0 ? ['…'] : [])].join('\n');
}
