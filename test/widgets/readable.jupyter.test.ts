import { join } from 'node:path';
import { chartPresenter } from '#kernel-ext/widgets/chart.js';
import * as table from '#kernel-ext/widgets/index.js';
import * as f from 'flintlab';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { useSession } from '../support/session.js';
import { logAndNet, logNames } from './logs.js';
import { Stage, widgetFor } from './stage.js';

const spark = useSession();
const stage = new Stage();
beforeAll(() => stage.start());
afterAll(() => stage.stop());

/** How to make each view from a log and a net, and the options to open it with. */
const ofLogs = {
  log: [({ log }) => log, {}, { tab: 'cases' }, { tab: 'attributes' }],
  map: [({ log }) => f.directlyFollows(log), {}, { measure: 'time' }, { activities: 60, paths: 30 }],
  'causal net': [({ log }) => f.causalNet(log)],
  net: [({ net }) => net],
  'net of the Inductive Miner': [({ log }) => f.inductiveMiner(log, { noise: 0.2 })],
  'net of the Heuristics Miner': [({ log }) => f.heuristicsMiner(log)],
  'net of Alpha': [({ log }) => f.alpha(log)],
  replay: [({ log, net }) => f.tokenReplay(log, net), {}, { overlay: 'frequency' }],
  tree: [({ log }) => f.inductiveTree(log, { noise: 0.2 })],
  'BPMN model': [({ log }) => f.splitMiner(log), { notation: 'bpmn' }],
  editor: [({ log }) => f.splitMiner(log), { edit: true }],
  comparison: [
    async ({ few, net }) =>
      f.compareModels(few, { 'Inductive Miner, noise 0.2': net, 'Split Miner': await f.splitMiner(few) }),
    { model: 'Split Miner' },
  ],
  footprint: [({ log }) => f.footprint(log)],
  'footprints compared': [({ log, net }) => f.compareFootprints(log, net), {}, { showNet: true }],
  'Alpha in steps': [({ log }) => f.alphaSteps(log), {}, { step: 1 }, { step: 5 }],
  reachability: [({ net }) => f.reachabilityGraph(net, { limit: 500 })],
  alignments: [({ few, net }) => f.align(few, net), {}, { order: 'worst' }],
  'instance graph': [({ few, net }) => f.instanceGraphs(few, net)],
  'dotted chart': [({ log }) => f.dottedChart(log), {}, { time: 'relative' }],
  spectrum: [({ log }) => f.performanceSpectrum(log)],
  'net with times': [
    ({ few, net }) => f.netPerformance(few, net, { quiet: true }),
    {},
    { measure: 'sojourn' },
  ],
  'social network': [
    ({ log }) => f.socialNetwork(log, { quiet: true }),
    ...['graph', 'matrix', 'table', 'roles'].map((show) => ({ show })),
  ],
  'net with decisions': [({ few, net }) => f.decisionRules(few, net, { quiet: true })],
  stream: [
    ({ few }) => {
      const stream = f.streamDiscovery(f.replayLog(few), { window: 3000, quiet: true });
      return stream.done.then(() => stream);
    },
  ],
  dependencies: [({ log }) => f.dependencyMatrix(log)],
  table: [({ log }) => log.df().groupBy('activity').count(), {}, { chart: 'bar' }, { chart: 'histogram' }],
  jobs: [({ log }) => log.serviceTimes().then(() => spark().sparkContext.jobs.slice(-3)), {}, { job: 2 }],
};

const others = {
  graph: [() => f.powerLawGraph(spark(), 60)],
  mesh: [() => f.meshGraph(spark(), 64)],
  hadi: [() => f.hadi(f.meshGraph(spark(), 24))],
};

/** A folder for a picture of each view in both themes, to look at. */
const screenshots = process.env.FLINTLAB_SCREENSHOTS;
const measured = new Set();

async function expectReadable([make, ...optionSets], given) {
  const value = await make(given);
  for (const options of optionSets.length > 0 ? optionSets : [{}]) {
    const owners = Object.keys(table).filter((name) => table[name](value, options));
    expect(owners).toHaveLength(1);
    measured.add(owners[0]);
    await stage.show(value, options);
    if (screenshots) {
      const name = `${expect.getState().currentTestName} ${Object.values(options)}`.replace(/\W+/g, '-');
      for (const dark of [false, true])
        await stage.screenshot(join(screenshots, `${name}${dark ? '-dark' : ''}.png`), { dark });
    }
    expect(await stage.faults(), JSON.stringify(options)).toEqual([]);
  }
}

describe.each(logNames)('on %s', (name) => {
  let given;
  beforeAll(async () => {
    given = await logAndNet(spark(), name);
    given.few = given.log.limit(1500);
  });

  it.each(Object.keys(ofLogs))('the %s is readable', (view) => expectReadable(ofLogs[view], given));

  it('the map opens whole', async () => {
    await stage.show(f.directlyFollows(given.log));
    expect(await stage.view.locator('.map').isVisible()).toBe(false);
    expect(stage.widget.selection.activities).toBeGreaterThanOrEqual(7);
  });
});

it.each(Object.keys(others))('the %s is readable', (view) => expectReadable(others[view]));

it('has measured every view in the table', () =>
  expect([...measured].sort()).toEqual(Object.keys(table).sort()));

it('finds each kind of fault', async () => {
  const series = [{ name: 'a', points: [[1, 2]] }];
  await stage.show(await widgetFor(chartPresenter({ x: 'across', y: 'up', series })));
  expect(await stage.faults()).toEqual([]);
  await stage.view.locator('text', { hasText: 'across' }).evaluate((text) => {
    const copy = (words) =>
      Object.assign(text.parentNode.appendChild(text.cloneNode()), { textContent: words });
    copy('a…z').style.fontSize = '9px';
    copy('gone').setAttribute('x', 5000);
    text.closest('figure').style.paddingBottom = '600px';
  });
  expect((await stage.faults()).map((fault) => fault.split(':')[0]).sort()).toEqual([
    'cut',
    'outside',
    'overlap',
    'small',
    'too tall',
  ]);
});
