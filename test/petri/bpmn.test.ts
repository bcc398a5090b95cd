import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { BpmnModdle } from 'bpmn-moddle';
import fc from 'fast-check';
import { checkSoundness, parseNet, parseTree, readNet, readNets, treeToNet, writeNet } from 'flintlab';
import { describe, expect, it, vi } from 'vitest';
import { formatBpmn } from '#src/petri/formats/bpmn/format-bpmn.js';
import { netToDiagram } from '#src/petri/formats/bpmn/net-to-diagram.js';
import { parseModel } from '#src/petri/formats/formats.js';
import { anyTreeNet } from '../conformance/nets.js';
import { useLogFiles } from '../support/log-files.js';
import { dataFiles, dataPath, describeWithData } from '../support/shared-data.js';
import { language } from './language.js';

const { session, path } = useLogFiles();
const KINDS = { S: 'startEvent', E: 'endEvent', X: 'exclusiveGateway', P: 'parallelGateway' };

/** Chains such as "S a X1, X1 b E". A node that `own` does not declare is a task, or what its capital says. */
function content(chains, own = '') {
  const paths = chains.split(', ').map((chain) => chain.split(' '));
  const nodes = [...new Set(paths.flat())]
    .filter((id) => !own.includes(` id="${id}"`))
    .map((id) => `<${KINDS[id[0]] ?? 'task'} id="${id}" name="${id}"/>`);
  const flows = paths.flatMap((ids) =>
    ids
      .slice(1)
      .map((to, at) => `<sequenceFlow id="${ids[at]}-${to}" sourceRef="${ids[at]}" targetRef="${to}"/>`),
  );
  return own + nodes.join('') + flows.join('');
}
const definitions = (inner) =>
  `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">${inner}</definitions>`;
const parse = (text, options) => parseModel(Buffer.from(text), 'm.bpmn', options);
const read = (chains, own) => parse(definitions(`<process id="process">${content(chains, own)}</process>`));
const sub = (chains, own, attributes = '') =>
  `<subProcess id="s" name="Inner" ${attributes}>${content(chains, own)}</subProcess>`;
const event = (kind, id, trigger, attributes = '') =>
  `<${kind} id="${id}" ${attributes}><${trigger}EventDefinition/></${kind}>`;
const conditional = (from, to) =>
  `<sequenceFlow id="if" sourceRef="${from}" targetRef="${to}"><conditionExpression>x</conditionExpression></sequenceFlow>`;
const looping = (attributes) => `<task id="a" name="a"><standardLoopCharacteristics ${attributes}/></task>`;

