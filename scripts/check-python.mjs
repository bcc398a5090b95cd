// `lint` runs ruff on all Python code; `types` runs mypy on the source; `format` rewrites the code.
import { spawnSync } from 'node:child_process';

// The built copy, because this script cannot load TypeScript.
const built = (/** @type {string} */ path) => import(new URL(`../dist/${path}`, import.meta.url).href);
const { PythonEnvironment } = await built('src/host/python-environment.js');
const { runRequirements } = await built('kernel-ext/commands/private-jupyter.js');
const { PYSPARK } = await built('src/engine/spark/launch.js');

/** @type {Record<string, string[][]>} */
const COMMANDS = {
  lint: [
    ['ruff', 'check', '.'],
    ['ruff', 'format', '--check', '.'],
  ],
  format: [
    ['ruff', 'check', '--fix-only', '.'],
    ['ruff', 'format', '.'],
  ],
  types: [['mypy']],
};

const environment = new PythonEnvironment();
const task = process.argv[2];
await environment.install(task === 'types' ? ['mypy==2.5.0', ...runRequirements, PYSPARK] : ['ruff==0.17.8']);
for (const command of COMMANDS[task]) {
  if (spawnSync(environment.python, ['-m', ...command], { stdio: 'inherit' }).status !== 0)
    process.exitCode = 1;
}
