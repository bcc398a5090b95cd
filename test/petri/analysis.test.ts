import fc from 'fast-check';
import {
  checkSoundness,
  checkWorkflowNet,
  enabledTransitions,
  fire,
  footprint,
  reachabilityGraph,
  treeToNet,
  withSignal,
} from 'flintlab';
import { describe, expect, it } from 'vitest';
import { indexNet } from '#src/petri/indexed-net.js';
import { findFault } from '#src/petri/soundness.js';
import { netOf, rediscoverableTrees } from '../support/nets.js';

const PARALLEL = netOf(['a: i > p q', 'b: p > r', 'c: q > s', 'd: r s > o']);
const UNBOUNDED = netOf(['a: i > p', 'b: p > p q', 'c: p > r', 'd: r q > o']);
const leaf = (label) => ({ operator: 'activity', label });

describe('firing', () => {
  it('moves tokens, minding weights', () => {
    expect(fire(PARALLEL, PARALLEL.initialMarking, ['a', 'c'])).toEqual({ p: 1, s: 1 });
    expect(enabledTransitions(PARALLEL, { p: 1, s: 1 })).toEqual([{ id: 'b', label: 'b' }]);
    const heavy = { ...PARALLEL, arcs: PARALLEL.arcs.map((arc) => ({ ...arc, weight: 2 })) };
    expect(fire(heavy, { i: 3 }, 'a')).toEqual({ i: 1, p: 2, q: 2 });
    expect(() => fire(heavy, { i: 1 }, 'a')).toThrow('"a" is not enabled');
  });

  it.each([
    [{ arcs: [{ source: 'i', target: 'x', weight: 1 }] }, '"x", which is no place or transition'],
    [{ arcs: [{ source: 'i', target: 'o', weight: 1 }] }, 'must join a place and a transition'],
    [{ arcs: [{ source: 'i', target: 'a', weight: 0 }] }, 'has the weight 0'],
    [{ initialMarking: { nowhere: 1 } }, 'initial marking names "nowhere"'],
    [{ places: [{ id: 'a' }] }, 'the id "a" is used twice'],
  ])('refuses a broken net: %j', (change, message) => {
    expect(() => enabledTransitions({ ...PARALLEL, ...change })).toThrow(message);
  });
});

describe('reachability', () => {
  it('lists markings breadth first', async () => {
    const { markings, edges, complete } = await reachabilityGraph(PARALLEL);
    expect(markings).toEqual([
      { i: 1 },
      { p: 1, q: 1 },
      { q: 1, r: 1 },
      { p: 1, s: 1 },
      { r: 1, s: 1 },
      { o: 1 },
    ]);
    expect(edges.map(({ from, transition, to }) => `${from}${transition}${to}`)).toEqual([
      '0a1',
      '1b2',
      '1c3',
      '2c4',
      '3b4',
      '4d5',
    ]);
    expect(complete).toBe(true);
  });

  it('stops at its limit, or when interrupted', async () => {
    const graph = await reachabilityGraph(UNBOUNDED, { limit: 50 });
    expect([graph.markings.length, graph.complete]).toEqual([50, false]);
    await expect(footprint(UNBOUNDED, { limit: 50 })).rejects.toThrow('limit of 50 reachable markings');
    await expect(withSignal(AbortSignal.abort(), () => reachabilityGraph(UNBOUNDED))).rejects.toThrow(
      'cancelled',
    );
  });

  it('says how to set a missing marking', async () => {
    await expect(reachabilityGraph({ ...PARALLEL, initialMarking: {} })).rejects.toThrow(
      'net.initialMarking = { "i": 1 }',
    );
  });

  it("gives a net's footprint, looking through silent steps and joining equal labels", async () => {
    const table = await footprint(
      netOf(['a: i > p', 'tau1: p > q', 'tau2: q > p', 'b: q > r', 'a#2: r > s', 'c: s > o']),
    );
    expect(table.matrix()).toEqual([
      ['#', '||', '->'],
      ['||', '#', '#'],
      ['<-', '#', '#'],
    ]);
  });
});

