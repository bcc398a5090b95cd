import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { findJava, PYSPARK } from '../../src/engine/spark/launch.js';
import { findPython, PythonEnvironment } from '../../src/host/python-environment.js';
import { packageRoot } from '../package-info.js';
import { loadZeroMq } from '../tslab.js';
import { dataFolders, userDataFolder } from './install.js';
import { builtData, extensionPath, kernelName } from './kernelspec.js';
import { labRequirements } from './private-jupyter.js';

interface Check {
  name: string;
  /** What was found, or nothing. */
  found: string | false | undefined;
  remedy: string;
  /** Notebooks on this machine work without it. */
  optional?: boolean;
}

const require = createRequire(import.meta.url);

function output(command: string, args: string[]): string | false {
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8' });
  return status === 0 && (stdout + stderr).trim();
}

function loads(load: () => unknown): string | false {
  try {
    return !!load() && 'loads';
  } catch {
    return false;
  }
}

function installedKernel(): Check {
  const files = [...dataFolders(), userDataFolder()].map((folder) =>
    join(folder, 'kernels', kernelName, 'kernel.json'),
  );
  const file = files.find((path) => existsSync(path));
  const gone =
    file &&
    JSON.parse(readFileSync(file, 'utf8'))
      .argv.slice(0, 2)
      .find((path: string) => !existsSync(path));
  const remedy = gone
    ? `${file} starts ${gone}, which is gone. Run flintlab install again.`
    : 'flintlab install adds it.';
  return { name: 'Kernel in your own Jupyter', found: !gone && file, remedy, optional: true };
}

function checks(): Check[] {
  const [major, minor] = process.versions.node.split('.').map(Number);
  const python = findPython();
  const environment = new PythonEnvironment();
  const hasLab = environment.has(labRequirements);
  const built = [
    join(builtData, extensionPath, 'package.json'),
    join(packageRoot, 'dist', 'src', 'index.d.ts'),
  ];
  const java = findJava();
  const reinstall = 'Run npm install again on this machine.';
  return [
    {
      name: 'Node',
      found:
        (major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19)) && process.version,
      remedy: `Install Node 20.19, 22.12 or later; this is ${process.version}.`,
    },
    {
      name: 'Widgets and types',
      found: built.every((file) => existsSync(file)) && 'built',
      remedy: 'Run npm run build.',
    },
    { name: 'ZeroMQ', found: loads(loadZeroMq), remedy: reinstall },
    { name: 'DuckDB', found: loads(() => require('@duckdb/node-api')), remedy: reinstall },
    {
      name: 'Python',
      found: python && output(python, ['--version']),
      remedy: 'Install Python 3.10 or later, or name it in FLINTLAB_PYTHON.',
      optional: hasLab,
    },
    {
      name: "Python's venv",
      found: python && output(python, ['-c', 'import ensurepip, venv; print("present")']),
      remedy: 'It comes with Python; on Debian and Ubuntu, install python3-venv.',
      optional: hasLab,
    },
    {
      name: 'Private JupyterLab',
      found: hasLab && environment.folder,
      remedy: 'flintlab lab installs it on first use.',
      optional: true,
    },
    installedKernel(),
    {
      name: 'Java',
      found: !!java && java >= 17 && `version ${java}`,
      remedy: 'Only Apache Spark needs it: install Java 17 or 21, or set JAVA_HOME.',
      optional: true,
    },
    {
      name: 'Apache Spark',
      found: process.env.SPARK_HOME || (environment.has([PYSPARK]) && PYSPARK),
      remedy: 'It is installed when a cluster master is first used.',
      optional: true,
    },
  ];
}

/** `flintlab doctor` */
export async function doctor(args: string[]): Promise<number> {
  parseArgs({ args });
  const results = checks();
  for (const { name, found, remedy, optional } of results) {
    console.log(`${(found ? 'ok' : optional ? 'absent' : 'MISSING').padEnd(8)}${name}: ${found || remedy}`);
  }
  return results.every(({ found, optional }) => found || optional) ? 0 : 1;
}
