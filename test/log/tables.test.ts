import { gzipSync } from 'node:zlib';
import { inspect } from 'node:util';
import { readLog, toLog } from 'flintlab';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { outline, useLogFiles, zip } from '../support/log-files.js';

const { session, path, read, traces } = useLogFiles();
const CLEAN =
  'case,activity,timestamp,cost\n007,pay,2024-01-13 10:00,2.5\n7,café,2024-01-02 09:00,1\n007,order,2024-01-02 08:00,\n';
const WANTED = [
  {
    caseId: '007',
    attributes: {},
    events: [
      { activity: 'order', timestamp: new Date('2024-01-02T08:00Z'), attributes: {} },
      { activity: 'pay', timestamp: new Date('2024-01-13T10:00Z'), attributes: { cost: 2.5 } },
    ],
  },
  {
    caseId: '7',
    attributes: {},
    events: [{ activity: 'café', timestamp: new Date('2024-01-02T09:00Z'), attributes: { cost: 1 } }],
  },
];
const redated = (pattern) => CLEAN.replace(/(\d{4})-(\d\d)-(\d\d)/g, pattern);
const timed = (...times) =>
  `case,activity,time\n${times.map((time, index) => `1,${'abcd'[index]},${time}\n`).join('')}`;

describe('CSV', () => {
  it.each(
    Object.entries({
      clean: CLEAN,
      gzipped: gzipSync(CLEAN),
      zipped: zip({ 'log.csv': CLEAN }),
      'a byte-order mark': `\ufeff${CLEAN}`,
      'UTF-16 and tabs': Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le'),
      'UTF-16 with no mark': iconv.encode(CLEAN, 'utf-16be'),
      'semicolons and decimal commas': CLEAN.replaceAll(',', ';').replace('.', ','),
      bars: CLEAN.replaceAll(',', '|'),
      'a separator of two signs': CLEAN.replaceAll(',', '~|'),
      'a sep= line': `sep=§\n${CLEAN.replaceAll(',', '§')}`,
      padding: CLEAN.replaceAll(',', ', '),
      CR: CLEAN.replaceAll('\n', '\r'),
      'mixed line ends, and none at the end': CLEAN.replace('\n', '\r\n').trimEnd(),
      'titles and empty rows': `Orders, January\nExported by;me\n\n${CLEAN.replace('\n7', '\n,,,\n  \n\n7')},,,\n`,
      'quotes everywhere': CLEAN.replace(/[^,\n]+/g, '"$&"'),
      'an empty last column': CLEAN.replaceAll('\n', ',\n'),
      'other names': CLEAN.replace('case,activity,timestamp', 'Case ID ,EVENT_NAME,Complete Timestamp'),
      'day first': redated('$3.$2.$1'),
      'month first': redated('$2/$3/$1'),
      'a date and a time column': CLEAN.replace('timestamp', 'Date,Time').replace(/ (\d\d:)/g, ',$1'),
    }),
  )('gives the same log with %s', async (_, content) => {
    expect(await traces('log.csv', content)).toEqual(WANTED);
  });

  it('shows the reading that it chose', async () => {
    const log = await read('log.csv', redated('$2/$3/$1').replaceAll(',', ';'));
    expect(log.reading).toMatchObject({
      caseId: 'case',
      activity: 'activity',
      timestamp: 'timestamp',
      separator: ';',
      dates: 'month first',
      timeZone: 'UTC',
    });
    expect(inspect(log)).toContain("dates: 'month first'");
  });

  it('asks for the encoding of a legacy code page', async () => {
    await expect(read('log.csv', iconv.encode(CLEAN, 'cp1252'))).rejects.toThrow(
      "line 3 is not valid UTF-8. Name the file's encoding",
    );
    expect(await traces('log.csv', iconv.encode(CLEAN, 'cp1252'), { encoding: 'windows-1252' })).toEqual(
      WANTED,
    );
    const japanese = iconv.encode('case|activity\n1|ポ表\n', 'shift_jis');
    expect(await outline(read('log.csv', japanese, { encoding: 'shift_jis' }))).toEqual(['1: ポ表']);
  });

  it('lists the columns when it cannot find the right ones', async () => {
    const text = CLEAN.replace('case,activity,timestamp', 'nr,what,when');
    await expect(read('log.csv', text)).rejects.toThrow(
      'Its columns are "nr", "what", "when", "cost". Name the right ones, as in { caseId: "nr", activity: "what", timestamp: "when" }',
    );
    await expect(read('log.csv', text, { caseId: 'nr', activity: 'wat' })).rejects.toThrow(
      'it has no column "wat"',
    );
    expect(await traces('log.csv', text, { caseId: 'NR', activity: 'what', timestamp: 'when' })).toEqual(
      WANTED,
    );
    expect(await outline(read('log.csv', text, { caseId: 'nr', activity: 'what', timestamp: null }))).toEqual(
      ['007: pay order', '7: café'],
    );
  });

  it('decides day and month from the whole column, or asks', async () => {
    const unclear = timed('02/01/2024 10:00', '01/02/2024 10:00');
    await expect(read('log.csv', unclear)).rejects.toThrow(
      "{ timestampFormat: 'dd/MM/yyyy HH:mm' } or { timestampFormat: 'MM/dd/yyyy HH:mm' }",
    );
    expect(await outline(read('log.csv', unclear, { timestampFormat: 'MM/dd/yyyy HH:mm' }))).toEqual([
      '1: b a',
    ]);
    expect(await outline(read('log.csv', unclear, { dayFirst: true }))).toEqual(['1: a b']);
    const late = `${unclear}${'2,x,03/03/2024 10:00\n'.repeat(20_000)}3,y,01/13/2024 10:00\n`;
    expect(await outline((await read('log.csv', late, { partitions: 3 })).limit(1))).toEqual(['1: b a']);
    await expect(read('log.csv', timed('13/01/2024', '01/13/2024'))).rejects.toThrow(
      'day first in "13/01/2024" but the month first in "01/13/2024"',
    );
  });

  it('orders by instant, keeps ties and untimed rows in place, and minds microseconds', async () => {
    expect(
      await outline(
        read('log.csv', timed('2024-01-01T10:00Z', '2024-01-01T11:00+02:00', '', '2024-01-01T09:00Z')),
      ),
    ).toEqual(['1: b c d a']);
    expect(
      await outline(read('log.csv', timed('2024-01-01 10:00:00.000002', '2024-01-01 10:00:00.000001'))),
    ).toEqual(['1: b a']);
    expect(
      (await traces('log.csv', timed('2024-07-01 12:00'), { timeZone: 'Asia/Tokyo' }))[0].events[0].timestamp,
    ).toEqual(new Date('2024-07-01T03:00Z'));
  });

  it('keeps ids and activities exactly as typed', async () => {
    const text = 'case,activity\n1.0,NA\n1,null\n1e3,"two\nlines, ""quoted"""\n1, null\n__proto__,5" disk\n';
    const log = await read('log.csv', text);
    expect(await outline(log)).toEqual([
      '1.0: NA',
      '1: null  null',
      '1e3: two\nlines, "quoted"',
      '__proto__: 5" disk',
    ]);
    expect(log.reading.notices.join()).toMatch(/\{ trim: true \}.*"null" and " null" differ only/);
    expect((await outline(read('log.csv', text, { trim: true })))[1]).toBe('1: null null');
    expect(await outline(read('log.csv', 'case,activity\n1,"say \\"hi\\" now"\n'))).toEqual([
      '1: say "hi" now',
    ]);
  });

  it('types each attribute column as a whole, and gives case: columns to the case', async () => {
    const text =
      'case,activity,n,code,mixed,unclear,ok,org:resource,case:due\n1,a,1,01,1,"1,234",TRUE,5,2024-01-31\n1,b,NA,2,x,"2,345",false,6,2024-01-31\n';
    const [{ attributes, events }] = await traces('log.csv', text, { timestamp: null, partitions: 2 });
    expect(attributes).toEqual({ due: new Date('2024-01-31Z') });
    expect(events.map((event) => event.attributes)).toEqual([
      { n: 1, code: '01', mixed: '1', unclear: '1,234', ok: true, 'org:resource': '5' },
      { code: '2', mixed: 'x', unclear: '2,345', ok: false, 'org:resource': '6' },
    ]);
  });

  it('gathers rows in any order into cases in order of appearance, in any number of pieces', async () => {
    const rows = Array.from({ length: 40_000 }, (_, row) => ({
      id: `c${(row * row) % 997}`,
      activity: `a${row % 11}`,
      second: (row * 7919) % 50,
      row,
    }));
    const text = `case,activity,time,row,note\n${rows.map(({ id, activity, second, row }) => `${id},${activity},${1e9 + second},${row},"x\ny"\n`).join('')}`;
    const cases = new Map();
    for (const row of rows) cases.set(row.id, [...(cases.get(row.id) ?? []), row]);
    const wanted = Array.from(
      cases,
      ([id, own]) => `${id} ${own.sort((a, b) => a.second - b.second).map(({ row }) => row)}`,
    );
    for (const partitions of [1, 3]) {
      const log = await read('log.csv', text, { partitions });
      const rowsOf = (part) =>
        part.traces
          .map(({ caseId, events }) => `${caseId} ${events.map(({ attributes }) => attributes.row)}`)
          .collect();
      expect(await rowsOf(log)).toEqual(wanted);
      expect(await rowsOf(log.limit(300))).toEqual(wanted.slice(0, 300));
    }
  });

  it('can keep only completions, or the rows with a value', async () => {
    const text = 'case,activity,Status\n1,a,Failed\n1,a,Done\n2,,Failed\n1,b,Skipped\n1,a,Done\n';
    expect(await outline(read('log.csv', text, { where: { status: ['Done', 'Skipped'] } }))).toEqual([
      '1: a b a',
    ]);
    await expect(read('log.csv', text, { where: { state: 'Done' } })).rejects.toThrow(
      '{ where } names "state"',
    );
    expect(
      await outline(
        read('log.csv', 'case,activity,lifecycle\n1,a,start\n1,a,complete\n', { lifecycle: 'complete' }),
      ),
    ).toEqual(['1: a']);
  });

  it.each([
    ['', 'the file is empty'],
    [CLEAN.slice(0, -14), 'line 4 ends the file after 3 of 4 fields: the file is truncated'],
    [timed('2024-01-13', '2024-01-14', '2024-01-15').slice(0, -2), 'line 4 ends the file inside a timestamp'],
    [`${CLEAN}8,"open`, 'line 5 opens a quote that is never closed'],
    [`${CLEAN}8,a,b,2024-01-01,1\n`, 'line 5 has 5 fields, but there are 4 columns'],
    [`${CLEAN}8,a,yesterday,1\n`, 'line 5 has the unreadable date "yesterday" in "timestamp"'],
    [
      `${CLEAN},a,2024-01-01,1\n`,
      'line 5 has no case id in the column "case". Fill it in, or pass { incompleteRows: \'skip\' }',
    ],
    [Buffer.from([0xd0, 0xcf, 0x11, 0xe0, 0]), 'Save it as .xlsx'],
    [Buffer.from(Array.from({ length: 500 }, (_, at) => (at * 7) % 251)), 'not a text file'],
  ])('refuses a bad file (%#)', async (content, cause) => {
    await expect(read('bad.csv', content)).rejects.toThrow(cause);
  });

  it('leaves out incomplete rows only when asked, and says so', async () => {
    const log = await read('log.csv', `${CLEAN}8,,2024-01-01,1\n`, { incompleteRows: 'skip' });
    expect([await log.traces.collect(), log.reading.notices]).toEqual([
      WANTED,
      ['Rows with no case id or no activity, left out: 1.'],
    ]);
  });
});

