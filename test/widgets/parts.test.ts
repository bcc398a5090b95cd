import { makeScale } from '#widgets/views/parts/scales.js';
import { abbreviate } from '#widgets/views/parts/strips.js';
import { shorten, textWidth, wrap, wrapName } from '#widgets/views/parts/text.js';
import fc from 'fast-check';
import { expect, it } from 'vitest';

const seeded = { seed: 1, numRuns: 200 };

it('shortens and wraps any text to its room, and splits no character', () => {
  fc.assert(
    fc.property(
      fc.string({ unit: 'grapheme', maxLength: 60, size: 'max' }),
      fc.integer({ min: 50, max: 300 }),
      (text, width) => {
        for (const line of [shorten(text, width), ...wrap(text, width, 3)]) {
          expect(textWidth(line)).toBeLessThanOrEqual(width + 2);
          expect(line.isWellFormed()).toBe(true);
        }
        expect(wrap(text, width).join('').replaceAll(' ', '')).toBe(text.replaceAll(' ', ''));
      },
    ),
    seeded,
  );
  expect(shorten('Laboratory test of kind 17', 120)).toMatch(/^Lab.*….*17$/);
  expect(wrapName('A_PREACCEPTED twice', 96, 3)).toEqual(['A_PREACCEPTED', 'twice']);
});

it('gives different names different codes', () => {
  expect(abbreviate(['ER Sepsis Triage', 'Release A', 'Release Again', 'RA', 'Leucocytes'])).toEqual([
    'EST',
    'RA2',
    'RAg',
    'RA',
    'Le',
  ]);
  fc.assert(
    fc.property(
      fc.uniqueArray(fc.string({ unit: fc.constantFrom('a', 'B', ' ', '2', '語') })),
      (names) => new Set(abbreviate(names)).size === names.length,
    ),
    seeded,
  );
});

it('chooses ticks that suit the values', () => {
  const ticks = (axis, values) =>
    makeScale({ title: '', ...axis }, values, [0, 300], 42).ticks.map(({ text }) => text);
  expect(ticks({ log: true }, [0.02, 9900])).toEqual(['0.1', '1', '10', '100', '1,000', '10,000']);
  expect(ticks({ log: true }, [1, 2, 4, 8])).toEqual(['1', '2', '4', '8']);
  expect(ticks({}, [16, 18])).toEqual(['16', '17', '18']);
  expect(ticks({}, [0, 3e9]).at(-1)).toBe('3B');
  const close = ticks({}, [1e6, 1e6 + 0.5]);
  expect(new Set(close).size).toBe(close.length);
});
