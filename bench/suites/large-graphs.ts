// Generated power-law edge lists, read and run to convergence.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { type Measurement, type Row, runOurs, type Suite } from '../harness.js';
import { ORKUT, writePowerLawList } from '../power-law-list.js';

interface Answer {
  vertices: number;
  edges: number;
  readSeconds: number;
  converged: boolean;
  rounds: number;
  estimates: unknown;
}

function describe({ answer }: Measurement<Answer>): string {
  const { vertices, edges, readSeconds, rounds } = answer!;
  return `${vertices.toLocaleString('en')} vertices and ${edges.toLocaleString('en')} edges, read in ${readSeconds.toFixed(0)} s, ${rounds} rounds`;
}

async function* ofOrkutsSize(path: string): AsyncGenerator<Row> {
  writePowerLawList(path, ORKUT.edges);
  for (const registers of [256, 1024]) {
    const ours = await runOurs<Answer>('large-graph', { path, master: 'local[2]', options: { registers } });
    const { converged } = ours.answer!;
    const target =
      registers === 256
        ? {
            text: 'converges in 5 minutes and 6 GB',
            met: converged && ours.seconds < 300 && ours.peakMb! < 6e9 / 2 ** 20,
          }
        : { text: 'converges', met: converged };
    yield { task: `${registers} registers: ${describe(ours)}`, ours, target };
  }
}

async function* onSpark(path: string): AsyncGenerator<Row> {
  const options = { registers: 64, partitions: 4 };
  let smallMb: number | undefined;
  for (const edges of [3e6, 30e6]) {
    writePowerLawList(path, edges);
    const ours = await runOurs<Answer>('large-graph', { path, master: 'local-cluster[2,1,1024]', options });
    const threads = await runOurs<Answer>('large-graph', { path, master: 'local[2]', options });
    const isSame = isDeepStrictEqual(ours.answer!.estimates, threads.answer!.estimates);
    const target = smallMb
      ? {
          text: "the same estimates, and under 1.5 times the driver's memory above",
          met: isSame && ours.peakMb! < 1.5 * smallMb,
        }
      : { text: 'the same estimates', met: isSame };
    yield {
      task: `two Spark executors, 64 registers: ${describe(ours)}`,
      ours,
      peer: { name: 'worker threads', ...threads },
      target,
    };
    smallMb = ours.peakMb;
  }
}

const suite: Suite = async function* ({ scratch, only }): AsyncGenerator<Row> {
  const path = join(scratch, 'edges.txt');
  for (const [name, rows] of Object.entries({ orkut: ofOrkutsSize, Spark: onSpark }))
    if (only?.test(name) ?? true) yield* rows(path);
};

export default suite;
