import { appendFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { directlyFollows, followLog, parseNet, playOut, readLog, streamDiscovery, writeLog } from 'flintlab';
import { expect, it, onTestFinished, vi } from 'vitest';
import { emptyNotes } from '#src/log/reading/notes.js';
import { RowFeed } from '#src/streams/row-feed.js';
import { useFolders, useSession } from '../support/session.js';

const [session, newFolder] = [useSession(), useFolders()];
const HEADER = 'case,activity,timestamp\n';
const row = (id, activity, minute = 0) => `${id},${activity},2024-01-01 09:0${minute}:00\n`;

function fileOf(content, name = 'events.csv') {
  const path = join(newFolder(), name);
  writeFileSync(path, content);
  return path;
}

async function whatIsThere(path, options) {
  const seen = [];
  for await (const event of followLog(path, { idleMs: 0, ...options })) seen.push(event);
  return seen;
}

function following(path) {
  const stream = streamDiscovery(followLog(path, { pollMs: 2 }), { quiet: true });
  onTestFinished(() => stream.stop());
  const activities = () =>
    stream.directlyFollows().activities.map(({ activity, count }) => activity.repeat(count));
  return {
    stream,
    reaches: (text) =>
      vi.waitFor(() => expect(activities().join('')).toBe(text), { timeout: 20_000, interval: 2 }),
  };
}

it('follows a file from empty, and waits for the rest of a row', async () => {
  const path = fileOf('');
  const { stream, reaches } = following(path);
  appendFileSync(path, `${HEADER}${row(1, 'a')}1,b`);
  await reaches('a');
  appendFileSync(path, 'x,2024-01-01 09:05:00\n');
  await reaches('abx');
  stream.stop();
  await stream.done;
  expect(stream.directlyFollows().edges).toMatchObject([
    { from: 'a', to: 'bx', waiting: { meanMs: 300_000 } },
  ]);
});

it('follows a folder through new files, rotation and deletion', async () => {
  const folder = newFolder();
  const [live, old] = [join(folder, 'events.csv'), join(folder, 'events.csv.1')];
  const { reaches } = following(folder);
  writeFileSync(join(folder, 'upload.tmp'), HEADER + row(9, 'z'));
  writeFileSync(live, HEADER + row(1, 'a'));
  await reaches('a');
  appendFileSync(live, row(1, 'b', 1));
  renameSync(live, old);
  writeFileSync(live, HEADER + row(1, 'c', 2));
  await reaches('abc');
  rmSync(old);
  writeFileSync(join(folder, 'more.jsonl'), '{"case":2,"activity":"d","timestamp":"2024-01-01T10:00:00Z"}\n');
  await reaches('abcd');
});

it('goes on when an editor saves the file with more, and fails when it is rewritten', async () => {
  const path = fileOf(HEADER + row(1, 'a'));
  const { stream, reaches } = following(path);
  await reaches('a');
  writeFileSync(`${path}.new`, HEADER + row(1, 'a') + row(1, 'b'));
  renameSync(`${path}.new`, path);
  await reaches('ab');
  writeFileSync(path, HEADER + row(2, 'c') + row(2, 'd') + row(2, 'e'));
  await expect(stream.done).rejects.toThrow(/cut short or replaced/);
});

it.each([
  ['UTF-8', (text) => Buffer.from(`\ufeff${text}`), {}],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le'), {}],
  ['a code page', (text) => Buffer.from(text, 'latin1'), { encoding: 'latin1' }],
])('reads %s wherever the bytes are cut', (_, encode, options) => {
  const bytes = encode(
    'Case ID;Activity;Time\r\n1;"prüfen;\r\n""x""";31.01.2024 09:00\r\n\r\n2;é;01.02.2024 09:00',
  );
  for (let cut = 0; cut <= bytes.length; cut++) {
    const feed = new RowFeed('f', { options, plans: new Map(), notes: emptyNotes() });
    const seen = [bytes.subarray(0, cut), bytes.subarray(cut), Buffer.alloc(0)].flatMap((piece, at) =>
      feed.take(piece, at === 2),
    );
    expect(
      seen.map(({ caseId, activity, timestamp }) => [caseId, activity, timestamp.getUTCMonth()]),
    ).toEqual([
      ['1', 'prüfen;\r\n"x"', 0],
      ['2', 'é', 1],
    ]);
  }
});

it('ends as readLog would on a large file', async () => {
  const net = parseNet('a: start > p q; b: p > r; c: q > s; d: r s > end');
  const path = join(newFolder(), 'played.csv');
  await writeLog(playOut(session(), net, { cases: 5000, noise: 0.2 }), path);
  const stream = streamDiscovery(followLog(path, { idleMs: 0 }));
  await stream.done;
  expect(stream.directlyFollows()).toEqual(await directlyFollows(await readLog(session(), path)));
});

it("takes readLog's options, and keeps its notices", async () => {
  const path = fileOf('nr,step,at,status\n1,a,02/01/2024,ok\n1,b,02/01/2024,void\n,c,02/01/2024,ok\n');
  const options = {
    caseId: 'nr',
    activity: 'step',
    timestamp: 'at',
    dayFirst: false,
    where: { status: 'ok' },
    incompleteRows: 'skip',
    idleMs: 0,
  };
  expect(await whatIsThere(path, options)).toEqual([
    { caseId: '1', activity: 'a', timestamp: new Date('2024-02-01') },
  ]);
  const stream = streamDiscovery(followLog(path, options), { quiet: true });
  await stream.done;
  expect(stream.notices).toEqual([expect.stringMatching(/left out: 1/)]);
});

it.each([
  [`${HEADER}${row(1, 'a')}\n1,b,soon\n`, /line 4 has the unreadable date "soon"/],
  [`${HEADER}${row(1, 'a')}1,b`, /line 3 ends the file after 2 of 3 fields/],
  [`${HEADER}1,a,01/02/2024\n`, /whether the day or the month comes first/],
  ['x,y\n1,2\n', /no case column/],
  ['{"case":1,"activity":"a"}\n{"case":\n', /line 2 is not valid JSON/],
  ['<?xml version="1.0"?><log/>', /only plain CSV and JSON Lines/],
  [gzipSync(HEADER), /only plain CSV and JSON Lines/],
])('names the fault in %j', async (content, message) => {
  await expect(whatIsThere(fileOf(content))).rejects.toThrow(message);
});

it('refuses a path that is not there, and an option that it cannot honour', () => {
  expect(() => followLog(join(newFolder(), 'none.csv'))).toThrow(/no such file or folder/);
  expect(() => followLog(newFolder(), { newestFirst: true })).toThrow(/no option "newestFirst"/);
});
