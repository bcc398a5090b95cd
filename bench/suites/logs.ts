import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import { join } from 'node:path';
import { playOut, readLog, readNet, SparkSession, writeLog, writeNet } from '../../src/index.js';
import {
  dataPath,
  fastestSetting,
  inTurns,
  runOurs,
  runPeer,
  type Measurement,
  type Row,
  type Suite,
} from '../harness.js';
import type { AttributeAnswer } from '../contestants/log-attributes.js';
import { writeOrderLog } from '../order-log.js';

const TURNS = 5;
const ours = (task: string, path: string) => () => runOurs('read-log', { task, path });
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

async function againstPm4py(
  title: string,
  task: string,
  path: string,
  settings: string[],
  factor: number,
): Promise<Row> {
  const { setting, contestant } = await fastestSetting(120, settings, (each, cap) =>
    runPeer('pm4py', 'read_log', { task, path, setting: each }, cap),
  );
  const [own, peer] = await inTurns(TURNS, ours(task, path), contestant);
  return against(title, own, `pm4py, ${setting}`, peer, factor);
}

function scaling(task: string, small: Measurement, large: Measurement): Row {
  const [growth, memory] = [large.seconds / small.seconds, large.peakMb! / small.peakMb!];
  return {
    task: `${task}: ${growth.toFixed(1)} times as long, in ${memory.toFixed(1)} times the memory`,
    ours: large,
    target: { text: 'at most 12 times', met: growth <= 12 && memory <= 12 },
  };
}

const suite: Suite = async function* ({ scratch, only }) {
  const wanted = (name: string) => !only || only.test(name);
  for (const [name, file] of [
    ['BPI 2012', 'bpic2012.xes.gz'],
    ['Road Traffic', 'roadtraffic.xes.gz'],
  ]) {
    const path = dataPath('logs', file);
    const r4pm = (task: string) => () => runPeer('r4pm', 'read_log', { task, path });
    if (wanted(`XES to variants, ${name}`)) {
      const task = `XES to variants, ${name}`;
      const [own, peer] = await inTurns(TURNS, ours('variants', path), r4pm('r4pm'));
      yield against(task, own, 'r4pm', peer, 1.5);
      if (wanted(`${task}, pm4py`))
        yield againstPm4py(task, 'variants', path, ['line_by_line', 'chunk_regex', 'iterparse'], 10);
    }
    if (wanted(`XES to a group-by, ${name}`)) {
      const [own, peer] = await inTurns(
        TURNS,
        () => runOurs<unknown>('log-attributes', { path }),
        r4pm('group-by'),
      );
      const { groups, later } = own.answer as AttributeAnswer;
      const row = against(
        `XES to a group-by, ${name}`,
        { ...own, answer: groups },
        'r4pm and Polars',
        peer,
        1,
      );
      yield {
        ...row,
        target: {
          text: 'at least 1×, in no more memory',
          met: row.target!.met && own.peakMb! <= peer.peakMb!,
        },
      };
      for (const [task, seconds] of Object.entries(later))
        yield {
          task,
          ours: { seconds, capped: false },
          target: { text: 'under a tenth of that', met: seconds < own.seconds / 10 },
        };
    }
  }

  if (wanted('Ten times Road Traffic')) {
    const [small, large] = [join(scratch, 'once.xes'), join(scratch, 'ten-times.xes')];
    const text = gunzipSync(readFileSync(dataPath('logs', 'roadtraffic.xes.gz')));
    const [start, end] = [text.indexOf('<trace>'), text.lastIndexOf('</log>')];
    writeFileSync(small, text);
    await writeFile(large, [
      text.subarray(0, start),
      ...new Array(10).fill(text.subarray(start, end)),
      '</log>',
    ]);
    const [once, tenTimes] = await inTurns(
      3,
      ...[small, large].map((path) => () => runOurs('log-attributes', { path })),
    );
    yield scaling(`Ten times Road Traffic to a group-by, ${megabytes(large)}`, once, tenTimes);
    rmSync(large);
  }

  if (wanted('CSV to an Alpha net')) {
    const [small, large] = [join(scratch, 'small.csv'), join(scratch, 'large.csv')];
    writeOrderLog(small, 3609, 40e6);
    writeOrderLog(large, 36_094, 400e6);
    const task = `CSV to an Alpha net, ${megabytes(large)} and 36,094 cases`;
    const row = await againstPm4py(task, 'alpha', large, ['pyarrow', 'c'], 5);
    const own = row.ours;
    yield {
      ...row,
      target: { text: `${row.target!.text}, under 1.5 GB`, met: row.target!.met && own.peakMb! < 1500 },
    };
    yield scaling(`The same, beside ${megabytes(small)}`, await ours('alpha', small)(), own);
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
        await ours('variants', small)(),
        await ours('variants', large)(),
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