describe('reading BPMN', () => {
  it.each([
    ['exclusive gateways', 'ab ac', 'S a X1 b X2 E, X1 c X2'],
    ['parallel gateways', 'abc bac', 'S P1 a P2 c E, P1 b P2'],
    ['a task that merges', 'ac bc', 'S1 a c E, S2 b c'],
    ['a task that forks', 'abc acb', 'S a b P E, a c P'],
    ['no start or end event', 'ab ba', 'a, b'],
    ['branches with their own ends', 'ab ba', 'S P a E1, P b E2'],
    ['branches with one end', 'ab ba', 'S P a E, P b E'],
    ['a subprocess', 'abd acd', 'S a s d E', sub('S2 X b E2, X c E3')],
    ['a subprocess, after its last branch', 'bcd cbd', 'S s d E', sub('S2 P b E2, P c E3')],
    ['lanes', 'a', 'S a E', '<laneSet><lane id="l"><flowNodeRef>a</flowNodeRef></lane></laneSet>'],
    ['a loop', 'a aa aaa', 'S a E', looping('')],
    ['a loop that tests first', ' a aa aaa', 'S a E', looping('testBefore="true"')],
    ['a boundary event', 'ab c', 'S a b E, t c E', event('boundaryEvent', 't', 'timer', 'attachedToRef="a"')],
    ['a harmless terminate event', 'a b', 'S X a E, X b T', event('endEvent', 'T', 'terminate')],
    [
      'a default flow',
      'ab ac',
      'S a b E, c E',
      `<task id="a" name="a" default="a-b"/>${conditional('a', 'c')}`,
    ],
    ['ids of any kind', '1é', 'S 1 é E'],
    [
      'an event-based gateway',
      'a b',
      'S g m a E, g t b E',
      `<eventBasedGateway id="g"/>${event('intermediateCatchEvent', 'm', 'message', 'name="Reply"')}${event('intermediateCatchEvent', 't', 'timer')}`,
    ],
    [
      'links',
      'ab',
      'S a out, in b E',
      event('intermediateThrowEvent', 'out', 'link', 'name="L"') +
        event('intermediateCatchEvent', 'in', 'link', 'name="L"'),
    ],
  ])('converts %s', async (_, traces, chains, own = '') => {
    const net = await read(chains, own);
    expect((await language(net, 3)).join(' ')).toBe(traces);
    expect((await checkSoundness(net)).sound).toBe(true);
  });

  it('keeps a deadlock, and ends with no token where the number of ends varies', async () => {
    expect((await checkSoundness(await read('S X a P E, X b P'))).fault).toBe('no option to complete');
    const early = await read('S X1 P1 X2 X3 P3 E, X1 P2 X2, X3 P4 E, P1 P3, P2 P4');
    expect((await checkSoundness(early)).fault).toBe('no option to complete');
    const net = await read('S a X1 X2 E, X1 P X2, P b E2');
    expect([await language(net), net.finalMarking]).toEqual([['a', 'ab'], {}]);
    expect(net.notices[0]).toContain('several end events');
  });

  it.each([
    ['the inclusive gateway "Which?"', 'S o a E, o b E', '<inclusiveGateway id="o" name="Which?"/>'],
    ['the complex gateway "o"', 'S P a o E, P b o', '<complexGateway id="o"/>'],
    ['the end event "T"', 'S P a E, P b T', event('endEvent', 'T', 'terminate')],
    ['the end event "F"', 'S s E', sub('S2 a F', event('endEvent', 'F', 'error'))],
    [
      'the boundary event "t"',
      'S s E, t E',
      sub('S2 a E2') + event('boundaryEvent', 't', 'timer', 'attachedToRef="s"'),
    ],
    [
      'the boundary event "t"',
      'S a E, t E',
      event('boundaryEvent', 't', 'timer', 'attachedToRef="a" cancelActivity="false"'),
    ],
    ['the subprocess "Inner"', 'S a E', sub('S2 b E2', '', 'triggeredByEvent="true"')],
    ['the subprocess "Inner"', 'S s E', sub('S2 X1 X2 E1, X1 P X2, P b E2')],
    ['the ad hoc subprocess "s"', 'S s E', '<adHocSubProcess id="s"><task id="b"/></adHocSubProcess>'],
    ['the task "a"', 'S a E', '<task id="a"><multiInstanceLoopCharacteristics/></task>'],
    ['the task "a"', 'S a E', looping('loopMaximum="2"')],
    ['the task "a"', 'S a b E, c E', conditional('a', 'c')],
    ['the task "b"', 'S a E, b E'],
    ['the task "b"', 'S a b E, b b'],
    ['the process "process"', 'S a b a'],
    ['the sequence flow "if"', 'S a E', conditional('a', 'gone')],
  ])('refuses %s by name', (name, chains, own = '') =>
    expect(read(chains, own)).rejects.toThrow(`Cannot read m.bpmn: ${name} has no faithful Petri net`),
  );

  it('tells of a branch that stops short of the end events', async () => {
    expect((await read('S X a E, X b')).notices).toEqual([
      expect.stringContaining('No flow leaves the task "b"'),
    ]);
    expect((await read('a b')).notices).toEqual([]);
  });

  it('never passes over a node that it cannot read', async () => {
    await expect(read('S a E', '<task id="b"/><task id="b"/>')).rejects.toThrow(
      /<task> at line 1 .*duplicate ID/,
    );
    await expect(parse('<definitions xmlns="urn:dmn"/>')).rejects.toThrow('not those of BPMN 2.0');
  });

  it('asks which pool to read, and tells what it assumed', async () => {
    const text = definitions(
      `<collaboration id="c"><messageFlow id="m" sourceRef="a" targetRef="b"/></collaboration><process id="empty"/>
       <process id="one">${content('a')}</process>
       <process id="two" name="Shop">${content('b n', '<callActivity id="b" name="pay&#10;bill "/><task id="n"/>')}</process>`,
    );
    await expect(parse(text)).rejects.toThrow('the processes "one", "two". Choose one, as in { net: "one" }');
    const net = await parse(text, { net: 'Shop' });
    expect(await language(net)).toEqual(['pay bill']);
    expect(net.notices.join()).toMatch(/Message flows.*one task.*"n" is taken as silent/s);
  });
});

