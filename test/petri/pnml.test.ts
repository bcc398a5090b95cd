import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { readNet, readNets, writeNet } from 'flintlab';
import { describe, expect, it, vi } from 'vitest';
import { parseXmlTree } from '#src/input/xml-tree.js';
import { parseModel } from '#src/petri/formats/formats.js';
import { formatPnml } from '#src/petri/formats/pnml/format-pnml.js';
import { parsePnml } from '#src/petri/formats/pnml/parse-pnml.js';
import { hasLayout } from '#src/petri/petri-net.js';
import { useLogFiles, zip } from '../support/log-files.js';
import { netOf } from '../support/nets.js';
import { dataFiles, dataPath, describeWithData, expected } from '../support/shared-data.js';

const { session, path, write } = useLogFiles();
const document = (content, type = 'ptnet') => `<pnml><net id="n" type="${type}">${content}</net></pnml>`;
const read = (text, wanted) => parsePnml(parseXmlTree(text, 'n.pnml'), wanted);
const parse = (content, type) => read(document(content, type));
const NODES = '<place id="i"/><place id="o"/><transition id="t"/><arc source="t" target="o"/>';
const withArc = (content) => `${NODES}<arc source="i" target="t">${content}</arc>`;

describe('reading PNML', () => {
  it('reads nested pages, references, weights, silent transitions and equal labels', () => {
    const net =
      parse(`<page id="g"><place id="i"><name><text>start</text></name><initialMarking><text> 2 </text></initialMarking></place>
      <transition id="t1"><name><text>
        a &amp; b
      </text></name></transition>
      <page id="h"><referencePlace id="ref" ref="i"/><place id="o"/>
        <transition id="t2"><name><text><![CDATA[a & b]]></text></name></transition>
        <transition id="t3"><name><text>skip</text></name><toolspecific tool="ProM" activity="$invisible$"/></transition>
        <arc id="x" source="ref" target="t2"><inscription><text>2</text></inscription></arc></page></page>
      <finalmarkings><marking><place idref="i"><text>0</text></place><place idref="o"><text>3</text></place></marking></finalmarkings>`);
    expect(net).toEqual({
      places: [{ id: 'i', name: 'start' }, { id: 'o' }],
      transitions: [
        { id: 't1', label: 'a & b' },
        { id: 't2', label: 'a & b' },
        { id: 't3', label: null },
      ],
      arcs: [{ source: 'i', target: 't2', weight: 2 }],
      initialMarking: { i: 2 },
      finalMarking: { o: 3 },
    });
    expect(net.notices).toEqual([]);
  });

  it("reads PIPE's token classes", () => {
    expect(
      parse(withArc('<inscription><value>Default,3</value></inscription><type value="normal"/>')).arcs[1]
        .weight,
    ).toBe(3);
  });

  it('infers missing markings with a notice, or loads without them', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    expect(await readNet(session(), write('n.pnml', document(withArc(''))))).toMatchObject({
      initialMarking: { i: 1 },
      finalMarking: { o: 1 },
    });
    expect(warn.mock.calls.join()).toMatch(/no initial marking.*inferred.*no final marking.*inferred/);
    warn.mockRestore();
    const open = parse(`${withArc('')}<place id="x"/>`);
    expect(open).toMatchObject({ initialMarking: {}, finalMarking: null });
    expect(open.notices[1]).toContain('Set net.finalMarking');
  });

  it.each([
    [withArc('<arctype><text>inhibitor</text></arctype>'), 'kind "inhibitor"'],
    [withArc('<type value="reset"/>'), 'kind "reset"'],
    [withArc('<hlinscription/>'), 'coloured'],
    [withArc('<inscription><value>Red,1,Blue,2</value></inscription>'), 'coloured'],
    [withArc('<inscription><text>x+1</text></inscription>'), '"x+1", not a whole number'],
    [`${NODES}<arc source="i" target="gone"/>`, '"gone", which is no place'],
    [`${NODES}<place id="i"/>`, 'two places have the id "i"'],
    ['<place id="p"><capacity><value>1</value></capacity></place>', 'has a capacity'],
    ['<page>'.repeat(200), 'deeper than the limit'],
    ['<place id="p">', 'not well-formed XML at line 1'],
    ['', 'no places and no transitions'],
  ])('refuses %s', async (content, cause) => {
    const reading = parseModel(Buffer.from(document(content)), 'n.pnml');
    await expect(reading).rejects.toThrow(cause);
    await expect(reading).rejects.toThrow(/^Cannot read n\.pnml: /);
  });

  it('refuses a coloured net by its type, and never resolves an entity', () => {
    expect(() => parse(NODES, 'http://www.pnml.org/version-2009/grammar/symmetricnet')).toThrow('coloured');
    const secret = write('secret.txt', 'secret');
    const text = `<!DOCTYPE pnml [<!ENTITY x SYSTEM "file://${secret}">]>${document('<place id="&x;"/>')}`;
    expect(() => read(text)).toThrow('never resolved');
  });

  it('asks which of several nets to read', () => {
    const both = '<pnml><net id="one"><place id="p"/></net><net id="two"><place id="q"/></net></pnml>';
    expect(() => read(both)).toThrow('{ net: "one" }');
    expect(read(both, 'two').places).toEqual([{ id: 'q' }]);
  });

  it('reads any encoding, packed or not, and folders in natural order', async () => {
    const text = (id) => document(`<place id="${id}"/>`);
    const folder = dirname(
      write('n10.pnml', Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${text('é')}`, 'latin1')),
    );
    writeFileSync(join(folder, 'n2.PNML'), Buffer.from(`\ufeff${text('ж')}`, 'utf16le'));
    writeFileSync(join(folder, 'n1.pnml.gz'), gzipSync(text('a')));
    writeFileSync(join(folder, 'notes.txt'), 'not a net');
    expect((await readNets(session(), folder, { quiet: true })).map(({ places }) => places[0].id)).toEqual([
      'a',
      'ж',
      'é',
    ]);
    const zipped = await readNet(session(), write('n.zip', zip({ 'n.pnml': text('z'), 'log.xes': '' })), {
      quiet: true,
    });
    expect(zipped.places).toEqual([{ id: 'z' }]);
    await expect(readNet(session(), write('empty.pnml', ''))).rejects.toThrow(
      /empty\.pnml: the file is empty/,
    );
  });
});

describe('writing nets', () => {
  it('loses nothing in PNML, whatever the names', () => {
    const name = fc.oneof(
      fc.string({ unit: fc.constantFrom(...'a <>&"\'\n\r\t\\é𝛼') }),
      fc.constantFrom('__proto__', '$invisible$'),
    );
    const marking = fc.constantFrom(0, 1, 3);
    fc.assert(
      fc.property(
        fc.uniqueArray(name, { minLength: 3, maxLength: 3 }),
        fc.option(name),
        marking,
        fc.option(marking),
        ([i, o, t], label, start, end) => {
          const net = {
            places: [{ id: i }, { id: o }],
            transitions: [{ id: t, label }],
            arcs: [
              { source: i, target: t, weight: 2 },
              { source: t, target: o, weight: 1 },
            ],
            initialMarking: start ? { [i]: start } : {},
            finalMarking: end === null ? null : end ? { [o]: end } : {},
          };
          expect(read(formatPnml(net))).toEqual(net);
        },
      ),
      { seed: 6, numRuns: 500 },
    );
  });

  it('keeps positions, bends and the names of places', () => {
    const at = (x, y) => `<position x="${x}" y="${y}"/>`;
    const net = parse(`
      <place id="i"><name><text>new</text><graphics>${at(9, 9)}</graphics></name><graphics>${at(10, '20.5')}</graphics></place>
      <place id="o"><graphics>${at('left', 0)}</graphics></place>
      <transition id="t"><graphics>${at(-90, '7,5')}</graphics></transition>
      <arc source="i" target="t"><graphics>${at(1, 2)}${at(3, 4)}</graphics></arc>`);
    expect(net.places).toEqual([{ id: 'i', name: 'new', position: { x: 10, y: 20.5 } }, { id: 'o' }]);
    expect(net.transitions[0].position).toEqual({ x: -90, y: 7.5 });
    expect(net.arcs[0].bends).toEqual([
      { x: 1, y: 2 },
      { x: 3, y: 4 },
    ]);
    expect(read(formatPnml(net))).toEqual(net);
    expect(hasLayout(net)).toBe(false);
    net.places[1].position = { x: 10, y: 20.5 };
    expect(hasLayout(net)).toBe(false);
    net.places[1].position.x++;
    expect(hasLayout(net)).toBe(true);
    net.places[1].position.x = '"/><x';
    expect(() => formatPnml(net)).toThrow('A position is two numbers');
  });

  it('writes to a file: URL, as it reads from one, and refuses any other URL', async () => {
    const net = netOf(['t: i > o']);
    const url = pathToFileURL(path('by url.pnml')).href;
    await writeNet(net, url);
    expect((await readNet(session(), url, { quiet: true })).arcs).toEqual(net.arcs);
    await expect(writeNet(net, 'hdfs://host/n.pnml')).rejects.toThrow('takes a path on the driver');
  });

  it('keeps labels as text in DOT', async () => {
    const net = { ...netOf(['t: i > o']), transitions: [{ id: 't', label: 'say "hi"]; x -> y \\N &lt;\n' }] };
    const file = path('n.dot');
    await writeNet(net, file);
    expect(readFileSync(file, 'utf8')).toContain(
      't0 [shape=box, label="say \\"hi\\"]; x -> y \\\\N &amp;lt;\\n", tooltip="t"];\n  p0 -> t0;',
    );
    await expect(writeNet(net, path('n.png'))).rejects.toThrow('.pnml or .bpmn or .ptml or .dot');
  });
});

describeWithData('the public nets', () => {
  it.each(dataFiles('expected').filter((name) => name.endsWith('.net.json')))(
    '%s matches, and survives a round trip',
    async (name) => {
      const reference = expected(name);
      const net = await readNet(session(), dataPath(reference.file), { quiet: true });
      // The reference counts <place> elements, and WoPeD repeats a place, id and all, on a subprocess's page.
      const repeats = name === 'woped-Subprocesses.net.json' ? 4 : 0;
      // It also knows only $invisible$, but in ProM 5 three of these five transitions have no log event.
      const unmapped = name === 'apromore-1An_kefi.net.json' ? 3 : 0;
      expect(reference).toMatchObject({
        places: net.places.length + repeats,
        transitions: net.transitions.length,
        arcs: net.arcs.length,
        silentTransitions: net.transitions.filter(({ label }) => label === null).length - unmapped,
        maxArcWeight: Math.max(...net.arcs.map(({ weight }) => weight)),
      });
      expect(net.initialMarking).toEqual(reference.initialMarking);
      expect(net.finalMarking).toEqual(
        reference.finalMarking ??
          (reference.sinkPlaces.length === 1 ? { [reference.sinkPlaces[0]]: 1 } : null),
      );
      const copy = path('copy.pnml');
      await writeNet(net, copy);
      expect(await readNet(session(), copy)).toEqual(net);
    },
  );

  it('reads a folder of partial models', async () => {
    expect(await readNets(session(), dataPath('nets', 'M2-partial'), { quiet: true })).toHaveLength(102);
  });
});
