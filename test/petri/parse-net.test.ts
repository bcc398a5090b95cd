import fc from 'fast-check';
import { formatTree, parseNet, parseTree } from 'flintlab';
import { describe, expect, it } from 'vitest';

/** The text from the spot that an error's caret points at. */
function pointedAt(parse, text) {
  try {
    parse(text);
  } catch (error) {
    const [problem, line, caret] = error.message.split('\n');
    return { problem, rest: line.slice(caret.indexOf('^')) };
  }
}

describe('parseNet', () => {
  it('reads a transition a line, from start to end', () => {
    expect(parseNet('check order: start > p\r\n\n  tau: p -> end // skip\n')).toEqual({
      places: [{ id: 'start' }, { id: 'p' }, { id: 'end' }],
      transitions: [
        { id: 'check order', label: 'check order' },
        { id: 'tau', label: null },
      ],
      arcs: [
        { source: 'start', target: 'check order', weight: 1 },
        { source: 'check order', target: 'p', weight: 1 },
        { source: 'p', target: 'tau', weight: 1 },
        { source: 'tau', target: 'end', weight: 1 },
      ],
      initialMarking: { start: 1 },
      finalMarking: { end: 1 },
    });
  });

  it('reads weights, quotes, repeated activities and markings', () => {
    const net = parseNet(`a: 2*a > q, q; a: q→"in stock"; "tau": > q; initial = 3*a q; final =`);
    expect(net.transitions).toEqual([
      { id: 'a#2', label: 'a' },
      { id: 'a#3', label: 'a' },
      { id: 'tau', label: 'tau' },
    ]);
    expect(net.arcs.map(({ weight }) => weight)).toEqual([2, 2, 1, 1, 1]);
    expect(net.places.map(({ id }) => id)).toEqual(['a', 'q', 'in stock']);
    expect([net.initialMarking, net.finalMarking]).toEqual([{ a: 3, q: 1 }, {}]);
  });

  it('takes the only source and sink, and guesses no other', () => {
    expect(parseNet('a: i > o')).toMatchObject({ initialMarking: { i: 1 }, finalMarking: { o: 1 } });
    expect(parseNet('a: i > p q').finalMarking).toBeNull();
    expect(() => parseNet('a: i j > o')).toThrow('not clear where a case starts');
  });

  it.each([
    ['a: start > p\nb p > end', 'line 2, column 1: expected an activity and a colon', 'b p > end'],
    ['a: start p; b: p > end', 'expected >', '; b: p > end'],
    ['a: start > p > end', 'a line of its own', '> end'],
    ['a: start > 0*p', 'from 1 to', '0*p'],
    ['a: start > "p', 'never closed', '"p'],
    ['a: i > o\nfinal = 0', 'no transition uses the place "0"', '0'],
    ['a: i > o; final = o; final = i', 'already set', 'final = i'],
    [' ', 'expected a transition', ''],
  ])('points at the fault in %j', (text, problem, rest) => {
    expect(pointedAt(parseNet, text)).toEqual({ problem: expect.stringContaining(problem), rest });
  });
});

describe('parseTree', () => {
  it("reads symbols, words and pm4py's notation alike", () => {
    for (const text of [
      '→(pay fine, ×(b, τ), ∧(x, ↺(d, e)))',
      'seq(pay fine,\n xor(b, tau),\n AND(x, loop(d, e)))',
      "->( 'pay fine', X( 'b', tau ), +( 'x', *( 'd', 'e' ) ) )",
    ])
      expect(formatTree(parseTree(text))).toBe('→(pay fine, ×(b, τ), ∧(x, ↺(d, e)))');
  });

  it('reads back whatever formatTree writes', () => {
    const label = fc.string({ unit: fc.constantFrom(...'a (),"\'\\\n\tτ→', 'tau', 'seq'), maxLength: 4 });
    fc.assert(
      fc.property(fc.array(label, { minLength: 1 }), (labels) => {
        const tree = {
          operator: 'choice',
          children: labels.map((label) => ({ operator: 'activity', label })),
        };
        expect(parseTree(formatTree(tree))).toEqual(tree);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it.each([
    ['seq(a, xor(b, c)', 'never closed', '(a, xor(b, c)'],
    ['seq(a, or(b, c))', '"or" is no operator', 'or(b, c))'],
    ['seq(a,, b)', 'expected an activity', ', b)'],
    ['seq(a\n  b)', 'line 2, column 3: expected a comma', 'b)'],
    ['seq(a, loop(b))', 'a way back', 'loop(b))'],
    ['a, b', 'has ended', ', b'],
    [`seq(${'a, '.repeat(99)})`, 'column 302', ')'],
  ])('points at the fault in %j', (text, problem, rest) => {
    expect(pointedAt(parseTree, text)).toEqual({ problem: expect.stringContaining(problem), rest });
  });
});
