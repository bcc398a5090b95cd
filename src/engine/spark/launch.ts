// Finds what Spark needs on this machine, and says what to do where something is missing.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findPython, PythonEnvironment } from '../../host/python-environment.js';
import { SPARK_VERSION } from '../settings.js';
import type { Settings } from '../settings.js';

export const PYSPARK = `pyspark==${SPARK_VERSION}`;
const CONNECT_TIMEOUT_MS = 5000;

export function isOnThisMachine(settings: Settings): boolean {
  return settings.master.startsWith('local-cluster');
}

/** The version of the Spark that the driver runs: the one in SPARK_HOME, or else flintlab's own. */
export function driverVersion(): string {
  const jars = process.env.SPARK_HOME && join(process.env.SPARK_HOME, 'jars');
  const names = jars && existsSync(jars) ? readdirSync(jars).join('\n') : '';
  return /^spark-core_[\d.]+-(.+)\.jar$/m.exec(names)?.[1] ?? SPARK_VERSION;
}

/** Java's major version, if there is a Java. */
export function findJava(): number | undefined {
  const { JAVA_HOME } = process.env;
  const { stderr } = spawnSync(JAVA_HOME ? join(JAVA_HOME, 'bin', 'java') : 'java', ['-version'], {
    encoding: 'utf8',
  });
  const version = /version "(?:1\.)?(\d+)/.exec(stderr ?? '')?.[1];
  return version ? Number(version) : undefined;
}

function checkJava(): void {
  const version = findJava();
  // The user's own Spark may be an older one, which an older Java suits.
  if (version && (version >= 17 || process.env.SPARK_HOME)) return;
  const found = version
    ? `this is Java ${version}`
    : `none was found ${process.env.JAVA_HOME ? 'in JAVA_HOME' : 'on the PATH'}`;
  throw new Error(
    `Apache Spark needs Java 17 or 21, and ${found}. Install one and set JAVA_HOME, or use the master local[*].`,
  );
}

function reach(address: string): Promise<void> {
  const [, host, port] = /^\[?(.*?)\]?:(\d{1,5})\/?$/.exec(address) ?? [];
  return new Promise((resolve, reject) => {
    if (!port) throw new Error('it names no port');
    const socket = connect({ host, port: Number(port), timeout: CONNECT_TIMEOUT_MS }, () =>
      resolve(void socket.destroy()),
    );
    socket.on('error', reject).on('timeout', () => socket.destroy(new Error('no answer')));
  });
}

/** Spark itself would retry for a minute, and then fail without saying why. */
async function checkMasterAnswers(master: string): Promise<void> {
  if (!master.startsWith('spark://')) return;
  await Promise.any(master.slice('spark://'.length).split(',').map(reach)).catch(({ errors: [cause] }) => {
    throw new Error(
      `The Spark master ${master} cannot be reached (${cause.code ?? cause.message}). Check that it is running, and ` +
        'that this is the address at the top of its web page.',
      { cause },
    );
  });
}

async function choosePython(): Promise<{ python: string; libraries: string[] }> {
  const { SPARK_HOME, PYSPARK_DRIVER_PYTHON, PYSPARK_PYTHON } = process.env;
  if (!SPARK_HOME) {
    const environment = new PythonEnvironment();
    await environment.install([PYSPARK]);
    return { python: environment.python, libraries: [] };
  }
  const folder = join(SPARK_HOME, 'python', 'lib');
  if (!existsSync(folder)) {
    throw new Error(
      `SPARK_HOME is ${SPARK_HOME}, which holds no Spark with PySpark. Correct it, or unset it to use flintlab's own.`,
    );
  }
  const python = PYSPARK_DRIVER_PYTHON || PYSPARK_PYTHON || findPython();
  if (!python)
    throw new Error('Apache Spark needs Python 3.10 or later. Install it, or name it in FLINTLAB_PYTHON.');
  const archives = readdirSync(folder).filter((name) => name.endsWith('.zip'));
  return { python, libraries: [join(SPARK_HOME, 'python'), ...archives.map((name) => join(folder, name))] };
}

/** The Python and the environment to start the bridge with. */
export async function prepareLaunch(settings: Settings): Promise<{ python: string; env: NodeJS.ProcessEnv }> {
  checkJava();
  await checkMasterAnswers(settings.master);
  const { python, libraries } = await choosePython();
  const here = fileURLToPath(new URL('.', import.meta.url));
  return {
    python,
    env: {
      ...(isOnThisMachine(settings) && { PYSPARK_PYTHON: python, SPARK_LOCAL_IP: '127.0.0.1' }),
      ...process.env,
      PYTHONPATH: [here, ...libraries].join(delimiter),
      PYTHONDONTWRITEBYTECODE: '1',
    },
  };
}
