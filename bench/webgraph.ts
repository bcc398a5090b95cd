// webgraph-rs's HyperBall, built from its crate for this processor.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Adjacency } from '../src/graph/adjacency.js';
import { readGraph, SparkSession } from '../src/index.js';
import { flintlabHome } from '../src/host/python-environment.js';
import type { Measurement } from './harness.js';

const VERSION = '0.5.0';

function run(program: string, args: (string | number)[], input?: string): void {
  const root = join(flintlabHome(), `webgraph-${VERSION}`);
  const path = join(root, 'bin', program);
  if (!existsSync(path)) {
    const env = { ...process.env, RUSTFLAGS: '-C target-cpu=native' };
    execFileSync('cargo', ['install', 'webgraph-cli', '--version', VERSION, '--locked', '--root', root], {
      env,
    });
  }
  execFileSync(path, args.map(String), { input, stdio: 'pipe' });
}

/** Converts an undirected edge list to webgraph's own format, and gives a function that times HyperBall on it. */
export async function hyperBallOn(
  path: string,
  scratch: string,
): Promise<(registers: number) => Promise<Measurement<{ neighbourhood: number[] }>>> {
  const spark = SparkSession.builder().master('local[1]').getOrCreate();
  const { size, adjacency } = await readGraph(spark, path).finally(() => spark.stop());
  const { offsets, targets } = adjacency as Adjacency;
  const arcs: string[] = [];
  for (let vertex = 0; vertex < size; vertex++)
    for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) arcs.push(`${vertex}\t${targets[at]}\n`);
  const [graph, result] = [join(scratch, 'graph'), join(scratch, 'neighbourhood.txt')];
  run('webgraph', ['from', 'arcs', '--num-nodes', size, graph], arcs.join(''));
  for (const index of ['ef', 'dcf']) run('webgraph', ['build', index, graph]);
  return async (registers) => {
    const start = performance.now();
    const settings = ['--symm', '--hll8', '--log2m', Math.log2(registers), '--num-threads', 2];
    run('webgraph-dist', ['hyperball', ...settings, '--neighborhood-function', result, graph]);
    const seconds = (performance.now() - start) / 1000;
    return {
      seconds,
      capped: false,
      answer: { neighbourhood: readFileSync(result, 'utf8').trim().split('\n').map(Number) },
    };
  };
}
