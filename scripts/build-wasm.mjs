// Compiles each src/**/NAME.as.ts, which is AssemblyScript, to dist/src/**/NAME.wasm.
import { fileURLToPath } from 'node:url';
import { main as compile } from 'assemblyscript/asc';
import { globSync } from 'tinyglobby';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

// The modules have no data or heap of their own: the caller lays out a memory that threads share.
const flags = [
  ...['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd,threads'],
  ...['--importMemory', '--noExportMemory', '--sharedMemory', '--maximumMemory', '65536'],
];

for (const source of globSync('src/**/*.as.ts')) {
  const output = `dist/${source.replace(/\.as\.ts$/, '.wasm')}`;
  const { error, stderr } = await compile([source, '--outFile', output, ...flags]);
  if (error) throw new Error(`${source} did not compile:\n${stderr.toString()}`);
}
