import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readLog, SparkSession, writeLog } from '../../src/index.js';
import { dataPath, inTurns, runOurs, runPeer, type Suite } from '../harness.js';

const LOGS = {
  Sepsis: ['sepsis', 'sepsis.imf02'],
  'BPI 2012': ['bpic2012', 'bpic2012.imf02'],
  'Road Traffic': ['roadtraffic', 'roadtraffic'],
};
const ROWS: [task: string, title: string, log: keyof typeof LOGS][] = [
  ['handover', 'Handover of work', 'BPI 2012'],
  ['workingTogether', 'Working together', 'BPI 2012'],
  ['subcontracting', 'Subcontracting', 'BPI 2012'],
  ['similarTasks', 'Similar tasks and roles', 'BPI 2012'],
  ['serviceTimes', 'Service times', 'BPI 2012'],
  ['dots', 'Dotted chart', 'Road Traffic'],
  ['spectrum', 'Performance spectrum', 'Road Traffic'],
  ['netTimes', 'Times on the net', 'Road Traffic'],
  ['decisions', 'Decision rules', 'Sepsis'],
  ['stream', 'Directly-follows from a stream', 'Road Traffic'],
];
const SAME_ANSWER = ['handover', 'workingTogether', 'similarTasks', 'serviceTimes', 'stream'];
const PATH = ['Create Fine', 'Send Fine', 'Insert Fine Notification', 'Add penalty'];
const PEER_CAP_SECONDS = 15;
const STREAM_EVENTS = 20_000_000;

const inOrder = (answer: unknown) => String((answer as string[]).toSorted());

const suite: Suite = async function* ({ scratch, only }) {
  for (const [task, title, name] of ROWS) {
    if (only && !only.test(`${title}, ${name}`)) continue;
    const [stem, net] = LOGS[name];
    const input = {
      task,
      log: dataPath('logs', `${stem}.xes.gz`),
      net: dataPath('nets', `${net}.pnml`),
      table: join(scratch, `${stem}.csv`),
      path: PATH,
    };
    // pm4py loads a table far sooner than XES. Loading is timed on neither side.
    if (!existsSync(input.table)) {
      const spark = SparkSession.builder().master('local[2]').getOrCreate();
      await writeLog(await readLog(spark, input.log), input.table);
      await spark.stop();
    }
    const [ours, peer] = await inTurns(
      3,
      () => runOurs('perspectives', input),
      () => runPeer('pm4py', 'perspectives', input, PEER_CAP_SECONDS),
    );
    const isCompared = SAME_ANSWER.includes(task) && !peer.capped;
    if (isCompared && inOrder(ours.answer) !== inOrder(peer.answer))
      throw new Error(
        `${title}, ${name}: we found ${inOrder(ours.answer)}, but pm4py ${inOrder(peer.answer)}.`,
      );
    const target =
      peer.seconds > 1 ? { text: 'at least 10×', met: peer.seconds >= 10 * ours.seconds } : undefined;
    yield { task: `${title}, ${name}`, ours, peer: { name: 'pm4py', ...peer }, target };
  }

  const task = 'A stream of 20 million events, with its graph and net after each million';
  if (only && !only.test(task)) return;
  const ours = await runOurs<number[]>('long-stream', { events: STREAM_EVENTS });
  const [early, atEnd] = ours.answer!.map(Math.round);
  const rate = Math.round(STREAM_EVENTS / ours.seconds);
  const text = `500,000 a second (${rate.toLocaleString('en')}); memory in use level (${early} MB after 5 million, ${atEnd} MB after 20)`;
  yield { task, ours, target: { text, met: rate >= 500_000 && atEnd <= 1.1 * early } };
};

export default suite;
