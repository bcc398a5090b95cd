import { drawPicture } from '#kernel-ext/display/bundle.js';
import { chartPresenter } from '#kernel-ext/widgets/chart.js';
import * as f from 'flintlab';
import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { useSession } from '../support/session.js';
import { logAndNet } from './logs.js';
import { Stage, widgetFor } from './stage.js';

const spark = useSession();
const stage = new Stage();
beforeAll(() => stage.start());
afterAll(() => stage.stop());
afterEach(() => expect(stage.errors.splice(0)).toEqual([]));

const day = 86_400_000;
const logFrom = (...words) =>
  f.logOf(
    spark(),
    words.map((word) => [...word]),
  );
const texts = (selector) => stage.view.locator(selector).allTextContents();
const shown = () => stage.view.innerText();
const countOf = (selector) => stage.view.locator(selector).count();
const centreOf = async (text) => {
  const { x, y, width, height } = await stage.view
    .locator('.moving text')
    .getByText(text, { exact: true })
    .boundingBox();
  return [x + width / 2, y + height / 2];
};
async function set(label, value) {
  const control = stage.view.getByLabel(label, { exact: true });
  await ((await control.getAttribute('type')) ? control.fill(value) : control.selectOption(value));
  await stage.settled;
}

const orders = () =>
  f.logOf(
    spark(),
    [1, 9, 2].map((days, index) => ({
      caseId: `order ${index}`,
      attributes: { price: 10 * days },
      events: [
        { activity: 'ask', timestamp: new Date(index * day), attributes: { by: 'web' } },
        {
          activity: days > 5 ? 'drop' : 'pay',
          timestamp: new Date((index + days) * day),
          attributes: { by: `desk ${index % 2}` },
        },
      ],
    })),
  );

describe('a log', () => {
  it('tells its span, durations and attributes, and opens its cases', async () => {
    await stage.show(orders());
    expect(await shown()).toContain(
      'From 1970-01-01 00:00:00 to 1970-01-11 00:00:00 (UTC). Cases last 2 d at the median, 4 d on average and 9 d at most.',
    );
    await stage.click('Attributes');
    expect(await texts('td:visible')).toEqual([
      'price',
      'case',
      'int',
      '3',
      '10 to 90',
      'by',
      'event',
      'string',
      '6',
      'web (3), desk 0 (2), desk 1 (1)',
    ]);
    await stage.click('Cases');
    await set('Order', 'longest');
    expect(await texts('td button')).toEqual(['order 1', 'order 2', 'order 0']);
    await stage.click('Open case order 1');
    expect(await shown()).toContain('Case order 1: 2 events. price: 90');
    expect((await texts('td:visible')).slice(4)).toEqual(['2', 'drop', '1970-01-11 00:00:00', 'by: desk 1']);
    await stage.showSaved();
    expect(await shown()).toContain('by: desk 1');

    await stage.show(stage.widget);
    await stage.select({ caseId: null, variants: [0] });
    expect(await texts('td button')).toEqual(['order 2', 'order 0']);
    await stage.select({ caseId: 'nobody' });
    expect(await shown()).toContain('no case "nobody"');
  });

  it('pages through cases that lie in several blocks and partitions', async () => {
    const log = f.logOf(
      spark(),
      Array.from({ length: 5000 }, (_, i) => Array(i === 4321 ? 9 : 1).fill('a')),
    );
    await stage.show(log, { tab: 'cases', casePage: 499 });
    expect((await texts('td button')).at(-1)).toBe('5000');
    await set('Order', 'most events');
    expect((await texts('td button')).slice(0, 2)).toEqual(['4322', '1']);
  });

  it('gives an activity one code and one colour, also after a filter and in alignments', async () => {
    const [head, desk, other] = [
      'Declaration REJECTED by BOSS',
      'Declaration REJECTED by BUREAU',
      'Something else that is long',
    ];
    const long = (...names) => Array(6).fill(names).flat();
    const log = f.logOf(spark(), [long(head, other), long(head, other), long(desk, other)]);
    const keyOf = async (value) => {
      await stage.show(value);
      return stage.view
        .locator('[data-part=codes] svg > g', { hasText: desk })
        .evaluate((key) => [
          key.querySelector('text').textContent,
          key.querySelector('rect').getAttribute('class'),
        ]);
    };
    const afterFilter = await keyOf(log.filterActivities(desk, { keep: 'cases' }));
    expect(await keyOf(log)).toEqual(afterFilter);
    expect((await keyOf(f.align(log, f.treeToNet(f.parseTree(desk)))))[0]).toBe(afterFilter[0]);
  });

  it('has whole numbers on axes that count', async () => {
    await stage.show(logFrom('a', 'ab'));
    const ticks = await texts('[data-part="Case length"] text.muted');
    expect(ticks.sort()).toEqual(['0', '1', '1', '2']);
    const series = [
      {
        name: 'cases',
        points: [
          [1, 1],
          [2, 2],
        ],
      },
    ];
    await stage.show(
      await widgetFor(chartPresenter({ x: 'x', y: 'y', series, rules: [{ x: 1.5 }, { y: 1.5 }] })),
    );
    expect((await texts('text.muted')).join()).not.toContain('.');
  });
});

