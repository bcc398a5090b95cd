import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { playOut, readLog, readNet, SparkSession, writeLog, writeNet } from '../../src/index.js';
import { dataPath, runOurs, runPeer, type Measurement, type Row, type Suite } from '../harness.js';
import { writeOrderLog } from '../order-log.js';

const REPEATS = 3;
const ours = (task: string, path: string, repeats = REPEATS) => runOurs('read-log', { task, path, repeats });
const megabytes = (path: string) => `${Math.round(statSync(path).size / 1e6)} MB`;

function against(task: string, own: Measurement, name: string, peer: Measurement, factor: number): Row {
  if (String(own.answer) !== String(peer.answer))
    throw new Error(`${task}: we found ${own.answer}, but ${name} ${peer.answer}.`);
  return {
    task,
    ours: own,
    peer: { name, ...peer },
    target: { text: `at least ${factor}×`, met: peer.seconds >= factor * own.seconds },
  };
}

function scaling(task: string, small: Measurement, large: Measurement): Row {
  const growth = large.seconds / small.seconds;
  return {
    task: `${task}: ${growth.toFixed(1)} times as long`,
    ours: large,
    target: { text: 'at most 12 times', met: growth <= 12 },
  };
}

const suite: Suite = async function* ({ scratch, only }) {
  const wanted = (name: string) => !only || only.test(name);
  for (const [name, file] of [
    ['BPI 2012', 'bpic2012.xes.gz'],
    ['Road Traffic', 'roadtraffic.xes.gz'],
  ]) {
    const task = `XES to variants, ${name}`;
    if (!wanted(task)) continue;
    const path = dataPath('logs', file);
    const own = await ours('variants', path);
    yield against(
      task,
      own,
      'pm4py',
      await runPeer('pm4py', 'read_log', { task: 'variants', path, repeats: 1 }),
      10,
    );
    yield against(
      task,
      own,
      'r4pm',
      await runPeer('r4pm', 'read_log', { task: 'r4pm', path, repeats: REPEATS }),
      1,
    );
  }

  if (wanted('CSV to an Alpha net')) {
    const [small, large] = [join(scratch, 'small.csv'), join(scratch, 'large.csv')];
    writeOrderLog(small, 3609, 40e6);
    writeOrderLog(large, 36_094, 400e6);
    const task = `CSV to an Alpha net, ${megabytes(large)} and 36,094 cases`;
    const own = await ours('alpha', large);
    const row = against(
      task,
      own,
      'pm4py',
      await runPeer('pm4py', 'read_log', { task: 'alpha', path: large, repeats: 1 }),
      5,
    );
    yield {
      ...row,
      target: { text: `${row.target!.text}, under 1.5 GB`, met: row.target!.met && own.peakMb! < 1500 },
    };
    yield scaling(`The same, beside ${megabytes(small)}`, await ours('alpha', small), own);
    rmSync(large);
  }

  const spark = SparkSession.builder().master('local[2]').getOrCreate();
  try {
    if (wanted('Plain XES')) {
      const net = await readNet(spark, dataPath('nets', 'running-example.pnml'));
      const [small, large] = [join(scratch, 'small.xes'), join(scratch, 'large.xes')];
      await writeLog(playOut(spark, net, { cases: 35_000 }), small);
      await writeLog(playOut(spark, net, { cases: 350_000 }), large);
      yield scaling(
        `Plain XES to variants, ${megabytes(large)} beside ${megabytes(small)}`,
        await ours('variants', small),
        await ours('variants', large),
      );
    }
    if (wanted('pm4py reads our files')) yield await readBack(spark, scratch);
  } finally {
    await spark.stop();
  }
};

async function readBack(spark: SparkSession, scratch: string): Promise<Row> {
  const logs = [
    'sepsis.xes.gz',
    'receipt.xes.gz',
    'roadtraffic100traces.xes',
    'ccc19-disco.xes.gz',
    'toyex.xes',
  ];
  // pm4py misreads the originals of these, so they cannot serve as its reference.
  const nets = readdirSync(dataPath('nets')).filter(
    (name) => name.endsWith('.pnml') && !/apromore|Subprocesses|tina/.test(name),
  );
  const pairs = [
    ...logs.map((name) => [dataPath('logs', name), join(scratch, `${name}.xes`)]),
    ...nets.map((name) => [dataPath('nets', name), join(scratch, name)]),
  ];
  const start = performance.now();
  for (const [original, copy] of pairs) {
    if (copy.endsWith('.xes')) await writeLog(await readLog(spark, original), copy);
    else await writeNet(await readNet(spark, original, { quiet: true }), copy);
  }
  const seconds = (performance.now() - start) / 1000;
  const differing = (await runPeer<string[]>('pm4py', 'read_back', { pairs })).answer!;
  return {
    task: `Read and write ${logs.length} XES logs and ${nets.length} PNML nets`,
    ours: { seconds, capped: false },
    target: {
      text: `pm4py reads each as it reads the original${differing.length > 0 ? ` (not ${differing})` : ''}`,
      met: differing.length === 0,
    },
  };
}

export default suite;
