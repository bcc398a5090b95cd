// Builds the prebuilt JupyterLab extension into dist/jupyter, which is a Jupyter data folder. It needs no Python.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const require = createRequire(import.meta.url);
const { name, version, description, license, devDependencies } = JSON.parse(
  readFileSync('package.json', 'utf8'),
);
const staging = 'dist/labextension-source';
const widgetBase = '@jupyter-widgets/base';

rmSync(staging, { recursive: true, force: true });
mkdirSync(staging, { recursive: true });
// Packages stay imports here, so that the Jupyter builder shares Jupyter's and lists the licences of the rest.
await build({
  entryPoints: ['widgets/lab/plugin.ts', 'widgets/lab/mime-extension.ts'],
  outdir: staging,
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  target: 'es2022',
  logLevel: 'warning',
});
const manifest = {
  name,
  version,
  description,
  license,
  main: 'plugin.js',
  dependencies: { [widgetBase]: devDependencies[widgetBase].replace(/\..*/, '') },
  jupyterlab: {
    extension: 'plugin.js',
    mimeExtension: 'mime-extension.js',
    outputDir: '../jupyter/labextensions/flintlab',
    sharedPackages: {
      [widgetBase]: { bundled: false, singleton: true },
      // Any JupyterLab 4 will do.
      '@lumino/widgets': { bundled: false, singleton: true, requiredVersion: '^2' },
    },
  },
};
writeFileSync(`${staging}/package.json`, JSON.stringify(manifest, null, 2));
try {
  const core = ['--core-package-file', require.resolve('@jupyterlab/core-meta/core.package.json')];
  execFileSync(
    process.execPath,
    ['node_modules/@jupyter/builder/lib/build-labextension.js', ...core, staging],
    {
      stdio: 'pipe',
      encoding: 'utf8',
    },
  );
} finally {
  rmSync(staging, { recursive: true, force: true });
}
