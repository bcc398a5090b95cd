import { createRequire } from 'node:module';
import type TypeScript from '@tslab/typescript-for-tslab';

const tslab = createRequire(import.meta.url).resolve('tslab');

/** The very compiler that tslab embeds. */
export const ts: typeof TypeScript = createRequire(tslab)('@tslab/typescript-for-tslab');
export type { TypeScript };