describe('a process map', () => {
  it('filters by a click on a path, and counts cases', async () => {
    const map = await stage.show(f.directlyFollows(logFrom('abab', 'abab', 'ac')));
    await stage.click('a → b: 4 times in 2 cases');
    expect((await map.log.summary()).cases).toBe(2);
    await set('Measure', 'case frequency');
    expect(await texts('[data-key="path 0 1"] text')).toEqual(['2']);
    await stage.click('c, 1 event');
    expect((await map.log.summary()).cases).toBe(1);
  });

  it('recounts with no kernel, and says when it can only estimate', async () => {
    const graph = await f.directlyFollows(logFrom('axb', 'bxa', 'ab', 'ba'));
    await stage.show(graph);
    await stage.showSaved();
    await set('Activities', '2');
    expect(await texts('[data-key="path 0 1"] text')).toEqual(['2']);
    expect(await shown()).not.toContain('estimates');
    await stage.show({ ...graph }, { activities: 2 });
    expect(await shown()).toMatch(/start: 4 cases.*end: 4 cases.*estimates/s);
  });

  it('moves cases along their paths as its clock runs', async () => {
    const map = await stage.show(f.directlyFollows(orders()));
    await set('Moving cases', 'by date');
    const dots = async () => (await stage.view.locator('.cases').getAttribute('d')).split('M').slice(1);
    await set('Time', '250');
    expect(await shown()).toMatch(/1970-01-03 12:00:00\s+2 cases under way, of 3/);
    await set('Time', '500');
    const [early] = await dots();
    await set('Time', '900');
    const [late, ...others] = await dots();
    const heightOf = (dot) => Number.parseFloat(dot.split(',')[1]);
    expect([heightOf(late) > heightOf(early), others]).toEqual([true, []]);
    await stage.click('Play');
    await expect.poll(() => map.selection.clock, { timeout: 30_000 }).toBe(1000);
  });
});

