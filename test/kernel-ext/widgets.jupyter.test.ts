import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SaxesParser } from 'saxes';
import { beforeAll, describe, expect, it } from 'vitest';
import { dataPath, describeWithData } from '../support/shared-data.js';
import { hostile, samples, setUp, showing } from '../widgets/samples.js';
import { useKernel } from './kernel-client.js';

const kernel = useKernel();
beforeAll(() => kernel.run(setUp));

function readXml(xml) {
  const found = { tags: new Set(), text: '' };
  const parser = new SaxesParser();
  parser.on('opentag', ({ name }) => found.tags.add(name));
  parser.on('text', (text) => (found.text += text));
  parser.write(xml).close();
  return found;
}
const savedSize = ({ data, bundle }) =>
  JSON.stringify(JSON.stringify(data)).length + JSON.stringify(bundle).length;

it.each(Object.keys(samples))('%s has a well-formed fallback, in which names are text', async (kind) => {
  const view = (await kernel.run(showing(kind))).views.at(-1);
  expect(view.kind).toBe(kind);
  const { tags, text } = readXml(view.bundle['image/svg+xml'] ?? `<div>${view.bundle['text/html']}</div>`);
  expect(
    [...tags].filter(
      (tag) => !/^(svg|title|style|use|g|rect|circle|path|text|div|table|thead|tbody|tr|th|td|p)$/.test(tag),
    ),
  ).toEqual([]);
  expect(text).toContain(kind === 'mesh' ? 'Mesh of side 8' : '<img');
  expect(JSON.stringify(view.bundle)).not.toMatch(/NaN|undefined|Infinity/);
});

it('draws every other result, and empty ones', async () => {
  const kinds = {
    'f.tokenReplay(log, net)': 'petri-net',
    'f.decompose(net)': 'petri-net',
    'f.align(log, await f.decompose(net))': 'alignments',
    'f.compareFootprints(log, net)': 'footprint',
    'f.footprint(net)': 'footprint',
    'f.causalNet(log)': 'causal-net',
    'f.causalNet(logFrom())': 'causal-net',
    'f.dependencyMatrix(log)': 'table',
    'f.instanceGraph((await (await f.align(log, net)).collect())[10].moves, net)': 'instance-graph',
    'f.logOf(spark, [["\\u0001\\ud800", ""], []])': 'event-log',
    'logFrom()': 'event-log',
    'f.alphaSteps(logFrom())': 'alpha-stepper',
    'f.footprint(logFrom())': 'footprint',
    'f.directlyFollows(logFrom())': 'process-map',
    'f.inductiveTree(logFrom(""))': 'process-tree',
    'f.align(logFrom(), net)': 'alignments',
    'f.instanceGraphs(logFrom(), net)': 'instance-graph',
    'f.hadi(f.meshGraph(spark, 1))': 'hadi',
    '{ places: [], transitions: [], arcs: [], initialMarking: {}, finalMarking: null }': 'petri-net',
    'spark.createDataFrame(rows).limit(0), { chart: "histogram" }': 'table',
    'aq.table({})': 'table',
  };
  const { views } = await kernel.run(
    Object.keys(kinds)
      .map((code) => `await display(${code});`)
      .join('\n'),
  );
  const drawn = views.filter(({ kind }) => kind !== 'jobs');
  expect(drawn.map(({ kind }) => kind)).toEqual(Object.values(kinds));
  for (const { bundle } of drawn.filter(({ bundle }) => bundle['image/svg+xml'])) {
    expect(readXml(bundle['image/svg+xml']).tags).toContain('svg');
    expect(bundle['image/svg+xml']).not.toMatch(/NaN|undefined|Infinity/);
  }
});

it('names the file and the cause when a log cannot be read, and lives on', async () => {
  writeFileSync(join(kernel.folder, 'empty.xes'), '');
  writeFileSync(join(kernel.folder, 'broken.xes'), '<log><trace><event></trace>');
  for (const [name, cause] of [
    ['absent.xes', /not (exist|found)|no such/i],
    ['empty.xes', /empty/],
    ['broken.xes', /line 1|XML|clos|end/],
  ]) {
    const { reply, traceback } = await kernel.attempt(`\nawait f.readLog(spark, '${name}')`);
    expect(reply.evalue).toContain(name);
    expect(reply.evalue.replace(name, '')).toMatch(cause);
    expect(traceback).toContain('line 2');
  }
  expect(await kernel.text('work')).toBe('3');
});

