import { drawPicture } from '#kernel-ext/display/bundle.js';
import { compareModels, logOf, parseNet, parseTree, treeToNet } from 'flintlab';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { words } from '../support/nets.js';
import { useSession } from '../support/session.js';
import { hostile } from './samples.js';
import { Stage } from './stage.js';

const [stage, session] = [new Stage(), useSession()];
beforeAll(() => stage.start());
afterAll(() => stage.stop());
afterEach(async () => expect(await stage.faults()).toEqual([]));

const marks = (name) => stage.view.getByRole('button', { name }).count();

it('shows a net as BPMN', async () => {
  const net = treeToNet(parseTree(`seq(a, xor("${hostile}", tau), and(c, d))`));
  const widget = await stage.show(net, { notation: 'bpmn' });
  expect([await marks('exclusive gateway'), await marks('parallel gateway'), await marks(hostile)]).toEqual([
    2, 2, 1,
  ]);
  await stage.showSaved();
  await stage.click('c');
  expect(await stage.view.locator('.edge.accent').count()).toBe(2);
  expect(drawPicture('bpmn', widget.model.data, widget.selection)).toContain('4 tasks, 4 gateways');
});

it('says where BPMN differs from the net', async () => {
  await stage.show(parseNet('a: start > p q; b: p > end; c: q > end'), { notation: 'bpmn' });
  expect(await stage.view.innerText()).toContain('not known to be sound');
});

it('compares models, and gives the chosen one to code', async () => {
  const [exact, flower] = ['seq(a, xor(b, c))', 'loop(tau, a, b, c)'].map((text) =>
    treeToNet(parseTree(text)),
  );
  const models = { [hostile]: exact, flower, open: { ...exact, finalMarking: null } };
  const widget = await stage.show(compareModels(logOf(session(), words('ab', 'ac')), models));
  expect(await marks(`${hostile}: Fitness 1.000, Precision 1.000`)).toBe(1);
  expect(await stage.view.innerText()).toMatch(/open: Token replay needs the net's final marking/);
  expect(widget.net).toBeNull();
  await stage.click(/^flower: Fitness 1.000, Precision 0.500/);
  await expect.poll(() => widget.net).toBe(flower);
  expect(await stage.view.locator('figcaption:visible').innerText()).toMatch(/^flower: \d+ places/);
  expect(drawPicture('comparison', widget.model.data, widget.selection)).toContain('Generalization');
});