describe('one case a line', () => {
  it('reads any spacing and line end', async () => {
    expect(
      await outline(read('log.txt', '\ufeffCase1 A  B \r\n\r\nCase2\tC\rCase3\n', { partitions: 3 })),
    ).toEqual(['Case1: A B', 'Case2: C', 'Case3:']);
  });

  it('is told from a table', async () => {
    expect(await traces('log.txt', CLEAN)).toEqual(WANTED);
    await expect(read('log.txt', 'x,y\n1,2\n')).rejects.toThrow("{ format: 'text' }");
  });
});

describe('JSON Lines', () => {
  it('reads typed values, and numeric ids as they are written', async () => {
    const lines = [
      '{"case":12345678901234567891,"activity":"b","time":"2024-01-02","tags":["x"],"n":9007199254740993}',
      '',
      '{"activity":1.10,"case":12345678901234567891,"time":"2024-01-01","none":null,"gap":NaN}',
    ];
    expect(await traces('log.jsonl', lines.join('\r\n'), { partitions: 2 })).toEqual([
      {
        caseId: '12345678901234567891',
        attributes: {},
        events: [
          { activity: '1.10', timestamp: new Date('2024-01-01Z'), attributes: {} },
          {
            activity: 'b',
            timestamp: new Date('2024-01-02Z'),
            attributes: { tags: ['x'], n: 9007199254740993n },
          },
        ],
      },
    ]);
    await expect(read('log.jsonl', lines.join('\n').slice(0, -3))).rejects.toThrow(
      'line 3 is not valid JSON',
    );
    expect(
      await outline(read('log.json', '[{"case":1,"activity":"a"},\n{"case":1,"activity":"b"}]')),
    ).toEqual(['1: a b']);
  });
});