describe('a selection', () => {
  it('is refused when it makes no sense, and stays as it was', async () => {
    await kernel.run('const game = await display(net, { fired: ["receive"] })');
    for (const [change, message] of [
      ['{ fired: ["refuse"] }', /"refuse" is not enabled/],
      ['{ overlay: "frequency" }', /display\(net, \{ log \}\)/],
      ['{ fried: [] } as any', /no "fried".*fired/],
      ['{ fired: "receive" } as any', /must be of type array/],
    ]) {
      expect((await kernel.attempt(`game.selection = ${change}`)).reply.evalue).toMatch(message);
    }
    expect((await kernel.attempt('game.selection.fired.push("refuse")')).reply.ename).toBe('TypeError');
    expect(await kernel.json('game.marking')).toEqual(
      await kernel.json('f.fire(net, net.initialMarking, "receive")'),
    );
  });

  it("has its view's types in a cell", async () => {
    await kernel.run('const mined = await display(f.inductiveMiner(log), { noise: 0.2 }); mined.net.places');
    expect((await kernel.attempt('mined.selection = { noise: "much" }')).reply.evalue).toMatch(
      /not assignable/,
    );
  });

  it('that code sets is in the saved output when the cell ends', async () => {
    const view = await kernel.view(
      'const sorted = await display(rows); sorted.selection = { sort: "n", descending: true }; undefined',
    );
    expect([view.selection.sort, view.data.rows[0][1]]).toEqual(['n', '24']);
  });

  it('is observed under the observing cell, until that cell is run again', async () => {
    const view = await kernel.view('const explorer = await display(log)');
    const observing = () =>
      kernel.begin('explorer.observe(async () => console.log((await explorer.log.summary()).cases)); 0', {
        cellId: 'observer',
      });
    const ids = [await observing(), await observing()];
    await kernel.outcome(ids[1]);
    await kernel.tell(view, { method: 'update', state: { selection: { variants: [1, 2] } } });
    await kernel.waitFor(({ parent, type }) => parent === ids[1] && type === 'stream');
    expect([(await kernel.outcome(ids[0])).stdout, (await kernel.outcome(ids[1])).stdout]).toEqual([
      '',
      '5\n',
    ]);
  });
});

describe('figures', () => {
  it('of a replay are those of the log', async () => {
    const view = await kernel.view('display(net, { log })');
    const fired = Object.fromEntries(
      view.data.net.transitions.map(({ label }, i) => [label, view.data.replay.fired[i]]),
    );
    expect([fired.receive, fired[hostile], fired.refuse]).toEqual([11, 9, 3]);
    expect((await kernel.select(view, { caseId: '9' })).replay.cases.at(-1)).toMatchObject({
      caseId: '9',
      count: 2,
    });
    await expect(kernel.select(view, { caseId: 'nobody' })).rejects.toThrow('no case "nobody"');
  });

  it("of Alpha's slider each drop a variant", async () => {
    const view = await kernel.view('display(f.alphaSteps(log))');
    const kept = [];
    for (const minPercent of view.data.variants.stops.slice(1))
      kept.push((await kernel.select(view, { minPercent })).variants.kept);
    expect(kept).toEqual([3, 2, 1]);
    await expect(kernel.select(view, { minPercent: 50 })).rejects.toThrow('No variant has a share above 50%');
  });

  it('of alignments come with the deviations first, and can be narrowed to a transition', async () => {
    const view = await kernel.view('display(f.align(log, net))');
    expect(view.data.pages[0].rows.map(({ caseIds, cost }) => [caseIds[0], cost])).toEqual([
      ['10', 1],
      ['11', 1],
      ['1', 0],
      ['5', 0],
      ['8', 0],
    ]);
    expect(
      (await kernel.select(view, { transition: '__proto__' })).pages[0].rows.map(({ caseIds }) => caseIds),
    ).toEqual([['10']]);
  });

  it('of partial models are drawn on their union, or on the winner where their ids differ', async () => {
    await kernel.run('const parts = await f.decompose(net)');
    expect((await kernel.view('f.align(log, parts)')).data.net.transitions).toHaveLength(5);
    const view = await kernel.view(
      'f.align(log, [await f.alpha(logFrom("abcd", "acbd")), await f.inductiveMiner(logFrom("aed"))])',
    );
    const { net, netName, labels, logMoves } = await kernel.select(view, { variant: 4 });
    expect([netName, net.transitions.length, logMoves[labels.indexOf('refuse')]]).toEqual([
      'partial model 2 of 2',
      3,
      1,
    ]);
  });

  it('of a mesh count the edges between partitions', async () => {
    const view = await kernel.view('display(f.meshGraph(spark, 64))');
    const crossing = ({ cut }) => cut.reduce((sum, edges) => sum + edges) / 2;
    expect(crossing(view.data)).toBe(2 * 3 * 64);
    const worst = await kernel.select(view, { partitioner: 'worst' });
    expect([crossing(worst), worst.cells[1].slice(3, 6)]).toEqual([worst.edges, [7, 4, 5]]);
  });

  it('of a chart are checked, thinned, and keep their peaks', async () => {
    const { data } = await kernel.view(
      `display.chart({ x: 'x', y: { title: 'y', log: true }, series: [{ name: 's', points: Array.from({ length: 1e5 }, (_, i) => [i, i === 777 ? 99 : i % 5]) }] })`,
    );
    expect(data.series[0].points.length).toBeLessThanOrEqual(2000);
    expect(data.series[0].points).toContainEqual([777, 99]);
    expect(data.note).toContain('cannot show: 20000');
    expect(
      (await kernel.attempt(`display.chart({ x: '', y: '', series: [{ name: 's', points: [[1, 'two']] }] })`))
        .reply.evalue,
    ).toMatch(/"s" must be \[x, y\]/);
  });
});