describe('a mined model', () => {
  const noisy = () => logFrom(...Array(40).fill('abcd'), ...Array(40).fill('acbd'), 'abd', 'adbc');

  it('as a causal net shows dependencies, and tells parallel steps from a choice', async () => {
    const joined = () => texts('.moving .binding.together > title');
    await stage.show(f.causalNet(logFrom('abd', 'abd', 'abd', 'acd')));
    expect([await joined(), await countOf('.moving .binding')]).toEqual([[], 12]);
    expect(await texts('.moving > text')).toEqual(['0.80', '0.80', '0.75', '0.75', '0.50', '0.50']);
    await stage.show(f.causalNet(logFrom('abcd', 'acbd')));
    expect(await joined()).toEqual(['After a: b and c (2)', 'Before d: b and c (2)']);
    await stage.click('a, 2 events');
    expect(await shown()).toContain('After it: b and c (2).');
  });

  it.each([
    ['inductiveMiner', 'Noise', 'noise', 'net'],
    ['inductiveTree', 'Noise', 'noise', 'subtree'],
    ['heuristicsMiner', 'Bindings', 'bindingThreshold', 'net'],
    ['heuristicsMiner', 'Dependency', 'dependencyThreshold', 'net'],
    ['causalNet', 'Dependency', 'dependencyThreshold', 'causalNet'],
  ])('of %s is mined again by the slider %s', async (miner, slider, option, property) => {
    const log = noisy();
    const first = await f[miner](log);
    const widget = await stage.show(first);
    await set(slider, '20');
    expect(widget[property]).toEqual(await f[miner](log, { [option]: 0.2 }));
    expect(widget[property]).not.toEqual(first);
    expect(() => (widget.selection = { [option]: 2 })).toThrow('from 0 to 1');
    await stage.show(structuredClone(first));
    expect(await countOf('input[type=range]')).toBe(0);
  });

  it('is replayed again when it is mined again', async () => {
    const log = noisy();
    const widget = await stage.show(f.inductiveMiner(log), { log });
    await set('Noise', '20');
    expect(widget.model.data.replay.fitness).toBe((await f.tokenReplay(log, widget.net)).logFitness);
    expect(widget.model.data.replay.fitness).toBeLessThan(1);
  });

  it('as a tree has no sequence within a sequence', async () => {
    const sequence = (...children) => ({ operator: 'sequence', children });
    const leaf = (label) => ({ operator: 'activity', label });
    const choice = { operator: 'choice', children: [leaf('b'), leaf('c')] };
    const tree = await stage.show(sequence(sequence(leaf('a'), sequence(choice, leaf('d'))), leaf('e')));
    expect(await countOf('[aria-label^="sequence over"]')).toBe(1);
    await stage.click('choice over b, c');
    expect(tree.subtree).toEqual(choice);
  });
});

