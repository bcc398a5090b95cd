/** Graphviz, compiled to Wasm. A host loads it once, and after that every layout is synchronous. */
import type { Viz } from '@viz-js/viz';

/** Positions are text, in points, with y upwards. */
export interface DotResult {
  bb: string;
  objects: { name: string; pos: string }[];
  edges?: { id: string; pos?: string; lp?: string }[];
}

let graphviz: Viz | undefined;
let loading: Promise<void> | undefined;

export const isLayoutLoaded = (): boolean => !!graphviz;

export function loadLayout(): Promise<void> {
  return (loading ??= import('@viz-js/viz').then(async ({ instance }) => void (graphviz = await instance())));
}

/** Undefined where dot gives up, as it does on a few graphs. */
export function runDot(source: string): DotResult | undefined {
  if (!graphviz) throw new Error('Graphviz is not loaded: await loadLayout() first.');
  const { output } = graphviz.render(source, { format: 'json0' });
  return output === undefined ? undefined : JSON.parse(output);
}