it('tells which columns of a log were read as its start and its end', async () => {
  kernel.write({ 'spans.csv': 'case,activity,from,until\n1,a,2024-01-01,2024-01-02\n' });
  const { data } = await kernel.view(
    `(await import('flintlab')).readLog(spark, 'spans.csv', { timestamp: 'from', endTimestamp: 'until' })`,
  );
  expect(JSON.stringify(data)).toContain('time \\"from\\" to \\"until\\"');
});

it("shows the library's notices as notes, and leaves a user's warnings on stderr", async () => {
  const { of } = await kernel.run(
    `await f.tokenReplay(f.logOf(spark, [['<b>']]), net); console.warn('mine')`,
  );
  expect(of('stream').map(({ name, text }) => [name, text])).toEqual([['stderr', 'mine\n']]);
  const notes = of('display_data').filter(({ data }) => data['text/plain'].startsWith('Note: '));
  expect(notes.length).toBeGreaterThan(0);
  for (const { data } of notes) expect(readXml(data['text/html']).text).toBe(data['text/plain']);
});

it('folds the jobs that have ended, and the progress of HADI, into a line each', async () => {
  const { views } = await kernel.run(
    'for (let i = 0; i < 5; i++) await sc.range(0, 1).foreach(() => { for (const end = Date.now() + 300; Date.now() < end; ); })',
  );
  expect(views[0].bundle['text/plain']).toMatch(/^5 jobs: done, [\d.]+ s$/);
  expect(views[0].bundle['image/svg+xml'].match(/<text/g)).toHaveLength(1);
  const slowly = '{ counter: "exact", onIteration: () => new Promise((done) => setTimeout(done, 200)) }';
  const { of } = await kernel.run(`const kept = await f.hadi(f.meshGraph(spark, 5), ${slowly})`);
  expect(of('update_display_data').map(({ data }) => data)).toContainEqual({
    'text/plain': expect.stringMatching(/^HADI: .*, \d+ iterations in [\d.]+ m?s$/),
  });
});