describe('soundness', () => {
  it('names what keeps a net from being a workflow net', async () => {
    expect(checkWorkflowNet(PARALLEL)).toEqual({
      isWorkflowNet: true,
      reason: null,
      sources: ['i'],
      sinks: ['o'],
      offPath: [],
    });
    expect(checkWorkflowNet(netOf(['a: i j > o'])).reason).toBe('It has several source places: i, j.');
    expect(checkWorkflowNet(netOf(['a: i > o', 'b: >'])).offPath).toEqual(['b']);
    expect((await checkSoundness(netOf(['a: i > o', 'b: o > i']))).reason).toContain('no source place');
  });

  it.each([
    ['no option to complete', netOf(['a: i > p', 'b: i > q', 'c: p q > o']), ['a'], { p: 1 }],
    ['improper completion', netOf(['a: i > p q', 'b: p > o', 'c: q > o']), ['a', 'b'], { q: 1, o: 1 }],
    ['unbounded', UNBOUNDED, ['a', 'b'], { p: 1, q: 1 }],
    ['no option to complete', netOf(['a: i > o', 'b: i > p', 'c: p > p', 'd: p i > o']), ['b'], { p: 1 }],
  ])('shows "%s" by a firing sequence', async (fault, net, counterexample, marking) => {
    expect(await checkSoundness(net)).toMatchObject({ sound: false, fault, counterexample, marking });
  });

  it('finds a dead transition', async () => {
    const net = netOf(['a: i > p', 'b: p > q', 'c: q > o', 'x: p q > o']);
    expect(await checkSoundness(net)).toMatchObject({ fault: 'dead transitions', deadTransitions: ['x'] });
  });

  it('judges a net with 2^40 markings, and still gives a counterexample', async () => {
    const net = treeToNet({
      operator: 'parallel',
      children: Array.from({ length: 40 }, (_, index) => leaf(`a${index}`)),
    });
    expect((await checkSoundness(net)).sound).toBe(true);
    const tail = netOf(['x: sink > u', 'y: sink > v', 'z: u v > o']);
    const stuck = {
      ...net,
      places: [...net.places, ...tail.places.slice(1)],
      transitions: [...net.transitions, ...tail.transitions],
      arcs: [...net.arcs, ...tail.arcs],
    };
    const { fault, counterexample } = await checkSoundness(stuck);
    expect(fault).toBe('no option to complete');
    expect(enabledTransitions(stuck, fire(stuck, { source: 1 }, counterexample))).toEqual([]);
  });

  it('agrees with plain exploration on random nets', async () => {
    const verdicts = new Set();
    const extraArcs = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.constantFrom('in', 'out', 'both', 'drop')), {
      maxLength: 2,
    });
    await fc.assert(
      fc.asyncProperty(rediscoverableTrees(), extraArcs, async (tree, changes) => {
        const net = treeToNet(tree);
        for (const [p, t, how] of changes) {
          const [place, transition] = [
            net.places[p % net.places.length].id,
            net.transitions[t % net.transitions.length].id,
          ];
          if (how === 'drop') net.arcs.splice(p % net.arcs.length, 1);
          if (how === 'in' || how === 'both') net.arcs.push({ source: place, target: transition, weight: 1 });
          if (how === 'out' || how === 'both')
            net.arcs.push({ source: transition, target: place, weight: 1 });
        }
        const { isWorkflowNet, sources, sinks } = checkWorkflowNet(net);
        fc.pre(isWorkflowNet && sources[0] === 'source' && sinks[0] === 'sink');
        const { sound, fault } = await checkSoundness(net);
        verdicts.add(fault);
        expect(sound).toBe((await findFault(indexNet(net), 1e6)) === 'none');
      }),
      { seed: 5, numRuns: 1000 },
    );
    expect(verdicts.size).toBe(5);
  });
});