describe('writing BPMN', () => {
  const again = async (net, warn = (caveat) => expect.fail(caveat)) => parse(await formatBpmn(net, warn));

  it('keeps the language and the soundness of any tree', () =>
    fc.assert(
      fc.asyncProperty(anyTreeNet(), async (net) => {
        const copy = await again(net);
        expect(await language(copy, 4)).toEqual(await language(net, 4));
        expect((await checkSoundness(copy)).sound).toBe(true);
      }),
      { seed: 3, numRuns: 60 },
    ));

  it.each([
    'a: start > p q; b: p > r; c: q > s; e: p q > r s; d: r s > end',
    'a: start > p; b: start > q; c: p > q; d: q > p; e: p > end; f: q > end',
    'a: start > p q; b: p > r s; c: q s > t; d: r > u; e: t u > end; f: t u > end',
    'a: i > p; b: j > q; c: p > p; initial = i j; final = p q',
  ])('keeps the language of %s', async (text) => {
    expect(await language(await again(parseNet(text)))).toEqual(await language(parseNet(text)));
  });

  it('warns where a gateway would have to look ahead', async () => {
    const net = parseNet('a: start > p x; b: start > p y; c: p > q; d: q x > end; e: q y > end');
    const warn = vi.fn();
    expect(await language(await again(net, warn))).toEqual(['acd', 'bce']);
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('may get stuck'));
  });

  it.each([
    ['a: start > 2*p; b: 2*p > end', 'the transition "a" has several tokens'],
    ['a: start > end; b: >', 'the transition "b" lies on no path'],
    ['a: start > end rest', 'the place "rest" lies on no path'],
  ])('refuses %s', (text, cause) => expect(writeNet(parseNet(text), path('n.bpmn'))).rejects.toThrow(cause));

  it('has only the gateways that split or join', async () => {
    const { nodes } = await netToDiagram(treeToNet(parseTree('seq(a, xor(b, tau), xor(c, d), and(e, f))')));
    expect(
      nodes
        .map(({ kind, label }) => label ?? kind[0].toUpperCase())
        .sort()
        .join(''),
    ).toBe('EEEEEPPSabcdef');
  });

  it('keeps names as text, and draws every element without overlap', async () => {
    const labels = [' a\t<b> & "c"\r\n', "id='1'", '', '𝛼&amp;'];
    const net = treeToNet({
      operator: 'loop',
      children: labels.map((label) => ({ operator: 'activity', label })),
    });
    const file = path('n.bpmn');
    await writeNet(net, file);
    const [copy] = await readNets(session(), dirname(file));
    expect(copy.transitions.flatMap(({ label }) => label ?? []).sort()).toEqual(labels.sort());

    const { rootElement, warnings } = await new BpmnModdle().fromXML(readFileSync(file, 'utf8'));
    expect(warnings).toEqual([]);
    const drawn = rootElement.diagrams[0].plane.planeElement;
    expect(drawn.map(({ bpmnElement }) => bpmnElement)).toEqual(rootElement.rootElements[0].flowElements);
    const boxes = new Map(
      drawn.flatMap(({ bpmnElement, bounds }) => (bounds ? [[bpmnElement, bounds]] : [])),
    );
    const meet = (a, b) =>
      a.x <= b.x + (b.width ?? 0) &&
      b.x <= a.x + a.width &&
      a.y <= b.y + (b.height ?? 0) &&
      b.y <= a.y + a.height;
    for (const box of boxes.values())
      expect([...boxes.values()].filter((other) => meet(box, other))).toHaveLength(1);
    for (const { bpmnElement: flow, waypoint } of drawn.filter(({ waypoint }) => waypoint))
      expect(
        meet(boxes.get(flow.sourceRef), waypoint[0]) && meet(boxes.get(flow.targetRef), waypoint.at(-1)),
      ).toBe(true);
  });
});

describeWithData("other tools' BPMN and PTML", () => {
  it.each(dataFiles('formats').filter((name) => /\.(bpmn|ptml)$/.test(name)))(
    '%s converts with every task, or is refused by name',
    async (name) => {
      const file = dataPath('formats', name);
      // Its task b forks to the end and to itself, for ever.
      if (name.startsWith('L1_')) return expect(readNet(session(), file)).rejects.toThrow('the task "b"');
      const net = await readNet(session(), file);
      const tasks = readFileSync(file, 'latin1').match(/<(\w+:)?(task|(user|service|manual)Task) /g);
      expect(net.transitions.filter(({ label }) => label !== null)).toHaveLength(tasks.length);
      expect((await checkSoundness(net)).sound).toBe(true);
    },
  );
});
