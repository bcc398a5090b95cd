import * as f from 'flintlab';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { bundleOf } from '#kernel-ext/display/bundle.js';
import { seededRandom } from '#src/engine/random.js';
import { useSession } from '../support/session.js';
import { Stage, widgetOf } from './stage.js';
import { claimCases, claims, idsOf, written } from '../perspectives/logs.js';

const session = useSession();
let stage;
beforeAll(async () => void (stage = await new Stage().start()));
afterAll(() => stage?.stop());

const log = () =>
  written(session(), 'a/Ann@0 b/Bob@100 c/Cy@200', 'a/Ann@300 c/Cy@900', 'a/Bob@700 b/Bob@800 c/Ann@1000');
const net = f.parseNet('a: start > p; b: p > q; tau: p > q; c: q > end');
const sizeOf = ({ model }) => JSON.stringify(bundleOf(model.presenter, model.data, model.state)).length;

/** Drags over the plot, between two corners that are given as shares of its size. */
async function brush([x1, y1], [x2, y2]) {
  const { x, y, width, height } = await stage.view.locator('.overlay').boundingBox();
  await stage.page.mouse.move(x + x1 * width, y + y1 * height);
  await stage.page.mouse.down();
  await stage.page.mouse.move(x + x2 * width, y + y2 * height, { steps: 3 });
  await stage.page.mouse.up();
  await stage.view.getByText(/^Selected: \d/).waitFor();
}

async function expectReadableLiveAndSaved() {
  expect(await stage.faults()).toEqual([]);
  await stage.showSaved();
  expect(await stage.faults()).toEqual([]);
}

it('brushes and zooms a dotted chart', async () => {
  const widget = await stage.show(f.dottedChart(log()));
  await brush([0.6, 0.05], [0.85, 0.95]);
  expect(await idsOf(widget.log)).toBe('3');
  await stage.click('Zoom to the selection');
  expect(await stage.view.locator('.headline').textContent()).toMatch(/2 events of 3 cases/);
  await stage.click('Show all');
  await stage.click('Show b');
  expect(await idsOf(widget.log)).toBe('1 3');
  await stage.select({ time: 'relative', colour: 'org:resource', colours: ['Cy'] });
  expect(await idsOf(widget.log)).toBe('1 2');
  await expectReadableLiveAndSaved();
});

it('saves a dotted chart in under 1 MB when every cell is full', async () => {
  const random = seededRandom(1);
  const event = () => ({ activity: `a${Math.floor(random() * 14)}`, timestamp: new Date(random() * 1e9) });
  const noise = f.logOf(
    session(),
    Array.from({ length: 480 }, () => Array.from({ length: 700 }, event)),
  );
  expect(sizeOf(await stage.show(f.dottedChart(noise)))).toBeLessThan(400_000);
  const source = await stage.view.locator('image').getAttribute('href');
  const decoded = (url) =>
    fetch(url)
      .then((found) => found.blob())
      .then(createImageBitmap)
      .then(({ width, height }) => [width, height]);
  expect(await stage.page.evaluate(decoded, source)).toEqual([480, 240]);
  await expectReadableLiveAndSaved();
});

it('brushes a spectrum', async () => {
  const widget = await stage.show(f.performanceSpectrum(log(), ['a', 'b', 'c']));
  await brush([0.85, 0.6], [0.95, 0.9]);
  expect(await idsOf(widget.log)).toBe('3');
  await expectReadableLiveAndSaved();
});

it('selects the slow cases of a transition', async () => {
  const widget = await stage.show(f.netPerformance(log(), net));
  await stage.click(/^b fired 2 times/);
  expect(await idsOf(widget.log)).toBe('1 3');
  await stage.click(/^c fired/);
  await stage.click('Select only the slowest quarter');
  expect(await idsOf(widget.log)).toBe('2');
  await expectReadableLiveAndSaved();
});

