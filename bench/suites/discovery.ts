import { join } from 'node:path';
import { readLog, SparkSession, writeLog } from '../../src/index.js';
import { dataPath, fastestSetting, inTurns, runOurs, runPeer, type Suite } from '../harness.js';

const TASKS = {
  follows: 'Directly-follows with waiting times',
  alphaPlus: 'Alpha+',
  dependencies: 'Dependency matrix',
  heuristics: 'Heuristics Miner',
  inductive: 'Inductive Miner',
  infrequent: 'Inductive Miner, noise 0.2',
  playOut: 'Play-out of as many cases',
  reachability: 'Reachability graph',
  soundness: 'Soundness',
  netFootprint: "A net's footprint",
};
/** The other tasks leave room for a choice, so the two tools' answers may differ. */
const SAME_ANSWER = ['follows', 'dependencies', 'playOut', 'reachability', 'soundness', 'netFootprint'];
const PEER_CAP_SECONDS = 12;

const inOrder = (answer: unknown) => String([answer].flat().map(String).sort());

const suite: Suite = async function* ({ scratch, only }) {
  for (const [name, stem] of [
    ['Sepsis', 'sepsis'],
    ['BPI 2012', 'bpic2012'],
  ]) {
    const files = {
      log: dataPath('logs', `${stem}.xes.gz`),
      net: dataPath('nets', `${stem}.imf02.pnml`),
      table: join(scratch, `${stem}.csv`),
    };
    const tasks = Object.entries(TASKS).filter(([, title]) => !only || only.test(`${title}, ${name}`));
    if (tasks.length === 0) continue;
    // pm4py loads a table far sooner than XES. Loading is timed on neither side.
    const spark = SparkSession.builder().master('local[2]').getOrCreate();
    await writeLog(await readLog(spark, files.log), files.table);
    await spark.stop();

    for (const [task, title] of tasks) {
      const { contestant } = await fastestSetting(
        PEER_CAP_SECONDS,
        ['inductive', 'infrequent'].includes(task) ? ['one process', 'two processes'] : ['one process'],
        (setting, cap) => runPeer('pm4py', 'discovery', { task, setting, ...files }, cap),
      );
      const [ours, peer] = await inTurns(3, () => runOurs('discovery', { task, ...files }), contestant);
      const agrees = peer.capped || inOrder(ours.answer) === inOrder(peer.answer);
      if (SAME_ANSWER.includes(task) && !agrees)
        throw new Error(`${title}, ${name}: we found ${ours.answer}, but pm4py ${peer.answer}.`);
      const speed =
        peer.seconds > 1 ? { text: 'at least 10×', met: peer.seconds >= 10 * ours.seconds } : undefined;
      const target =
        speed ?? (task === 'dependencies' ? { text: "values equal pm4py's", met: agrees } : undefined);
      yield { task: `${title}, ${name}`, ours, peer: { name: 'pm4py', ...peer }, target };
    }
  }
};

export default suite;
