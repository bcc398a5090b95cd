/** Points on an edge's route. */
import { pairs, range, sum } from 'd3';
import type { Point, Route } from './graph-layout.js';

/** The route as a polyline, with so many pieces for each curve. */
export function traced({ points, curved }: Route, pieces = 12): Point[] {
  if (!curved) return points;
  const at = (first: number, t: number) =>
    [0, 1].map((axis) =>
      sum(
        [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t ** 3],
        (share, i) => share * points[first + i][axis],
      ),
    ) as Point;
  return [
    points[0],
    ...range(0, points.length - 1, 3).flatMap((first) =>
      range(1, pieces + 1).map((i) => at(first, i / pieces)),
    ),
  ];
}

/** The point so far from the route's start, or for a negative distance, from its end. */
export function pointAlong(route: Route, distance: number): Point {
  const points = distance < 0 ? traced(route).toReversed() : traced(route);
  let left = Math.abs(distance);
  for (const [[x1, y1], [x2, y2]] of pairs(points)) {
    const length = Math.hypot(x2 - x1, y2 - y1);
    if (left < length) return [x1 + ((x2 - x1) * left) / length, y1 + ((y2 - y1) * left) / length];
    left -= length;
  }
  return points.at(-1)!;
}

export const lengthOf = (route: Route): number =>
  sum(pairs(traced(route)), ([[x1, y1], [x2, y2]]) => Math.hypot(x2 - x1, y2 - y1));
