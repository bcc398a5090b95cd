// Discovery from a stream of events, over a sliding window as in Burattin, Sperduti and van der Aalst, "Control-flow
// Discovery from Event Streams" (2014). This file runs the stream; stream-state.ts is what it keeps.
import { setImmediate } from 'node:timers/promises';
import { checkHeuristicsOptions, type HeuristicsOptions } from '../discovery/dependency-graph.js';
import type { DirectlyFollowsGraph } from '../discovery/directly-follows.js';
import { currentSignal } from '../engine/cancellation.js';
import { printAs } from '../engine/printing.js';
import { checkOptions } from '../input/check-options.js';
import { EventLog } from '../log/event-log.js';
import type { PetriNet } from '../petri/petri-net.js';
import { requireSession } from '../input/require-session.js';
import { SparkSession } from '../session.js';
import type { Drift } from './find-drifts.js';
import type { EventStream, StreamEvent } from './stream-event.js';
import { StreamState } from './stream-state.js';

export interface StreamOptions {
  /** How many events are remembered. The default is 1,000,000, and Infinity forgets nothing. */
  window?: number;
  /** What `net()` mines with. The default is 'heuristics'. */
  miner?: 'heuristics' | 'alpha';
  heuristics?: HeuristicsOptions;
  /** A case is over when its latest event is one of these. */
  endActivities?: string | readonly string[];
  /** What orders the events of a case. The default is 'time' for `followLog`, and otherwise 'arrival'. */
  order?: 'arrival' | 'time';
  /** Leaves the notices in `notices` without printing them when the stream ends. */
  quiet?: boolean;
}

export type StreamStatus = 'running' | 'ended' | 'stopped' | 'failed';

const DEFAULT_WINDOW = 1_000_000;
/** A source that always has an event ready would otherwise keep timers, views and `stop()` waiting. */
const EVENTS_BETWEEN_PAUSES = 4096;

type Source = EventStream | Iterable<StreamEvent>;

export class StreamDiscovery {
  /** @internal */
  readonly state: StreamState;
  /** @internal */
  readonly options: StreamOptions & { window: number };
  readonly #isWindowGiven: boolean;
  readonly #source: Source;
  readonly #iterator: AsyncIterator<StreamEvent> | Iterator<StreamEvent>;
  /** Like `done`, but it never rejects. @internal */
  readonly settled: Promise<void>;
  #settle!: (status: StreamStatus, error?: unknown) => void;
  #status: StreamStatus = 'running';
  #error?: unknown;
  #isAwaited = false;

