import { readFileSync } from 'node:fs';

/** The functions of merge.as.ts. */
export type Kernel = Record<'merge' | 'measure' | 'unitePair', (...args: number[]) => number>;

let compiled: WebAssembly.Module | undefined;

export function kernelFor(memory: WebAssembly.Memory): Kernel {
  compiled ??= new WebAssembly.Module(readFileSync(new URL('merge.wasm', import.meta.url)));
  return new WebAssembly.Instance(compiled, { env: { memory } }).exports as Kernel;
}