it('selects from a social network in each of its forms', async () => {
  const widget = await stage.show(f.socialNetwork(log()));
  const picks = {
    graph: [/^Cy did 2 events/, '1 2'],
    matrix: ['Bob hands work to Ann 1 time', '3'],
    table: ['Ann did a 2 times', '1 2'],
    roles: [/^Role .: b$/, '1 3'],
  };
  for (const [show, [name, ids]] of Object.entries(picks)) {
    await stage.select({ show });
    await stage.click(name);
    expect([await idsOf(widget.log), await stage.faults()]).toEqual([ids, []]);
  }
  await stage.select({
    kind: 'workingTogether',
    show: 'graph',
    around: 'Cy',
    picked: { from: 'Bob', to: 'Cy' },
  });
  expect(await idsOf(widget.log)).toBe('1');
  await expectReadableLiveAndSaved();
});

it('says why the busiest resources are drawn with no links', async () => {
  const alone = Array.from({ length: 20 }, (_, at) => `a/R${at} b/R${at} c/R${at}`);
  await stage.show(f.socialNetwork(written(session(), ...alone, 'a/Ann b/Bob')));
  expect(await stage.view.getByText('No link joins these resources').count()).toBe(1);
  await stage.select({ around: 'Ann' });
  await stage.view
    .getByRole('button', { name: 'Ann hands work to Bob 1 time' })
    .waitFor({ state: 'attached' });
  expect(await stage.view.getByText('No link joins these resources').count()).toBe(0);
});

it('shows guards on the net, and selects the cases of a rule', async () => {
  const cases = claimCases(400);
  const widget = await stage.show(f.decisionRules(f.logOf(session(), cases), claims), { place: 'p' });
  expect(await stage.view.locator('.canvas text').allTextContents()).toContain('amount > 500');
  await stage.click(/^if amount > 500 → check/);
  expect((await widget.log.summary()).cases).toBe(cases.filter(({ events }) => events.length === 5).length);
  await expectReadableLiveAndSaved();
});

it("marks a drift on a stream's map, and selects the cases of an activity", async () => {
  const events = Array.from({ length: 2000 }, (_, caseId) =>
    [...(caseId < 1200 ? 'abc' : caseId % 2 ? 'axc' : 'ac')].map((activity) => ({ caseId, activity })),
  );
  const stream = f.streamDiscovery(events.flat(), { window: 500 });
  await stream.done;
  const widget = await stage.show(stream);
  const marked = (style) =>
    stage.view
      .locator(`.canvas [data-key]:has(.${style})`)
      .evaluateAll((all) => all.map(({ ariaLabel }) => ariaLabel));
  expect(await marked('warn')).toEqual(['a → b: 0 times']);
  expect(await marked('good')).toEqual(['a → c: 100 times', 'a → x: 100 times']);
  await stage.click('x, 100 events');
  expect(await widget.log.variants()).toEqual([{ activities: [...'axc'], count: 100 }]);
  await stage.select({ show: 'net' });
  await expectReadableLiveAndSaved();
});

it('asks to be drawn again while events come, and when it is stopped', async () => {
  let more;
  const stream = f.streamDiscovery(
    (async function* () {
      for (;;) yield await new Promise((resolve) => (more = resolve));
    })(),
  );
  const [{ model }, reload] = [await widgetOf(stream), vi.fn()];
  model.presenter.watch(reload, new AbortController().signal);
  await vi.waitFor(() => more({ caseId: 1, activity: 'a' }));
  await vi.waitFor(() => expect(reload).toHaveBeenCalled(), { timeout: 20_000 });
  reload.mockClear();
  await model.request('stop');
  await vi.waitFor(() => expect([stream.status, reload.mock.calls.length > 0]).toEqual(['stopped', true]));
});

it('draws empty logs', async () => {
  const empty = written(session());
  for (const value of [
    f.dottedChart(empty),
    f.netPerformance(empty, net, { quiet: true }),
    f.decisionRules(empty, net, { quiet: true }),
    f.streamDiscovery([]),
    f.socialNetwork(f.logOf(session(), [[{ activity: 'a', attributes: { resource: '' } }]]), { quiet: true }),
  ]) {
    await stage.show(value);
    expect(await stage.faults()).toEqual([]);
  }
});