describe('a net', () => {
  const netOf = (arcs, more = {}) => {
    const pairs = arcs.split(' ').map((arc) => arc.split('>'));
    const ids = [...new Set(pairs.flat())];
    return {
      places: ids.filter((id) => id.startsWith('p')).map((id) => ({ id, ...more[id] })),
      transitions: ids.filter((id) => !id.startsWith('p')).map((id) => ({ id, label: id, ...more[id] })),
      arcs: pairs.map(([source, target]) => ({ source, target, weight: 1 })),
      initialMarking: { p0: 1 },
      finalMarking: { p1: 1 },
    };
  };

  it('tells its final marking from a deadlock', async () => {
    const net = netOf('p0>good good>p1 p0>bad bad>p2');
    await stage.show(net, { fired: ['good'] });
    expect([await countOf('.moving circle.good'), await countOf('.moving circle.warn')]).toEqual([1, 0]);
    await stage.select({ fired: ['bad'] });
    expect([await countOf('.moving circle.good'), await countOf('.moving circle.warn')]).toEqual([0, 1]);
    await stage.show(f.reachabilityGraph(net));
    expect(await texts('.moving g:has(> .good) > text')).toEqual(['[p1]']);
    expect(await texts('.moving g:has(> .warn) > text')).toEqual(['[p2]']);
    expect(await shown()).toMatch(/final marking.*deadlock/s);
  });

  it('names its places, and stands as its positions say', async () => {
    const at = (x, y, name) => ({ position: { x, y }, name });
    await stage.show(netOf('p0>a a>p1', { p0: at(40, 20, 'waiting'), a: at(20, 20), p1: at(20, 60) }));
    const [waiting, a, done] = await Promise.all(['waiting', 'a', 'p1'].map(centreOf));
    expect(waiting[0] - a[0]).toBeGreaterThan(40);
    expect(done[0]).toBeCloseTo(a[0], 0);
    expect(done[1] - a[1]).toBeGreaterThan(80);
  });

  it('folds and unfolds its blocks', async () => {
    const widget = await stage.show(f.treeToNet(f.parseTree('→(a, ∧(b, ×(c, d)), ↺(e, f))')));
    const labels = async () => (await texts('.moving text.middle:not(.halo)')).join(' ');
    await stage.click('Fold the choice of c, d');
    expect(await labels()).toContain('choice 2 activities');
    await stage.click(/^Fold the parallel/);
    await stage.click(/^Fold the loop/);
    expect(await labels()).toBe('a parallel 3 activities loop 2 activities');
    await stage.click(/^Unfold the parallel/);
    expect(await labels()).toContain('choice 2 activities');
    await stage.click('Unfold all');
    expect(widget.selection.folded).toEqual([]);
  });

  describe('that cannot fit', () => {
    let net;
    beforeAll(async () => ({ net } = await logAndNet(spark(), 'bpic2012')));
    const outOfSight = (selector) =>
      stage.view.locator(selector).evaluateAll(
        (marks) =>
          marks.filter((mark) => {
            const [own, box] = [mark, mark.closest('svg')].map((one) => one.getBoundingClientRect());
            return (
              own.left < box.left || own.right > box.right || own.top < box.top || own.bottom > box.bottom
            );
          }).length,
      );

    it('opens on its start with an overview, folds to fit, and is whole on a full screen', async () => {
      await stage.show(net);
      expect([await outOfSight('.token'), await stage.view.locator('.map').isVisible()]).toEqual([0, true]);
      expect(await outOfSight('.moving .shape')).toBeGreaterThan(20);
      await stage.click('Full screen');
      await expect.poll(() => outOfSight('.moving .shape'), { timeout: 30_000 }).toBe(0);
      expect(await stage.view.evaluate((view) => view.scrollHeight - view.clientHeight)).toBeLessThan(2);
      await stage.click('Full screen');
      await stage.click('Fold to fit');
      expect([await outOfSight('.moving .shape'), await stage.faults()]).toEqual([0, []]);
    });

    it('is wrapped whole into the width of a page, in its picture and in print', async () => {
      const { data, selection } = (await stage.show(net)).model;
      const picture = drawPicture('petri-net', data, selection);
      const rows = Array.from(picture.matchAll(/<svg x=[^>]*viewBox="(\d+) 0 (\d+)/g), ([, from, width]) => [
        +from,
        +from + +width,
      ]);
      const [whole] = (await stage.view.locator('[data-whole]').getAttribute('data-whole')).split(' ');
      expect(Number(picture.match(/viewBox="0 0 (\d+)/)[1])).toBeLessThan(920);
      expect(rows.length).toBeGreaterThan(1);
      expect(rows.map(([from]) => from)).toEqual([0, ...rows.slice(0, -1).map(([, to]) => to)]);
      expect(rows.at(-1)[1]).toBe(Number(whole));

      await stage.page.emulateMedia({ media: 'print' });
      await stage.page.evaluate(() => dispatchEvent(new Event('beforeprint')));
      expect([await countOf('.print svg svg:visible'), await countOf('.canvas:visible')]).toEqual([
        rows.length,
        0,
      ]);
      await stage.page.evaluate(() => dispatchEvent(new Event('afterprint')));
      await stage.page.emulateMedia({ media: 'screen' });
      expect([await countOf('.print'), await countOf('.canvas:visible')]).toEqual([0, 1]);
    });
  });
});

it('sorts alignments three ways, and opens instance graphs on a typical case', async () => {
  const [log, net] = [logFrom('x', 'abx', 'abx', 'ab', 'ab', 'ab'), await f.alpha(logFrom('ab'))];
  await stage.show(f.align(log, net));
  const cases = () => texts('[data-part=variants] [role=button] > text:first-of-type');
  expect(await cases()).toEqual(['2', '1', '3']);
  await set('Order', 'most frequent first');
  expect(await cases()).toEqual(['3', '2', '1']);
  await set('Order', 'worst first');
  expect(await cases()).toEqual(['1', '2', '3']);
  expect(await texts('[aria-label="Deviating at"] option')).toContain('(show all variants)');
  await stage.show(f.instanceGraphs(log, net));
  expect(await shown()).toContain('Instance graph of case 4:');
  await stage.show(f.instanceGraphs(logFrom('a', 'a', ...[...'cdefghij'].map((last) => `ab${last}`)), net));
  expect(await shown()).toContain('Instance graph of case 3:');
});

it('opens every view that version 1 saved', async () => {
  for (const line of readFileSync(new URL('saved-views.v1.jsonl', import.meta.url), 'utf8')
    .trim()
    .split('\n')) {
    await stage.showSaved(JSON.parse(line));
    expect(await stage.faults(), JSON.parse(line).kind).toEqual([]);
  }
});
