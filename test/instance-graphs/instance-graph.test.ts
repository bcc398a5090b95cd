import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import {
  alignTrace,
  causalRelation,
  instanceGraph,
  instanceGraphs,
  instanceGraphSteps,
  readInstanceGraphs,
  readLog,
  readNet,
} from 'flintlab';
import { describe, expect, it } from 'vitest';
import { anyCosts, anyNet, anyTrace, anyTreeNet, diamond, isSmall, netOf } from '../conformance/nets.js';
import { useSession } from '../support/session.js';
import { dataPath, describeWithData, expected } from '../support/shared-data.js';
import { graphFault } from './graph-fault.js';

const session = useSession();

/** `+x` is a log move, `-b` a model move. */
const movesOf = (text) =>
  text
    .split(' ')
    .filter(Boolean)
    .map((word) => ({
      activity: word[0] === '-' ? null : word.at(-1),
      transition: word[0] === '+' ? null : word.at(-1),
    }));
const edgesOf = (text, net = diamond) =>
  instanceGraph(movesOf(text), net)
    .edges.map((edge) => edge.join(''))
    .join(' ');

describe('instanceGraph', () => {
  it('shows what ran in parallel', () => {
    expect(instanceGraph(movesOf('a c b d'), diamond)).toEqual({
      nodes: [...'acbd'],
      edges: [
        [1, 2],
        [1, 3],
        [2, 4],
        [3, 4],
      ],
    });
  });

  it.each([
    ['an insertion before a split', 'a +x b c d', '12 23 24 35 45'],
    ['an insertion inside a branch', 'a b +x c d', '12 14 23 35 45'],
    ['an insertion before a join', 'a b c +x d', '12 13 24 34 45'],
    ['a deletion', 'a b -c d', '12 23'],
    ['insertions at the very start', '+x +y a b c d', '12 23 34 35 46 56'],
    ['insertions at the very end', 'a b c d +x +y', '12 13 24 34 45 56'],
    ['a deletion at the very start', '-a b c d', '13 23'],
    ['a deletion at the very end', 'a b c -d', '12 13'],
    ['a replaced start', '-a +x b c d', '12 13 24 34'],
    ['only deviations', '+x -a -b -c -d +y', '12'],
  ])('repairs %s', (_, moves, edges) => expect(edgesOf(moves)).toBe(edges));

  it('gives an empty case an empty graph', () => {
    for (const moves of ['', '-a -b -c -d'])
      expect(instanceGraph(movesOf(moves), diamond)).toEqual({ nodes: [], edges: [] });
  });

  it('is forward and reduced, with one node per event, for optimal alignments with random nets', () => {
    const nets = fc.oneof(anyNet(), anyTreeNet()).filter(isSmall);
    const property = fc.property(nets, anyTrace, anyCosts, (net, trace, costs) => {
      const graph = instanceGraph(alignTrace(trace, net, costs).moves, net);
      expect(graph.nodes).toEqual(trace);
      expect(graphFault(graph)).toBeUndefined();
    });
    fc.assert(property, { seed: 6, numRuns: 600 });
  });

  it('is so for any list of moves at all', () => {
    const words = fc.array(fc.tuple(fc.constantFrom('', '', '+', '-'), fc.nat(3)), {
      minLength: 4,
      maxLength: 16,
    });
    const property = fc.property(anyNet({ plain: true }), words, (net, picks) => {
      const moves = picks.map(([sign, at]) => ({
        activity: sign === '-' ? null : net.transitions[at].label,
        transition: sign === '+' ? null : net.transitions[at].id,
      }));
      expect(graphFault(instanceGraph(moves, net))).toBeUndefined();
    });
    fc.assert(property, { seed: 7, numRuns: 3000 });
  });

  it('refuses moves that are not of the net', () => {
    expect(() => edgesOf('a z')).toThrow(/Move 2 .*"z", which the net lacks/);
    expect(() => instanceGraph([{ activity: 'b', transition: 'a' }], diamond)).toThrow(
      /does not have that label/,
    );
    expect(() => instanceGraph({ moves: [] }, diamond)).toThrow(/row\.moves/);
  });
});

describe('the stages', () => {
  it('take the causal relation through silent transitions, and keep loops', () => {
    const net = netOf({ a: 'i > p', b: 'p > q', 'back:': 'q > p', 'on:': 'q > r', c: 'r > o' });
    expect(causalRelation(net)).toEqual([
      ['a', 'b'],
      ['b', 'b'],
      ['b', 'c'],
    ]);
  });

  it('can each be inspected', () => {
    const moves = movesOf('a +x b -c d');
    const steps = instanceGraphSteps(moves, diamond);
    expect(steps.causalRelation).toEqual(causalRelation(diamond));
    expect(steps.alignment).toEqual(moves);
    expect(steps.mapping.map((row) => Object.values(row))).toEqual([
      [1, 'a', 'synchronous', 1, 1],
      [2, 'x', 'log', 2, null],
      [3, 'b', 'synchronous', 3, 2],
      [4, 'c', 'model', null, 3],
      [5, 'd', 'synchronous', 4, 4],
    ]);
    expect(
      steps.stages.map(({ kind, node, nodes, edges }) => [kind, node, nodes.join(''), edges.join(' ')]),
    ).toEqual([
      ['compliant', null, '1345', '1,3 1,4 3,5 4,5'],
      ['insert', 2, '12345', '1,2 2,3 2,4 3,5 4,5'],
      ['delete', 4, '1235', '1,2 2,3 2,5 3,5'],
      ['reduce', null, '1235', '1,2 2,3 3,5'],
    ]);
    expect(steps.graph).toEqual(instanceGraph(moves, diamond));
  });
});

describeWithData('the published graphs', () => {
  it("include the thesis's trace_0, from our own alignment", async () => {
    const { log, net, case: id, nodes, edges } = expected('testBank2000NoRandomNoise.trace_0.big.json');
    const graphs = await instanceGraphs(
      await readLog(session(), dataPath(log)),
      await readNet(session(), dataPath(net), { quiet: true }),
    );
    expect((await graphs.collect()).find(({ caseId }) => caseId === id)).toMatchObject({ nodes, edges });
  });

  it("are equal in at least 1,602 of 1,995 cases, from ProM's alignments", async () => {
    const stem = 'testBank2000SCCUpdatedCopia';
    const text = (suffix) => readFileSync(dataPath('published', `${stem}.${suffix}`), 'utf8');
    const net = await readNet(session(), dataPath('nets', `${stem}.pnml`), { quiet: true });
    const toMove = ([, kind, name]) => ({
      activity: kind === 'M-REAL' ? null : name,
      transition: kind === 'L' ? null : net.transitions.find(({ label }) => label === name).id,
    });
    const movesByCase = new Map();
    for (const [, ids, match] of text('prom-alignments.csv').matchAll(/^\d+,"(.*?)".*?,(\[.*)$/gm)) {
      for (const id of ids.split('|'))
        movesByCase.set(id, [...match.matchAll(/\[(.*?)\](\w+)/g)].map(toMove));
    }
    const ids = text('traceIdMapping.txt').match(/trace_\d+/g);
    const published = await readInstanceGraphs(session(), dataPath('published', `${stem}.g.gz`));
    expect(published).toHaveLength(1995);
    const equal = published.filter(
      (graph, at) => JSON.stringify(instanceGraph(movesByCase.get(ids[at]), net)) === JSON.stringify(graph),
    );
    expect(equal.length).toBeGreaterThanOrEqual(1602);
  });
});