describe('xlsx', () => {
  const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  const workbook = (sheets, properties = '') =>
    zip({
      'xl/workbook.xml': `<workbook>${properties}<sheets>${Object.keys(sheets)
        .map((name) => `<sheet name="${name}" r:id="${name}"/>`)
        .join('')}</sheets></workbook>`,
      'xl/_rels/workbook.xml.rels': `<Relationships>${Object.keys(sheets)
        .map((name) => `<Relationship Id="${name}" Target="${name}.xml"/>`)
        .join('')}</Relationships>`,
      'xl/sharedStrings.xml':
        '<sst><si><r><t>ca</t></r><r><t>f_x00E9_</t></r><rPh><t>kafe</t></rPh></si></sst>',
      'xl/styles.xml':
        '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="164"/></cellXfs></styleSheet>',
      ...Object.fromEntries(
        Object.entries(sheets).map(([name, rows]) => [
          `xl/${name}.xml`,
          `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
        ]),
      ),
    });
  const events = (
    days = 45_293,
  ) => `<row r="1">${text('Orders')}</row><row r="3">${['case', 'activity', 'timestamp', 'cost'].map(text).join('')}</row>
    <row>${text('007')}${text('pay')}<c s="1"><v>${days + 11 + 10 / 24}</v></c><c><f>5/2</f><v>2.5</v></c></row>
    <row><c><v>7</v></c><c t="s"><v>0</v></c><c s="1"><v>${days + 9 / 24}</v></c><c r="D5"><v>1</v></c></row>
    <row r="9"><c s="2"><v>7</v></c>${text('order')}${text('2024-01-02 08:00')}</row>`;

  it('finds the sheet with the log, and reads its dates and texts', async () => {
    const log = await read(
      'log.xlsx',
      workbook({ Notes: `<row>${text('Read me')}</row>`, Events: events() }),
    );
    expect([await log.traces.collect(), log.reading.sheet]).toEqual([WANTED, 'Events']);
    expect(
      await traces('log.xlsx', workbook({ Events: events(45_293 - 1462) }, '<workbookPr date1904="1"/>')),
    ).toEqual(WANTED);
  });

  it('asks which of several logs to read, and names a bad row', async () => {
    const two = workbook({ A: events(), B: events().replace('2024-01-02 08:00', 'soon') });
    await expect(read('log.xlsx', two)).rejects.toThrow(/^Cannot read .*\{ sheet: "A" \}\.$/);
    await expect(read('log.xlsx', two, { sheet: 'B' })).rejects.toThrow(
      'row 9 has the unreadable date "soon"',
    );
  });
});

describe('DataFrames and Parquet', () => {
  const rows = WANTED.flatMap(({ caseId, events }) =>
    events.toReversed().map(({ activity, timestamp, attributes }) => ({
      caseId,
      activity,
      timestamp,
      cost: attributes.cost ?? null,
    })),
  );

  it('makes a log of any DataFrame, and of a folder of Parquet parts', async () => {
    const frame = session().createDataFrame(rows);
    expect(await (await toLog(frame)).traces.collect()).toEqual(WANTED);
    const folder = path('events');
    await frame.write.parquet(folder);
    expect(await (await readLog(session(), folder)).traces.collect()).toEqual(WANTED);
  });

  it('keeps the order of rows where there is no time, and ids that a double would round', async () => {
    const frame = session().createDataFrame(
      [...'cab'].map((activity) => ({ trace_id: 9007199254740993n, activity })),
    );
    expect(await outline(toLog(frame))).toEqual(['9007199254740993: c a b']);
  });

  it('minds microseconds, and reads a time with no zone in the given one', async () => {
    const values =
      "(1, 'b', TIMESTAMP '2024-01-01 10:00:00.000002'), (1, 'a', TIMESTAMP '2024-01-01 10:00:00.000001')";
    const select = `SELECT * FROM (VALUES ${values}) t(case_id, activity, ts)`;
    expect(await outline(toLog(session().sql(select)))).toEqual(['1: a b']);
    const file = path('naive.parquet');
    await session().duckDb.database.query(`COPY (${select}) TO '${file}'`);
    const [{ events }] = await (await readLog(session(), file, { timeZone: '+02:00' })).traces.collect();
    expect(events[0]).toEqual({ activity: 'a', timestamp: new Date('2024-01-01T08:00Z'), attributes: {} });
  });

  it('names the row at fault', async () => {
    await expect(toLog(session().createDataFrame([...rows, { ...rows[0], activity: null }]))).rejects.toThrow(
      'row 4 has no activity',
    );
  });
});
