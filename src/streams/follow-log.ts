import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { checkOptions } from '../input/check-options.js';
import { inputError } from '../input/input-error.js';
import { emptyNotes, noticesOf } from '../log/reading/notes.js';
import { checkReadOptions, type ReadLogOptions } from '../log/reading/options.js';
import { GrowingFiles, type GrowingFile } from './growing-files.js';
import { RowFeed, type SharedReading } from './row-feed.js';
import type { EventStream, StreamEvent } from './stream-event.js';

const READ_OPTIONS = [
  ...([
    'caseId',
    'activity',
    'timestamp',
    'endTimestamp',
    'timestampFormat',
    'timeZone',
    'dayFirst',
  ] as const),
  ...([
    'lifecycle',
    'where',
    'incompleteRows',
    'unreadableDates',
    'trim',
    'separator',
    'quote',
    'escape',
    'encoding',
  ] as const),
];

/** The others are as in `readLog`. */
export interface FollowOptions extends Pick<ReadLogOptions, (typeof READ_OPTIONS)[number]> {
  /** The stream ends when nothing has been added for so long. With 0 it is what is there now. By default it never ends. */
  idleMs?: number;
  /** How often to look for more. The default is 200. */
  pollMs?: number;
}

/** The events in a CSV or JSON Lines file, or a folder of them: those that are there, and then those that are added. */
export function followLog(path: string, options: FollowOptions = {}): EventStream {
  checkOptions('followLog', { path: path ?? null }, { path: 'text' });
  checkOptions('followLog', options, {
    ...Object.fromEntries(READ_OPTIONS.map((name) => [name, 'any'])),
    idleMs: { min: 0 },
    pollMs: { min: 1, max: 2 ** 30 },
  });
  const { idleMs = Infinity, pollMs = 200, ...reading } = options;
  checkReadOptions('readLog', reading);
  const root = resolve(path);
  if (!existsSync(root))
    throw inputError(path, 'there is no such file or folder. Make it first; it may be empty.');
  let shared: SharedReading | undefined;

  async function* follow(signal: AbortSignal): AsyncGenerator<StreamEvent> {
    shared = { options: reading, plans: new Map(), notes: emptyNotes() };
    const [source, feeds] = [new GrowingFiles(root), new Map<GrowingFile, RowFeed>()];
    for (let lastAdded = performance.now(), isIdle = false; !isIdle && !signal.aborted;) {
      for await (const [file, chunk] of source.additions()) {
        if (!feeds.has(file)) feeds.set(file, new RowFeed(file.path, shared));
        for (const event of feeds.get(file)!.take(chunk, false)) yield event;
        lastAdded = performance.now();
      }
      isIdle = performance.now() - lastAdded >= idleMs;
      // A file that will grow no more may end without a line break.
      const growing = new Set(isIdle ? [] : source.files);
      for (const [file, feed] of feeds)
        if (!growing.has(file) && feeds.delete(file)) yield* feed.take(Buffer.alloc(0), true);
      if (!isIdle) await setTimeout(Math.min(pollMs, idleMs), undefined, { signal }).catch(() => {});
    }
  }

  return {
    order: 'time',
    get notices() {
      return shared
        ? [...[...shared.plans.values()].flatMap(({ notices }) => notices), ...noticesOf(shared.notes)]
        : [];
    },
    [Symbol.asyncIterator]() {
      const closing = new AbortController();
      const events = follow(closing.signal);
      // A generator would not hear that it is closed until its next event, which may never come.
      return { next: () => events.next(), return: () => (closing.abort(), events.return(undefined)) };
    },
  };
}
