import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { drawPicture } from '#kernel-ext/display/bundle.js';
import { logOf, parseNet, readNet } from 'flintlab';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { language } from '../petri/language.js';
import { words } from '../support/nets.js';
import { useFolders, useSession } from '../support/session.js';
import { Stage, widgetOf } from './stage.js';

const [stage, session, newFolder] = [new Stage(), useSession(), useFolders()];
beforeAll(() => stage.start());
afterAll(() => stage.stop());
afterEach(async () => expect(await stage.faults()).toEqual([]));

const edit = (text, options) => stage.show(parseNet(text), { edit: true, ...options });
const eventually = (get) => expect.poll(get, { timeout: 30_000 });
const says = (text) => stage.view.getByText(text).first().waitFor();
const arcsOf = ({ net }) =>
  net.arcs
    .map(({ source, target }) => `${source}>${target}`)
    .sort()
    .join(' ');
const mark = (...ids) => stage.view.locator(`[data-key='${JSON.stringify(ids)}']`);
const handle = () => stage.view.locator('.handle circle');

/** The page is drawn again when the presenter has answered. */
async function settle() {
  await stage.page.evaluate(() => new Promise(requestAnimationFrame));
  await stage.settled;
}

async function centreOf(target) {
  await settle();
  const { x, y, width, height } = await (
    typeof target === 'string' ? mark(target).locator('.shape') : target
  ).boundingBox();
  return [x + width / 2, y + height / 2];
}

async function click(id) {
  await stage.page.mouse.click(...(await centreOf(id)));
  await settle();
}

async function drag(from, to) {
  const [x, y] = await centreOf(from);
  const end = Array.isArray(to) ? [x + to[0], y + to[1]] : await centreOf(to);
  await stage.page.mouse.move(x, y);
  await stage.page.mouse.down();
  await stage.page.mouse.move(...end, { steps: 3 });
  await stage.page.mouse.up();
  await settle();
}

async function press(keys) {
  for (const key of keys.split(' ')) {
    await stage.page.keyboard.press(key);
    await settle();
  }
}

async function fill(name, text) {
  await stage.view.getByRole('textbox', { name, exact: true }).fill(text);
  await press('Enter');
}

it('adds, connects, renames, moves, deletes, sets tokens and undoes with the mouse', async () => {
  const widget = await edit('a: start > p; b: p > end');
  const first = widget.net;
  await says('Sound: ');
  await click('p');
  await drag(handle(), [70, 100]);
  await fill('Activity', '<b>refuse</b>');
  await says('These are on none: <b>refuse</b>');
  await drag(handle(), 'end');
  await says('Sound: ');
  expect(await language(widget.net)).toEqual(['a<b>refuse</b>', 'ab']);

  const { x, y } = widget.net.transitions[2].position;
  await drag('t1', [40, 20]);
  expect(widget.net.transitions[2].position).toEqual({ x: x + 40, y: y + 20 });
  await click('p');
  await fill('Name', 'checked');
  await fill('Tokens', '2');
  await fill('Tokens at the end', '1');
  expect(widget.net).toMatchObject({ initialMarking: { start: 1, p: 2 }, finalMarking: { end: 1, p: 1 } });
  await says('judged from one token in start to one in end');
  await click(mark('a', 'p').locator('.head'));
  await fill('Weight', '3');
  expect(widget.net.arcs.find(({ source }) => source === 'a').weight).toBe(3);
  await stage.click('Delete');
  await click('p');
  await stage.click('Delete');
  await eventually(() => arcsOf(widget)).toBe('b>end start>a t1>end');
  expect(widget.net).toMatchObject({ initialMarking: { start: 1 }, finalMarking: { end: 1 } });

  for (let left = widget.selection.edits.length; left > 0; left--) await stage.click('Undo');
  await eventually(() => widget.net).toEqual(first);
  await stage.click('Redo');
  await eventually(() => widget.net.transitions).toHaveLength(3);
});

it('keeps a name that is left by clicking another node, and refuses what is no number', async () => {
  const widget = await edit('x: start > end');
  await stage.click('Add transition');
  await stage.page.keyboard.type('typed');
  await drag('end', [0, 60]);
  expect(widget.net.transitions[1].label).toBe('typed');
  await fill('Tokens', '1.5');
  await says('Tokens must be a whole number');
  await stage.click('Connect');
  await click('start');
  expect(arcsOf(widget)).toBe('end>t2 start>x t2>start x>end');
  await stage.click('Tidy');
  await eventually(() => widget.selection.edits).toHaveLength(5);
});

