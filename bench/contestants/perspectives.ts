import * as flintlab from '../../src/index.js';
import { report } from '../harness.js';

const { task, log: logPath, net: netPath, path } = JSON.parse(process.argv[2]);
const spark = flintlab.SparkSession.builder().master('local[2]').getOrCreate();
const net = await flintlab.readNet(spark, netPath);
let log = await flintlab.readLog(spark, logPath);
const kinds = ['handover', 'workingTogether', 'subcontracting', 'similarTasks'];
// pm4py fails on an event with no resource, so neither side is given any.
if (kinds.includes(task)) log = log.filterEventAttribute('org:resource', () => true);
await log.blocks.count();
const events: flintlab.StreamEvent[] = [];
if (task === 'stream')
  for await (const { caseId, activity } of flintlab.replayLog(log)) events.push({ caseId, activity });

const quiet = { quiet: true };
const lines = (edges: { from: string; to: string; count: number; similarity?: number }[]) =>
  edges.map(({ from, to, count, similarity }) => `${from}>${to}=${similarity?.toFixed(6) ?? count}`);
const tasks: Record<string, () => Promise<unknown>> = {
  people: async () => lines((await flintlab.socialNetwork(log, { kind: task, ...quiet })).edges),
  serviceTimes: async () =>
    (await log.serviceTimes()).map(({ activity, totalMs }) => `${activity}=${totalMs}`),
  dots: async () => (await flintlab.dottedChart(log)).events,
  spectrum: async () => (await flintlab.performanceSpectrum(log, path)).segments.length,
  netTimes: async () => (await flintlab.netPerformance(log, net, quiet)).transitions.length,
  decisions: async () => (await flintlab.decisionRules(log, net, quiet)).decisions.length,
  async stream() {
    const stream = flintlab.streamDiscovery(events);
    await stream.done;
    return lines(stream.directlyFollows().edges);
  },
};
await report(1, tasks[kinds.includes(task) ? 'people' : task]);
await spark.stop();
