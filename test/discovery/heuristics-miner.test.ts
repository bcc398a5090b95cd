import fc from 'fast-check';
import {
  align,
  causalNet,
  checkSoundness,
  checkWorkflowNet,
  dependencyMatrix,
  footprint,
  heuristicsMiner,
  logOf,
} from 'flintlab';
import { describe, expect, it } from 'vitest';
import { language } from '../petri/language.js';
import { words } from '../support/nets.js';
import { useSession } from '../support/session.js';

const session = useSession();
const log = (counts) =>
  logOf(session(), words(...Object.entries(counts).flatMap(([text, count]) => new Array(count).fill(text))));
const arcs = async (given, options) =>
  (await causalNet(given, options)).arcs.map(({ from, to }) => `${from ?? '^'}${to ?? '$'}`).join(' ');

// The example of van der Aalst's "Process Mining", section 7.2.
const TEXTBOOK = { ae: 5, abce: 10, acbe: 10, abe: 1, ace: 1, ade: 10, adde: 2, addde: 1 };

describe('the Heuristics Miner', () => {
  it('computes the dependency measures', async () => {
    const matrix = await dependencyMatrix(log(TEXTBOOK));
    expect(matrix.values[0]).toEqual([0, 11 / 12, 11 / 12, 13 / 14, 5 / 6]);
    expect([matrix.value('b', 'c'), matrix.value('d', 'd'), matrix.value('e', 'd')]).toEqual([
      0,
      4 / 5,
      -13 / 14,
    ]);
    expect((await dependencyMatrix(log({ abab: 2 }))).twoLoopValue('a', 'b')).toBe(4 / 5);
  });

  it('keeps the arcs that pass the thresholds, and the best of each activity', async () => {
    expect(await arcs(log(TEXTBOOK))).toBe('^a ab ac ad be ce de e$');
    expect(await arcs(log(TEXTBOOK), { dependencyThreshold: 0.7 })).toBe('^a ab ac ad ae be ce dd de e$');
    expect(await arcs(log(TEXTBOOK), { oneLoopThreshold: 0.8 })).toBe('^a ab ac ad be ce dd de e$');
    expect(await arcs(log(TEXTBOOK), { relativeToBest: 0.1 })).toBe('^a ab ac ad ae be ce de e$');
    expect(await arcs(log({ abd: 10, abcbd: 10 }))).toBe('^a ab bc bd cb d$');
  });

  it('counts splits and joins, and can drop the rare ones', async () => {
    const splits = async (options) =>
      (await causalNet(log(TEXTBOOK), { dependencyThreshold: 0.7, ...options })).activities[0].splits;
    const text = (bindings) => bindings.map(({ activities, count }) => `${activities.join('')} ${count}`);
    expect(text(await splits({}))).toEqual(['bc 20', 'd 13', 'e 5', 'b 1', 'c 1']);
    expect(text(await splits({ bindingThreshold: 0.1 }))).toEqual(['bc 20', 'd 13', 'e 5']);
  });

  it('gives a net that replays what it kept', async () => {
    const net = await heuristicsMiner(log(TEXTBOOK), { dependencyThreshold: 0.7 });
    const rows = await (await align(log({ ...TEXTBOOK, abde: 1 }), net)).collect();
    expect(rows.map(({ cost }) => cost)).toEqual([...new Array(40).fill(0), 1]);
  });

  it('sees through noise', async () => {
    const clean = { abcd: 100, acbd: 100, aed: 100 };
    const net = await heuristicsMiner(log({ ...clean, abd: 1, aecd: 1, dae: 1 }), { bindingThreshold: 0.05 });
    expect((await checkSoundness(net)).sound).toBe(true);
    expect((await footprint(net)).matrix()).toEqual((await footprint(log(clean))).matrix());
  });

  it('gives any log a workflow net with all its activities', async () => {
    const traces = fc.array(fc.array(fc.constantFrom(...'abcde'), { maxLength: 8 }), {
      minLength: 1,
      maxLength: 8,
    });
    await fc.assert(
      fc.asyncProperty(traces, fc.constantFrom(0, 0.5, 0.9), async (given, dependencyThreshold) => {
        const net = await heuristicsMiner(logOf(session(), given), { dependencyThreshold });
        expect(checkWorkflowNet(net).reason).toBeNull();
        expect(net.transitions.flatMap(({ label }) => label ?? []).sort()).toEqual(
          [...new Set(given.flat())].sort(),
        );
      }),
      { seed: 4, numRuns: 100 },
    );
  });
});

describe('long-distance dependencies', () => {
  const options = { longDistanceThreshold: 0.9 };
  const distant = async (counts) =>
    (await causalNet(log(counts), options)).arcs.filter(({ longDistance }) => longDistance);

  it('let an early choice decide a later one, when asked for', async () => {
    const given = log({ acd: 20, bce: 20 });
    expect(await language(await heuristicsMiner(given))).toEqual(['acd', 'ace', 'bcd', 'bce']);
    expect(await language(await heuristicsMiner(given, options))).toEqual(['acd', 'bce']);
  });

  it('take the shortest arc that will do, with its measure', async () => {
    expect(await distant({ sapcdqt: 20, sbcet: 19, sbcft: 19 })).toEqual([
      { from: 'p', to: 'd', count: 20, dependency: 40 / 41, longDistance: true },
    ]);
  });

  it('are not found between free choices, nor where the model already forces them', async () => {
    expect(await distant({ acd: 20, ace: 20, bcd: 20, bce: 20 })).toEqual([]);
    expect(await distant({ abcde: 20, abdce: 20, adbce: 20 })).toEqual([]);
  });
});