  /** @internal */
  constructor(source: Source, options: StreamOptions) {
    const { window = DEFAULT_WINDOW, order = (source as EventStream).order ?? 'arrival' } = options;
    this.options = { ...options, window, order };
    this.state = new StreamState({ window, order, endActivities: [options.endActivities ?? []].flat() });
    this.#isWindowGiven = options.window !== undefined;
    this.#source = source;
    this.#iterator =
      Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
    const [signal, stop] = [currentSignal(), () => this.stop()];
    signal?.addEventListener('abort', stop);
    this.settled = new Promise((resolve) => {
      this.#settle = (status, error) => {
        if (this.#status !== 'running') return;
        [this.#status, this.#error, this.state.hasEnded] = [status, error, status === 'ended'];
        signal?.removeEventListener('abort', stop);
        if (!options.quiet) for (const notice of this.notices) console.warn(`streamDiscovery: ${notice}`);
        if (status === 'failed' && !this.#isAwaited)
          console.warn(`streamDiscovery has stopped: ${String(error)}`);
        // A source that fails while it is closed has nothing more to tell us.
        if (status !== 'ended') (async () => this.#iterator.return?.())().catch(() => {});
        resolve();
      };
    });
    this.#read().then(
      () => this.#settle('ended'),
      (error) => this.#settle('failed', error),
    );
  }

  get status(): StreamStatus {
    return this.#status;
  }

  /** Why it failed. */
  get error(): unknown {
    return this.#error;
  }

  /** Resolves when the events run out or `stop` is called, and rejects if the stream fails. */
  get done(): Promise<void> {
    this.#isAwaited = true;
    return this.settled.then(() => {
      if (this.#status === 'failed') throw this.#error;
    });
  }

  /** How many events and cases have come so far, and how many of the events are in the window. */
  get counts(): { events: number; cases: number; remembered: number } {
    const { events, cases, window } = this.state;
    return { events, cases, remembered: window.events };
  }

  /** What was assumed or left out so far. */
  get notices(): string[] {
    const { window, lateEvents, returnedCases } = this.state;
    return [
      ...((this.#source as EventStream).notices ?? []),
      window.forgottenEvents > 0 &&
        !this.#isWindowGiven &&
        `Events forgotten to stay within the default window: ${window.forgottenEvents}. { window: Infinity } keeps all.`,
      returnedCases > 0 &&
        `Times that a case went on after it was forgotten: ${returnedCases}. The net leaves such cases out. A larger { window } keeps them whole.`,
      lateEvents > 0 &&
        this.options.order === 'arrival' &&
        `Events that came after a later one of their case: ${lateEvents}. They are taken as they came; { order: 'time' } sorts them.`,
    ].filter((notice) => notice !== false);
  }

  /** Reads no more events, and closes the source. Cases that were running stay so. */
  stop(): void {
    this.#settle('stopped');
  }

  /** Of the cases in the window. A case that is still running has no end yet. */
  directlyFollows(): DirectlyFollowsGraph {
    return this.state.directlyFollows();
  }

  /** The model of the cases in the window that are over. */
  net(): Promise<PetriNet> {
    return this.state.net(this.options.miner ?? 'heuristics', this.options.heuristics ?? {});
  }

  /** Where the process has changed, from the first event on, whatever has been forgotten. */
  drifts(): Drift[] {
    return this.state.drifts();
  }

  /** The cases in the window as they are now: their ids, activities and times. By default it uses the active session. */
  log(spark: SparkSession = SparkSession.getActiveSession()!): EventLog {
    requireSession(spark, 'log');
    const sc = spark.sparkContext;
    const blocks = this.state.blocksOf(this.state.window.cases.sort((a, b) => a.firstSeen - b.firstSeen));
    const order = this.options.order === 'time' ? 'time' : 'file';
    return new EventLog(
      { spark, reading: { source: 'the stream', format: 'memory', order, notices: this.notices } },
      sc.parallelize(blocks, Math.max(1, Math.min(blocks.length, sc.defaultParallelism))),
    );
  }

  async #read(): Promise<void> {
    // The caller gets the stream before any event is read.
    await setImmediate();
    while (this.#status === 'running') {
      const next = this.#iterator.next();
      const { done, value } = 'then' in next ? await next : next;
      if (done || this.#status !== 'running') return;
      this.state.add(value);
      if (this.state.events % EVENTS_BETWEEN_PAUSES === 0) await setImmediate();
    }
  }
}

printAs(
  StreamDiscovery,
  ({ status, counts }) =>
    `StreamDiscovery (${status}): ${counts.events} events of ${counts.cases} cases, ${counts.remembered} in the window`,
);

/** Starts reading events, and returns at once. What it gives stays current while they come. */
export function streamDiscovery(
  events: AsyncIterable<StreamEvent> | Iterable<StreamEvent>,
  options: StreamOptions = {},
): StreamDiscovery {
  checkOptions('streamDiscovery', options, {
    window: { min: 1, whole: true },
    miner: ['heuristics', 'alpha'],
    heuristics: 'any',
    endActivities: 'texts',
    order: ['arrival', 'time'],
    quiet: 'boolean',
  });
  checkHeuristicsOptions(options.heuristics ?? {});
  if (
    typeof events !== 'object' ||
    !(Symbol.asyncIterator in Object(events) || Symbol.iterator in Object(events))
  )
    throw new TypeError(
      'streamDiscovery takes an async iterable of events, such as replayLog(log), followLog(path), or what an async generator returns.',
    );
  return new StreamDiscovery(events, options);
}
