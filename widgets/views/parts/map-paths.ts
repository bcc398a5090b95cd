/** The paths of a process map, and which of them a level of detail keeps. */
import { sum } from 'd3';

/** Ends are positions among the activities, or `start` and `end`. Cases are counted only from a log. */
export type Path = [from: number, to: number, count: number, meanMs: number | null, cases?: number];
export const [start, end] = [-2, -1];

/** Each activity keeps its strongest way in from the start and out to the end, as a spanning tree does. */
export function visiblePaths<One extends [number, number, ...unknown[]]>(
  paths: One[],
  percent: number,
): One[] {
  const kept = new Set<One>();
  for (const [root, near, far] of [
    [start, 0, 1],
    [end, 1, 0],
  ]) {
    const reached = new Set<unknown>([root]);
    for (;;) {
      const next = paths.find((path) => reached.has(path[near]) && !reached.has(path[far]));
      if (!next) break;
      kept.add(next);
      reached.add(next[far]);
    }
  }
  const rest = paths.filter((path) => !kept.has(path));
  for (const path of rest.slice(0, Math.round((rest.length * percent) / 100))) kept.add(path);
  return paths.filter((path) => kept.has(path));
}

/**
 * The paths among the first so many activities, where there is no log to count them in. What flowed into an
 * activity that is left out goes on as that activity's own flow did, so none is lost. Most frequent first.
 */
export function bypassed(all: Path[], activities: number): Path[] {
  const paths = new Map(all.map((path) => [`${path[0]} ${path[1]}`, path]));
  for (const node of new Set(all.flatMap(([from, to]) => [from, to]).filter((node) => node >= activities))) {
    const touching = [...paths.values()].filter(([from, to]) => from === node || to === node);
    for (const [from, to] of touching) paths.delete(`${from} ${to}`);
    const leaving = touching.filter(([, to]) => to !== node);
    const total = sum(leaving, ([, , count]) => count);
    for (const [from, , entering] of touching.filter(([from]) => from !== node)) {
      for (const [, to, count] of leaving) {
        const before = paths.get(`${from} ${to}`)?.[2] ?? 0;
        paths.set(`${from} ${to}`, [from, to, before + (entering * count) / total, null]);
      }
    }
  }
  return [...paths.values()].sort((a, b) => b[2] - a[2]);
}