it('builds a net from nothing with the keyboard alone', async () => {
  const empty = { places: [], transitions: [], arcs: [], initialMarking: {}, finalMarking: null };
  const widget = await stage.show(empty, { edit: true });
  await stage.view.getByRole('button', { name: 'Add place' }).focus();
  await press('Enter i Enter + t r g o Enter p f');
  await press('ArrowLeft ArrowLeft c ArrowRight Enter c ArrowRight Enter');
  await says('Sound: ');
  expect(widget.net).toMatchObject({
    places: [{ name: 'i' }, {}],
    initialMarking: { p1: 1 },
    finalMarking: { p2: 1 },
  });
  expect(await language(widget.net)).toEqual(['go']);

  const { y } = widget.net.places[1].position;
  await press('Shift+ArrowDown Shift+ArrowDown');
  expect(widget.net.places[1].position.y).toBe(y + 20);
  await press('Delete');
  expect([arcsOf(widget), widget.net.finalMarking]).toEqual(['p1>t1', null]);
  await press('Control+z');
  expect(arcsOf(widget)).toBe('p1>t1 t1>p2');
});

it('plays a counterexample, also with no kernel, where it takes no edit', async () => {
  const widget = await edit('order: start > p q; pay: p > end; pack: q > end');
  await says('Not sound. After the counterexample the sink has a token');
  await stage.showSaved();
  await stage.click('Play the counterexample');
  await stage.click('Next');
  await stage.click('Next');
  await says('Fired: order, pay.');
  const marked = stage.view.locator('[data-key]:has(.token)');
  expect(await marked.evaluateAll((all) => all.map((one) => one.ariaLabel))).toEqual([
    'Place q, 1 token',
    'Place end, 1 token',
  ]);
  await click('p');
  await press('Delete');
  await says('4 places');
  expect(drawPicture('net-editor', widget.model.data, widget.selection)).toContain('Not sound');
});

it('shows the fitness on a log, and offers its activities', async () => {
  await edit('a: start > p; b: p > end', { log: logOf(session(), words('ab', 'ab', 'ab', 'ac')) });
  await says(/3 of 4 cases fit\. That figure passes over what the net lacks: c\./);
  await click('p');
  await stage.view.getByRole('combobox').selectOption('c');
  await click('p');
  await drag(handle(), 't1');
  await drag(handle(), 'end');
  await says('Token-replay fitness 1.000: 4 of 4 cases fit.');
});

it('offers the edits again when the cell is run again, and keeps them in a file if asked', async () => {
  const [text, file] = ['again: start > end', join(newFolder(), 'mine.pnml')];
  await edit(text, { file });
  expect(existsSync(file)).toBe(false);
  await click('again');
  await fill('Activity', 'mine');
  expect(await language(await readNet(session(), file))).toEqual(['mine']);
  const second = await edit(text);
  await stage.click('Bring back the last edits');
  await eventually(() => language(second.net)).toEqual(['mine']);
  expect(await language((await edit(text, { file })).net)).toEqual(['mine']);

  writeFileSync(file, 'notes');
  await expect(edit(text, { file })).rejects.toThrow('it is not PNML');
  const blocked = await widgetOf(parseNet(text), {
    edit: true,
    file: join(file, 'in.pnml'),
    edits: [{ remove: ['end'] }],
  });
  expect(blocked.model.data.unsaved).toContain('Not saved');
});

it('takes edits from code, but none that break the net, and never changes the net that it was given', async () => {
  const net = parseNet('a: start > end');
  const widget = await stage.show(net, { edit: true });
  await stage.select({ edits: [{ transitions: [{ id: 'a', label: null }] }] });
  widget.net.places.pop();
  expect([widget.net.transitions[0].label, widget.net.places.length, net]).toEqual([
    null,
    2,
    parseNet('a: start > end'),
  ]);
  expect(() => (widget.selection = { edits: [{ arcs: [{ source: 'start', target: 'end' }] }] })).toThrow(
    'a place and a transition',
  );
});
