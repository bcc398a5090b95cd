import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const dist = fileURLToPath(new URL('dist', import.meta.url));

/** A project runs the files named `*.<name>.test.ts`. */
const slowProject = (name, timeout) => ({
  extends: true,
  test: { name, include: [`test/**/*.${name}.test.ts`], testTimeout: timeout, hookTimeout: 600_000 },
});

export default defineConfig({
  // Tests run the built code, because that is what the workers load.
  resolve: {
    alias: [
      { find: /^flintlab$/, replacement: `${dist}/src/index.js` },
      { find: /^#(src|kernel-ext|widgets|bench)\//, replacement: `${dist}/$1/` },
    ],
  },
  test: {
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: 2,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/**/*.{jupyter,spark,integration}.test.ts'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      slowProject('jupyter', 240_000),
      slowProject('spark', 300_000),
      slowProject('integration', 900_000),
    ],
  },
});
