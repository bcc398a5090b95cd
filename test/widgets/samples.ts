export const hostile = '<img src=x onerror=alert(1)>';

/** A cell that makes a log, a net and the other things that `samples` show. One activity has a hostile name. */
export const setUp = `
import * as f from 'flintlab';
import * as aq from 'arquero';
const names: Record<string, string> = { a: 'receive', b: '${hostile}', c: '__proto__', d: '閉じる & "close"', e: 'refuse' };
const logFrom = (...words: string[]) => f.logOf(spark, words.map((word) => [...word].map((letter) => names[letter])));
const clean = logFrom('abcd', 'abcd', 'abcd', 'acbd', 'acbd', 'aed');
const log = logFrom('abcd', 'abcd', 'abcd', 'abcd', 'acbd', 'acbd', 'acbd', 'aed', 'aed', 'abd', 'aebcd');
const net = await f.alpha(clean);
const mesh = f.meshGraph(spark, 8);
const rows = Array.from({ length: 25 }, (_, i) => ({ [names.b]: i % 2 ? names.b : '=1+1', n: i, half: i / 2 }));
const work = await sc.range(0, 20).map((x) => [x % 3, x] as [number, number]).reduceByKey((a, b) => a + b).count();
const job = { ...sc.jobs.at(-1), name: names.b };
`;

/** The arguments of a `display` for each kind of view. */
export const samples = {
  'petri-net': 'net, { log }',
  footprint: 'f.footprint(log), { net }',
  'alpha-stepper': 'f.alphaSteps(log)',
  'event-log': 'log',
  'process-map': 'f.directlyFollows(f.playOut(spark, net, { cases: 50 }))',
  'process-tree': 'f.inductiveTree(clean)',
  reachability: 'f.reachabilityGraph(net)',
  alignments: 'f.align(log, net)',
  'instance-graph': 'f.instanceGraphs(log, net)',
  hadi: '{ [names.b]: await f.hadi(mesh), worst: await f.hadi(mesh, { partitioner: "worst" }) }',
  mesh: 'mesh',
  jobs: 'job',
  table: 'spark.createDataFrame(rows)',
  chart: `{ title: names.b, x: names.b, y: { title: 'Time (s)', log: true }, series: [
    { name: 'measured', points: [[1, 2], [2, 1]] }, { name: names.b, dashed: true, points: [[1, 200], [2, 120]] }] }`,
};

export const showing = (kind) => `display${kind === 'chart' ? '.chart' : ''}(${samples[kind]})`;