describe('a table', () => {
  const million = `spark.sql("select id, id % 3 as part, timestamp '2024-01-01' + id * interval 1 second as moment from range(1000000)")`;

  it('of a million rows is paged, sorted and charted in the kernel', async () => {
    const from = kernel.messages.length;
    const view = await kernel.view(million);
    expect([view.data.total, view.data.rows[1]]).toEqual([1e6, ['1', '1', '2024-01-01 00:00:01']]);
    expect((await kernel.select(view, { page: 99_999 })).rows.at(-1)[0]).toBe('999999');
    expect(
      (await kernel.select(view, { sort: 'part', descending: true, page: 50 })).rows[0].slice(0, 2),
    ).toEqual(['1502', '2']);
    const points = async (change) => (await kernel.select(view, change)).chart.data.series[0].points;
    const total = (some) => some.reduce((sum, [, y]) => sum + y, 0);
    expect((await points({ chart: 'bar', x: 'part', y: null })).map(([, y]) => y)).toEqual([
      333_334, 333_333, 333_333,
    ]);
    expect(total(await points({ chart: 'histogram', x: 'id' }))).toBe(1e6);
    expect(total(await points({ chart: 'line', x: 'moment', y: 'part' }))).toBe(999_999);
    const sample = await points({ chart: 'scatter', x: 'id', y: 'part' });
    expect(sample.length).toBeGreaterThan(1500);
    expect(sample.every(([id, part]) => id % 3 === part)).toBe(true);
    expect(JSON.stringify(kernel.messages.slice(from)).length).toBeLessThan(500_000);
    expect((await kernel.ask(view, 'csv')).result.split('\r\n')).toHaveLength(100_002);
  });

  it('in memory sorts as Spark does, charts, and downloads as CSV that runs no formula', async () => {
    const view = await kernel.view(
      `aq.table({ 'a,b': ['=1+1', 'say "hi"', null, ''], n: [2, NaN, null, -1], big: [2n ** 62n, 1n, 1n, 1n] }).select(0, 1, 2)`,
    );
    expect((await kernel.select(view, { sort: 'n' })).rows.map((row) => row[1])).toEqual([
      null,
      '-1',
      '2',
      'NaN',
    ]);
    expect((await kernel.ask(view, 'csv')).result).toBe(
      `\ufeff"a,b",n,big\r\n,,1\r\n"",-1,1\r\n'=1+1,2,4611686018427387904\r\n"say ""hi""",NaN,1\r\n`,
    );
    expect((await kernel.select(view, { chart: 'histogram', x: 'n' })).chart.data.series[0].points).toEqual([
      [-1, 1],
      [2, 1],
    ]);
  });
});

describe('saved output stays small', () => {
  it('for 600 activities and thousands of variants, with the rest on request', async () => {
    await kernel.run(
      `const wide = f.logOf(spark, Array.from({ length: 4366 }, (_, i) => [i % 600, (i * 7 + Math.floor(i / 600)) % 600, (i + 1) % 600].map((n) => 'activity ' + n)));`,
    );
    const [explorer, table] = [await kernel.view('wide'), await kernel.view('f.footprint(wide)')];
    expect(savedSize(explorer)).toBeLessThan(40_000);
    expect(savedSize(table)).toBeLessThan(140_000);
    expect((await kernel.select(explorer, { page: 363 })).variants.at(-1).rank).toBe(4365);
    const { evidence } = await kernel.select(table, { from: 'activity 2', to: 'activity 14' });
    expect(evidence).toContainEqual({ from: 'activity 2', to: 'activity 14', count: 1, caseIds: ['3'] });
  });

  it('for a long run of HADI, which grows live and then makes way for its result', async () => {
    const slowly =
      '{ registers: 16, counter: "exact", onIteration: () => new Promise((done) => setTimeout(done, 80)) }';
    const { views, of } = await kernel.run(`await f.hadi(f.meshGraph(spark, 12), ${slowly})`);
    const lengths = of('comm_open', 'comm_msg').flatMap(
      ({ data }) => JSON.parse(data.state.data ?? '{}').runs?.[0].ms.length ?? [],
    );
    expect(new Set(lengths).size).toBeGreaterThan(2);
    expect(views.filter(({ kind }) => kind === 'hadi')).toMatchObject([
      { data: { progress: false, runs: [{ result: { diameter: 22 } }] } },
    ]);
  });

  describeWithData('on real data', () => {
    it.each([
      ['readNet', 'nets/ML2.pnml', 160_000],
      ['readLog', 'logs/bpic2012.xes.gz', 60_000],
    ])('%s of %s', async (reader, file, most) => {
      expect(
        savedSize(await kernel.view(`f.${reader}(spark, ${JSON.stringify(dataPath(file))})`)),
      ).toBeLessThan(most);
    });
  });
});
