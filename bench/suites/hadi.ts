// HADI on graphs that are already in memory.
import { isDeepStrictEqual } from 'node:util';
import { dataPath, inTurns, type Measurement, median, type Row, runOurs, type Suite } from '../harness.js';
import { hyperBallOn } from '../webgraph.js';

interface Answer {
  vertices: number;
  neighbourhood: number[];
  rounds: { ms: number; rssMb: number; shuffleBytes: number }[];
}

function faster(task: string, ours: Measurement, name: string, peer: Measurement, factor: number): Row {
  const target = { text: `at least ${factor}×`, met: peer.seconds >= factor * ours.seconds };
  return { task, ours, peer: { name, ...peer }, target };
}

async function* againstHyperBall(scratch: string): AsyncGenerator<Row> {
  const path = dataPath('graphs/com-dblp.txt.gz');
  const hyperBall = await hyperBallOn(path, scratch);
  for (const registers of [64, 1024]) {
    const [ours, peer] = await inTurns<Pick<Answer, 'neighbourhood'>>(
      3,
      () => runOurs('hadi', { path, workers: 2, repeats: 1, options: { registers } }),
      () => hyperBall(registers),
    );
    // Small balls share few vertices, so their errors cancel; the last N(h) is as uncertain as one counter.
    if (Math.abs(peer.answer!.neighbourhood[2] / ours.answer!.neighbourhood[2] - 1) > 0.05)
      throw new Error('HyperBall and HADI disagree on the pairs within two hops.');
    yield faster(`com-dblp, ${registers} registers`, ours, "webgraph-rs's HyperBall", peer, 1);
  }
}

async function* onRecords(): AsyncGenerator<Row> {
  const path = dataPath('graphs/com-dblp.txt.gz');
  for (const method of ['rdd', 'rdd-all', 'triplets', 'pregel']) {
    const options = { registers: 1024, method, maxIterations: 3 };
    const ours = await runOurs<Answer>('hadi', { path, workers: 2, repeats: 1, options });
    const seconds = median(ours.answer!.rounds.map(({ ms }) => ms / 1000));
    yield {
      task: `com-dblp, 2^10 registers, '${method}': the median of the first three rounds`,
      ours: { ...ours, seconds },
    };
  }
}

async function* onDblp(): AsyncGenerator<Row> {
  const path = dataPath('graphs/com-dblp.txt.gz');
  const run = (registers: number, workers: number, repeats: number) =>
    runOurs<Answer>('hadi', { path, workers, repeats, options: { registers } });
  const [one, two] = [await run(1024, 1, 3), await run(1024, 2, 3)];
  const scalar = await runOurs<Answer>('hadi-scalar', { path, registers: 1024 });
  if (!isDeepStrictEqual(scalar.answer!.neighbourhood, two.answer!.neighbourhood))
    throw new Error('The scalar loop and the Wasm loop disagree on N(h).');
  yield faster('com-dblp, 2^10 registers, one worker', one, 'scalar JavaScript', scalar, 5);
  yield faster('com-dblp, 2^10 registers, two workers', two, 'one worker', one, 1.5);
  const allowedMb = (2 * two.answer!.vertices * 1024) / 2 ** 20 + 400;
  const text = `two counter arrays plus 400 MB (${Math.round(allowedMb)} MB)`;
  yield {
    task: 'com-dblp, 2^10 registers, peak memory',
    ours: two,
    target: { text, met: two.peakMb! <= allowedMb },
  };
}

async function* onLuxembourg(): AsyncGenerator<Row> {
  const path = dataPath('graphs/road-luxembourg-osm.mtx.gz');
  const ours = await runOurs<Answer>('hadi', { path, workers: 2, repeats: 1, options: { registers: 64 } });
  const { rounds } = ours.answer!;
  const [early, late] = [rounds.slice(200, 400), rounds.slice(-200)].map((some) => ({
    ms: median(some.map(({ ms }) => ms)),
    mb: median(some.map(({ rssMb }) => rssMb)),
  }));
  const [before, after] = [early, late].map(({ ms, mb }) => `${ms.toFixed(1)} ms and ${Math.round(mb)} MB`);
  const task = `Luxembourg, ${rounds.length} rounds: ${before} in rounds 201 to 400, ${after} in the last 200`;
  yield {
    task,
    ours,
    target: { text: 'within 20%, or less', met: late.ms <= 1.2 * early.ms && late.mb <= 1.2 * early.mb },
  };
}

async function* onMesh(): AsyncGenerator<Row> {
  let previous = 0;
  for (const partitioner of ['best', 'hash', 'worst']) {
    const options = { registers: 64, partitioner, sharedMemory: false };
    const ours = await runOurs<Answer>('hadi', { side: 128, workers: 2, repeats: 1, options });
    const bytes = ours.answer!.rounds.reduce((sum, { shuffleBytes }) => sum + shuffleBytes, 0);
    const task = `mesh of side 128 by exchanged blocks, ${partitioner} placement: ${(bytes / 2 ** 20).toFixed(1)} MB shuffled`;
    yield {
      task,
      ours,
      target: previous ? { text: 'more than the row above', met: bytes > previous } : undefined,
    };
    previous = bytes;
  }
}

const suite: Suite = async function* ({ scratch, only }): AsyncGenerator<Row> {
  const parts = {
    HyperBall: againstHyperBall,
    'com-dblp': onDblp,
    records: onRecords,
    Luxembourg: onLuxembourg,
    mesh: onMesh,
  };
  for (const [name, rows] of Object.entries(parts)) if (only?.test(name) ?? true) yield* rows(scratch);
};

export default suite;
