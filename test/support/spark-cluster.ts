import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SparkSession } from 'flintlab';
import { afterAll, beforeAll } from 'vitest';
import { PYSPARK } from '#src/engine/spark/launch.js';
import { PythonEnvironment } from '#src/host/python-environment.js';
import { freePort } from './ports.js';
import { dataPath, hasData } from './shared-data.js';

const repository = fileURLToPath(new URL('../..', import.meta.url));
/** Short-lived JVMs on a small machine are quicker without the optimising compiler and with one collector thread. */
const QUICK_JVM = '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC';
const UNSHARE = ['--map-root-user', '--mount'];

export const LOOPBACK_SETTINGS = {
  'spark.driver.host': '127.0.0.1',
  'spark.driver.bindAddress': '127.0.0.1',
  'spark.ui.enabled': false,
  'spark.driver.extraJavaOptions': QUICK_JVM,
  'spark.executor.extraJavaOptions': QUICK_JVM,
  'spark.sql.shuffle.partitions': 2,
  // Executors with one address would read each other's shuffle files straight from the disk.
  'spark.shuffle.readHostLocalDisk': false,
};

/** flintlab's own Spark, or another version in an environment of its own. */
export async function installedSpark(version) {
  const environment = new PythonEnvironment(version && `spark-${version.replace(/\.\d+$/, '')}`);
  await environment.install([version ? `pyspark==${version}` : PYSPARK]);
  const find = 'import importlib.util as u; print(u.find_spec("pyspark").origin)';
  return {
    python: environment.python,
    home: dirname(execFileSync(environment.python, ['-c', find], { encoding: 'utf8' })),
  };
}

/** Starts a server in its own process group, and waits until it prints `ready`. */
export async function startServer([command, ...args], env, ready) {
  const server = spawn(command, args, { env: { ...process.env, ...env }, detached: true, cwd: '/' });
  const exited = once(server, 'exit');
  let log = '';
  await new Promise((resolve, reject) => {
    for (const stream of [server.stdout, server.stderr]) {
      stream.on('data', (text) => ready.test((log = (log + text).slice(-20_000))) && resolve());
    }
    exited.then(() => reject(new Error(`${command} ended:\n${log}`)), reject);
  });
  return {
    pid: server.pid,
    async stop() {
      process.kill(-server.pid, 'SIGTERM');
      await exited;
    },
  };
}

/** Where Linux allows it, workers cannot see the repository, the data or the driver's temporary files. */
export const workersAreIsolated =
  spawnSync('unshare', [...UNSHARE, 'mount', '-t', 'tmpfs', 'none', tmpdir()]).status === 0;

function isolated(command, needed) {
  if (!workersAreIsolated) return command;
  const hidden = [repository, ...(hasData ? [dataPath()] : []), tmpdir()].filter(
    (folder) => !needed.some((path) => path.startsWith(folder)),
  );
  const script = 'while [ "$1" != -- ]; do mount -t tmpfs none "$1"; shift; done; shift; exec "$@"';
  return ['unshare', ...UNSHARE, 'sh', '-ec', script, 'sh', ...hidden, '--', ...command];
}

/** A standalone master and two workers of one core each, on loopback, for the length of the suite. */
export function useCluster(settings = () => ({}), version) {
  const servers = [];
  const cluster = { master: '', workers: [], settings: {}, session: undefined };
  let session, folder;

  beforeAll(async () => {
    const { python, home } = await installedSpark(version);
    folder = mkdtempSync(join(tmpdir(), 'flintlab-cluster-'));
    const env = {
      SPARK_HOME: home,
      SPARK_LOCAL_IP: '127.0.0.1',
      SPARK_DAEMON_JAVA_OPTS: `${QUICK_JVM} -Dspark.master.rest.enabled=false`,
    };
    const daemon = (name, ...args) => [
      join(home, 'bin/spark-class'),
      `org.apache.spark.deploy.${name}`,
      '--host',
      '127.0.0.1',
      '--webui-port',
      '0',
      ...args,
    ];
    const port = await freePort();
    cluster.master = `spark://127.0.0.1:${port}`;
    cluster.settings = { ...LOOPBACK_SETTINGS, 'spark.pyspark.python': python, ...settings() };
    servers.push(
      await startServer(daemon('master.Master', '--port', port), env, /I have been elected leader/),
    );
    cluster.workers = await Promise.all(
      ['a', 'b'].map((name) => {
        const worker = daemon(
          'worker.Worker',
          '--cores',
          1,
          '--memory',
          '1g',
          '--work-dir',
          join(folder, name),
          cluster.master,
        );
        return startServer(
          isolated(worker, [home, process.execPath]),
          env,
          /Successfully registered with master/,
        );
      }),
    );
    servers.unshift(...cluster.workers);
  });

  afterAll(async () => {
    await session?.stop();
    await Promise.all(servers.map((server) => server.stop()));
    rmSync(folder, { recursive: true, force: true });
  });

  cluster.session = () =>
    (session ??= SparkSession.builder().master(cluster.master).config(cluster.settings).getOrCreate());
  return cluster;
}

/** The pids of the processes below `pid`, whose command line matches. */
export function descendants(pid, pattern = /./) {
  const rows = execFileSync('ps', ['-eww', '-o', 'pid=,ppid=,args='], { encoding: 'utf8' })
    .trim()
    .split('\n');
  const table = rows.map((row) => /^\s*(\d+)\s+(\d+)\s(.*)/.exec(row));
  const family = new Set([String(pid)]);
  for (const member of family)
    for (const [, child, parent] of table) if (parent === member) family.add(child);
  return table
    .filter(([, child, , args]) => family.has(child) && child !== String(pid) && pattern.test(args))
    .map((row) => Number(row[1]));
}
