// Builds dist/. `node scripts/build.mjs js types` runs only the named steps.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { globSync } from 'tinyglobby';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @param {string[]} args */
function node(...args) {
  execFileSync(process.execPath, args, { stdio: 'inherit' });
}

/** @type {Record<string, () => unknown>} */
const steps = {
  clean: () => rmSync('dist', { recursive: true, force: true }),
  // One output file per source file: workers load library functions by file and export name.
  js: async () => {
    const { metafile } = await build({
      entryPoints: globSync('{src,kernel-ext,widgets/views,bench}/**/*.ts', { ignore: ['**/*.{d,as}.ts'] }),
      outdir: 'dist',
      outbase: '.',
      format: 'esm',
      target: 'node20',
      logLevel: 'warning',
      metafile: true,
    });
    // See indexByName in src/engine/closures/export-index.ts.
    const exported = Object.entries(metafile.outputs)
      .filter(([file]) => file.startsWith('dist/src/') && !file.endsWith('/index.js'))
      .map(([file, { exports }]) => [file.slice('dist/src/'.length), exports]);
    writeFileSync('dist/src/exports.json', JSON.stringify(exported));
    for (const file of globSync('{src,kernel-ext}/**/*.py')) cpSync(file, `dist/${file}`);
  },
  wasm: () => node('scripts/build-wasm.mjs'),
  types: () => {
    node('node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json');
    // Cells need the selections of views, and not all of d3's types, which the checker would be slow to read.
    for (const file of globSync('dist/widgets/**/*.d.ts'))
      if (readFileSync(file, 'utf8').includes("from 'd3'")) rmSync(file);
  },
  // The script of exported notebooks.
  page: () =>
    build({
      entryPoints: ['widgets/page/main.ts'],
      outfile: 'dist/widgets/page.js',
      bundle: true,
      minify: true,
      target: 'es2022',
      logLevel: 'warning',
    }),
  widgets: () => node('scripts/build-widgets.mjs'),
};

/** @type {Record<string, string>} */
const doing = {
  js: 'compiling the library and the kernel',
  wasm: 'compiling WebAssembly',
  types: 'writing the types for cells',
  page: 'bundling the views',
  widgets: 'bundling the JupyterLab extension',
};

const asked = process.argv.slice(2);
for (const name of asked.length > 0 ? asked : Object.keys(steps)) {
  if (!(name in steps)) throw new Error(`No build step "${name}". Steps: ${Object.keys(steps).join(', ')}.`);
  const number = Object.keys(doing).indexOf(name) + 1;
  if (asked.length === 0 && number > 0)
    console.error(`flintlab: [${number}/${Object.keys(doing).length}] ${doing[name]}…`);
  await steps[name]();
}
