import { join } from 'node:path';
import * as flintlab from '../../src/index.js';
import type { EventLog, PetriNet } from '../../src/index.js';
import { dataPath, inTurns, type Measurement, type Row, runOurs, runPeer, type Suite } from '../harness.js';

const LOGS = {
  Helpdesk: 'helpdesk',
  'BPI 2020 domestic': 'bpic2020_domestic',
  Receipt: 'receipt',
  Sepsis: 'sepsis',
  'BPI 2012': 'bpic2012',
  'Road Traffic': 'roadtraffic',
};

interface Setting {
  log: EventLog;
  /** Times a task on both sides, with `net` as its input. A net that pm4py makes is left in the file `out`. */
  race<Answer>(
    task: string,
    net: PetriNet,
    model?: string,
  ): Promise<Record<'ours' | 'peer', Measurement<Answer>>>;
  out: string;
}

type Result = Record<'ours' | 'peer', Measurement> & Required<Pick<Row, 'target'>>;

async function splitMiner({ log, race, out }: Setting): Promise<Result> {
  const net = await flintlab.splitMiner(log);
  const times = await race('split', net);
  const { models } = await flintlab.compareModels(log, {
    net,
    theirs: await flintlab.readNet(log.spark, out),
  });
  const [ours, theirs] = models.map(({ fScore }) => fScore!);
  const text = `F-score ${ours.toFixed(3)} within 0.03 of ${theirs.toFixed(3)}, or better`;
  return { ...times, target: { text, met: ours >= theirs - 0.03 } };
}

/** With silent transitions, the two tools' replays may take different ones, and then generalization differs. */
const qualities =
  (mine: (log: EventLog) => Promise<PetriNet>) =>
  async ({ log, race }: Setting): Promise<Result> => {
    const net = await mine(log);
    const times = await race<number[]>('qualities', net);
    const [generalization, simplicity] = times.ours.answer!.map((value, at) =>
      Math.abs(value - times.peer.answer![at]),
    );
    const target = net.transitions.some(({ label }) => label === null)
      ? {
          text: `simplicity equal (generalization differs by ${generalization.toFixed(4)})`,
          met: simplicity < 1e-12,
        }
      : { text: "both equal pm4py's", met: generalization + simplicity < 1e-12 };
    return { ...times, target };
  };

const reading =
  (ending: string, mine: (log: EventLog) => Promise<PetriNet>) =>
  async ({ log, race, out }: Setting): Promise<Result> => {
    const [net, model] = [await mine(log), `${out}.${ending}`];
    await flintlab.writeNet(net, model);
    const times = await race('read', net, model);
    const theirs = await flintlab.readNet(log.spark, out);
    const cost = async (cases: EventLog, against: PetriNet) =>
      (await (await flintlab.align(cases, against)).summary()).totalCost;
    const runsOf = (one: PetriNet) => flintlab.playOut(log.spark, one, { cases: 500 });
    const met =
      (await cost(log, net)) === (await cost(log, theirs)) &&
      (await cost(runsOf(net), theirs)) + (await cost(runsOf(theirs), net)) === 0;
    return {
      ...times,
      target: { text: "pm4py's reading aligns alike, and each takes 500 runs of the other", met },
    };
  };

const infrequent = (log: EventLog) => flintlab.inductiveMiner(log, { noise: 0.2 });
const TASKS: [title: string, run: (setting: Setting) => Promise<Result>, logs: string[]][] = [
  ['Split Miner', splitMiner, Object.keys(LOGS)],
  [
    "Generalization and simplicity of Alpha's net",
    qualities(flintlab.alpha),
    ['Helpdesk', 'Receipt', 'Sepsis'],
  ],
  [
    "Generalization and simplicity of the Inductive Miner's net",
    qualities(infrequent),
    ['Receipt', 'Sepsis', 'Road Traffic'],
  ],
  ["Read our BPMN of Split Miner's net", reading('bpmn', flintlab.splitMiner), ['Helpdesk', 'Receipt']],
  ["Read our BPMN of the Inductive Miner's net", reading('bpmn', infrequent), ['Sepsis']],
  ["Read our PTML of the Inductive Miner's net", reading('ptml', infrequent), ['Receipt', 'Sepsis']],
];

const suite: Suite = async function* ({ scratch, only }) {
  const spark = flintlab.SparkSession.builder().master('local[2]').getOrCreate();
  try {
    for (const [name, stem] of Object.entries(LOGS)) {
      const tasks = TASKS.filter(
        ([title, , logs]) => logs.includes(name) && (!only || only.test(`${title}, ${name}`)),
      );
      if (tasks.length === 0) continue;
      const [table, net, out] = ['log.csv', 'net.pnml', 'out.pnml'].map((file) => join(scratch, file));
      const files = { log: dataPath('logs', `${stem}.xes.gz`), table, net, out };
      const log = await flintlab.readLog(spark, files.log);
      // pm4py loads a table far sooner than XES. Loading is timed on neither side.
      await flintlab.writeLog(log, table);
      const race: Setting['race'] = async (task, given, model) => {
        await flintlab.writeNet(given, net);
        const input = { task, model, ...files };
        const [ours, peer] = await inTurns<never>(
          task === 'read' ? 1 : 3,
          () => runOurs('models', input),
          () => runPeer('pm4py', 'models', input),
        );
        return { ours, peer };
      };
      for (const [title, run] of tasks) {
        const { ours, peer, target } = await run({ log, race, out });
        const speed = {
          text: `${target.text}; at least 10×`,
          met: target.met && peer.seconds >= 10 * ours.seconds,
        };
        yield {
          task: `${title}, ${name}`,
          ours,
          peer: { name: 'pm4py', ...peer },
          target: peer.seconds > 1 ? speed : target,
        };
      }
    }
  } finally {
    await spark.stop();
  }
};

export default suite;
