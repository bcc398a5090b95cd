/** Cases as dots that move through a process map while a clock runs. */
import { max, min } from 'd3';
import type { Frame } from '../view.js';
import { toolbar } from './controls.js';
import { add, round, type Mark } from './dom.js';
import { count, duration, moment, whole } from './format.js';
import type { Point, Route } from './graph-layout.js';
import { lengthOf, pointAlong } from './routes.js';

export interface MovingCases {
  /** How many cases these are a sample of. */
  total: number;
  /** Milliseconds since the epoch. Steps count their milliseconds from here. */
  since: number;
  timeZone: string;
  cases: [activity: number, start: number, end: number][][];
}

export interface Motion {
  /** Each case starts its own clock. */
  together: boolean;
  /** From 0 to `lastTick`. */
  tick: number;
  /** How many of the activities the map shows. */
  activities: number;
  /** Where a case stands while it is in an activity. */
  spotOf(activity: number): Point;
  routeOf(from: number, to: number): Route | undefined;
  /** Called when the clock is set or stopped. */
  keep(tick: number): void;
}

export const lastTick = 1000;
const playMs = 40_000;

/** The clocks that run, by their toolbar's parent. Each drawing takes its clock over. */
const running = new WeakMap<Element, { startedAt: number; show(tick: number): void; stop(): void }>();

export function stopCases(parent: HTMLElement): void {
  running.delete(parent);
}

export function moveCases(
  parent: HTMLElement,
  frame: Frame,
  content: Mark,
  sample: MovingCases,
  motion: Motion,
): void {
  const cases = sample.cases
    .map((steps) => steps.filter(([node]) => node < motion.activities))
    .filter(({ length }) => length);
  const originOf = (steps: (typeof cases)[number]) =>
    motion.together ? min(steps, ([, start]) => start)! : 0;
  const origins = cases.map(originOf);
  const span = max(cases, (steps, i) => max(steps, ([, , end]) => end)! - origins[i]) ?? 0;
  // Most cases are far shorter than the longest, so their common clock starts slowly.
  const timeAt = (tick: number) => span * (tick / lastTick) ** (motion.together ? 3 : 1);
  const describe = (tick: number) =>
    motion.together
      ? `${duration(timeAt(tick))} after the start`
      : moment(sample.since + timeAt(tick), sample.timeZone);

  const spot = (steps: (typeof cases)[number], time: number): Point[] => {
    const at = steps.findLastIndex(([, start]) => start <= time);
    if (at < 0) return [];
    const [[node, , end], next] = [steps[at], steps[at + 1]];
    if (time <= end) return [motion.spotOf(node)];
    if (!next) return [];
    const route = motion.routeOf(node, next[0]) ?? { points: [node, next[0]].map(motion.spotOf) };
    return [pointAlong(route, (lengthOf(route) * (time - end)) / (next[1] - end))];
  };
  const dots = add(content, 'path', { class: 'cases' });
  const tickNow = () =>
    Math.min(
      lastTick,
      Math.round(((performance.now() - running.get(parent)!.startedAt) * lastTick) / playMs),
    );
  const stop = (tick = tickNow()) => {
    stopCases(parent);
    show(tick);
    motion.keep(tick);
  };
  const advance = (startedAt: number) => {
    const clock = running.get(parent);
    if (clock?.startedAt !== startedAt) return;
    if (tickNow() === lastTick || !parent.isConnected) return clock.stop();
    clock.show(tickNow());
    requestAnimationFrame(() => advance(startedAt));
  };
  const play = (tick: number) => {
    const startedAt = performance.now() - ((tick % lastTick) * playMs) / lastTick;
    running.set(parent, { startedAt, show, stop });
    advance(startedAt);
  };
  function show(tick: number): void {
    const spots = cases.flatMap((steps, i) => spot(steps, origins[i] + timeAt(tick)));
    dots.attr(
      'd',
      spots.map(([x, y]) => `M${round(x - 4)},${round(y)}a4,4 0 1 0 8,0a4,4 0 1 0 -8,0`).join(''),
    );
    const playing = running.has(parent);
    const among =
      sample.cases.length < sample.total ? `a sample of ${whole(sample.cases.length)}` : whole(sample.total);
    toolbar(
      parent,
      frame,
      [
        {
          label: 'Play',
          face: playing ? 'Pause' : 'Play',
          pressed: playing,
          press: () => (playing ? stop() : play(tick)),
        },
        { label: 'Time', min: 0, max: lastTick, value: tick, describe, slide: stop },
        `${count(spots.length, 'case')} under way, of ${among}`,
      ],
      'clock',
    );
  }
  const clock = running.get(parent);
  if (clock) Object.assign(clock, { show, stop });
  show(clock ? tickNow() : motion.tick);
}
