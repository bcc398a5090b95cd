import { extent, format, range as steps, scaleBand, scaleLinear, scaleLog, scaleUtc } from 'd3';
import { number } from './format.js';

export interface Axis {
  /** The quantity and its unit, such as "Time (s)". */
  title: string;
  log?: boolean;
  /** The values are milliseconds since the epoch. */
  time?: boolean;
  /** The values are positions in this list. */
  categories?: string[];
  /** Only whole numbers get ticks. By default, so it is if all values are whole. */
  whole?: boolean;
  /** Values that the axis must reach. */
  include?: number[];
}

export interface Scale {
  at(value: number): number;
  ticks: { value: number; text: string }[];
  /** The value that bars rise from. */
  floor: number;
  /** The room that a category has. */
  band?: number;
}

const tickText = (value: number, largest = value) =>
  Math.abs(largest) >= 1e6 && Math.abs(largest) < 1e15
    ? format('.4~s')(value).replace('G', 'B')
    : number(value);

export function makeScale(
  axis: Axis,
  values: number[],
  range: [number, number],
  spacing: number,
  nice = true,
): Scale {
  const wanted = Math.max(3, Math.floor(Math.abs(range[1] - range[0]) / spacing));
  if (axis.categories) {
    const band = scaleBand([...axis.categories.keys()], range);
    const ticks = axis.categories.map((text, value) => ({ value, text }));
    return { at: (value) => band(value)! + band.bandwidth() / 2, ticks, floor: 0, band: band.bandwidth() };
  }
  const all = [...values, ...(axis.include ?? [])].filter((value) => !axis.log || value > 0);
  let [low = 1, high = 1] = extent(all);
  if (low === high) [low, high] = axis.log ? [low / 2, high * 2] : [low === 0 ? 0 : low - 1, high + 1];
  if (axis.time) {
    const scale = scaleUtc([low, high], range);
    const ticks = scale.ticks(wanted).map((date) => ({ value: +date, text: scale.tickFormat()(date) }));
    return { at: scale, ticks, floor: low };
  }
  const integers = axis.whole ?? all.every(Number.isInteger);
  if (axis.log) {
    const scale = scaleLog([low / 1.25, high * 1.25], range);
    const distinct = [...new Set(values)];
    const decades = steps(Math.floor(Math.log10(low)) - 1, Math.ceil(Math.log10(high)) + 1);
    const inside = (tick: number) => tick >= low / 1.25 && tick <= high * 1.25 && (!integers || tick >= 1);
    const choices = [steps(1, 10), [1, 2, 5], [1]].map((digits) =>
      decades.flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`))).filter(inside),
    );
    // Values such as 1, 2, 4 and 8 are their own best ticks.
    const doubling =
      distinct.length > 1 &&
      distinct.length <= wanted + 2 &&
      distinct.every((value) => Number.isInteger(Math.log2(value)));
    const ticks = doubling
      ? distinct
      : (choices.find((choice) => choice.length <= wanted + 2) ??
        choices[2].filter((_, i, all) => i % Math.ceil(all.length / wanted) === 0));
    return {
      at: scale,
      ticks: (ticks.length > 1 ? ticks : [low, high]).map((value) => ({ value, text: tickText(value) })),
      floor: scale.domain()[0],
    };
  }
  const scale = scaleLinear([low, high], range);
  if (nice) scale.nice(wanted);
  const ticks = scale.ticks(wanted).filter((tick) => !integers || Number.isInteger(tick));
  const short = ticks.map((tick) => tickText(tick, Math.max(-ticks[0], ticks.at(-1)!)));
  // Ticks that differ only in late digits are written in full.
  const texts = new Set(short).size === ticks.length ? short : ticks.map(scale.tickFormat(wanted));
  return {
    at: scale,
    ticks: ticks.map((value, i) => ({ value, text: texts[i] })),
    floor: Math.max(scale.domain()[0], Math.min(0, scale.domain()[1])),
  };
}
