import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DateReader } from '#src/input/date-reader.js';
import { formatIsoDate } from '#src/input/iso-date.js';

const read = (text, options = {}) => new DateReader(options).read(text);

describe('dates', () => {
  it.each([
    ...[
      '2024-03-25T14:30:00Z',
      '2024-03-25 14:30',
      '2024-03-25T16:30+02',
      '2024-03-25 09:30:00-0500',
      '2024-03-25 14:30:00 UTC',
    ],
    ...[
      '2024/03/25 14:30:00.000',
      '2024.03.25. 14:30',
      '2024. 3. 25. 오후 2:30',
      '2024年3月25日 14:30',
      '20240325T143000Z',
      '20240325143000',
    ],
    ...[
      '25/03/2024 14:30',
      '3/25/24 2:30 PM',
      '3/25/2024 2:30:00\u202fp.m.',
      '25.03.2024 14:30:00,000',
      '25-03-2024 14:30',
      '25.3.2024 14.30',
    ],
    ...[
      '25-Mar-24 14:30',
      '25-MAR-2024 02:30:00 PM',
      'March 25, 2024 2:30 PM',
      'Mon, 25 Mar 2024 15:30:00 +0100',
      'Mon Mar 25 15:30:00 CET 2024',
    ],
    ...[
      '25. März 2024 14:30 Uhr',
      '25 mars 2024 à 14h30',
      '25 de marzo de 2024, 14:30',
      '25 марта 2024 г. 14:30',
      '25MAR2024:14:30:00',
    ],
    ...[
      '25/Mar/2024:15:30:00 +0100',
      '2024-03-25T15:30:00+01:00[Europe/Rome]',
      '2024-03-25 15:30:00 Europe/Rome',
      '２０２４/０３/２５ 14:30',
    ],
    ...[
      'Mon Mar 25 2024 15:30:00 GMT+0100 (Central European Standard Time)',
      '1711377000',
      '1711377000000',
      '45376.604167',
      ' 2024-03-25  14:30 ',
    ],
  ])('reads %s', (text) => expect(read(text)).toBe(Date.UTC(2024, 2, 25, 14, 30)));

  it.each([
    '2023-02-29',
    '2024-13-01',
    '31/04/2024',
    '13/13/2024',
    '2024-01-01 25:00',
    '2024-01-01 13:00 PM',
    '2024-01-01 10:00 IST',
    '24-01-15',
    '10:30',
    '17',
    'soon',
    '2024-01-01 10:1',
  ])('does not guess at %s', (text) => expect(read(text)).toBeNaN());

  it.each([
    ['MM/dd/yyyy hh:mm a', '02/01/2024 12:05 AM'],
    ['%d.%m.%y %H:%M', '1.2.24 0:05'],
    ['DD-MM-YYYY HH:mm', '01-02-2024 00:05'],
    ["yyyyMMdd'T'HHmm[ss]XXX", '20240201T0105+01:00'],
    ['yy-MM-dd HH:mm', '24-02-01 00:05'],
    ['seconds', '1706745900'],
  ])('follows the format %s', (timestampFormat, text) =>
    expect(read(text, { timestampFormat })).toBe(Date.UTC(2024, 1, 1, 0, 5)),
  );

  it('explains a wrong format', () => {
    expect(() => read('', { timestampFormat: 'dd/mm/yyyy' })).toThrow('has a day but no month');
  });

  it('reads a time with no zone in the given one, also when the clocks change', () => {
    const utc = (text) => new Date(read(text, { timeZone: 'America/New_York' })).toISOString().slice(11, 16);
    expect(
      [
        '2024-01-01 12:00',
        '2024-07-01 12:00',
        '2024-03-10 02:30',
        '2024-03-10 03:30',
        '2024-11-03 01:30',
        '2024-11-03 02:30',
      ].map(utc),
    ).toEqual(['17:00', '16:00', '07:30', '07:30', '05:30', '07:30']);
  });

  it('reads other numeric dates from bytes as it does from text', () => {
    const part = fc.constantFrom('1', '02', '12', '13', '31', '60', '2024', '024', '');
    const sign = (usual) =>
      fc.oneof({ weight: 9, arbitrary: fc.constant(usual) }, fc.constantFrom(...'/.-: T'));
    const pieces = fc.tuple(
      fc.constantFrom('2', '13', '2024'),
      sign('/'),
      part,
      sign('/'),
      fc.constantFrom('2024', '09', '9'),
      sign(' '),
      part,
      sign(':'),
      part,
      sign(':'),
      part,
    );
    const reader = new DateReader({ dayFirst: false });
    let quick = 0;
    fc.assert(
      fc.property(pieces, fc.constantFrom(5, 6, 7, 9, 11), (all, length) => {
        const text = all.slice(0, length).join('');
        const [time, wanted] = [reader.readBytes(Buffer.from(text), 0, text.length), reader.read(text)];
        if (Number.isNaN(time)) return;
        expect(time).toBe(wanted);
        quick++;
      }),
      { seed: 12, numRuns: 5000 },
    );
    expect(quick).toBeGreaterThan(100);
  });

  it('reads ISO dates from bytes as Date does, and keeps microseconds', () => {
    const reader = new DateReader({});
    const fromBytes = (text) => reader.readBytes(Buffer.from(text), 0, text.length);
    const dates = fc.date({
      min: new Date('0001-01-01Z'),
      max: new Date('9999-12-31Z'),
      noInvalidDate: true,
    });
    fc.assert(
      fc.property(dates, fc.constantFrom('Z', '+05:30', '-11:00'), (date, offset) => {
        const text = date.toISOString().replace('Z', offset);
        expect([fromBytes(text), reader.read(text)]).toEqual([Date.parse(text), Date.parse(text)]);
      }),
      { seed: 10, numRuns: 1000 },
    );
    expect(formatIsoDate(fromBytes('2024-01-01T00:00:00.123456789Z'))).toBe(
      '2024-01-01T00:00:00.123456+00:00',
    );
  });
});
