/** A case as a strip of chips, one for each step. */
import { median } from 'd3';
import {
  actionable,
  figure,
  group,
  label,
  rectangle,
  scrollbar,
  shortPart,
  tooltip,
  type Box,
  type Mark,
} from './dom.js';
import { legend, type LegendItem } from './legend.js';
import { shorten, textWidth } from './text.js';

export interface Chip {
  text: string;
  /** Classes for the box and for its text. */
  style: string;
  textStyle?: string;
  description?: string;
  /** A second line, as in an alignment. */
  below?: string;
}

const gap = 2;
const chipWidth = ({ text, below = '' }: Chip) =>
  Math.max(20, textWidth(text, 11) + 8, textWidth(below, 11) + 8);

const stripWidth = (chips: Chip[]): number => chips.reduce((width, chip) => width + chipWidth(chip) + gap, 0);

function drawChip(at: Mark, chip: Chip): void {
  const width = chipWidth(chip);
  const style = `small middle ${chip.textStyle ?? ''}`.trim();
  rectangle(at, 0, -10, width, chip.below === undefined ? 20 : 38, chip.style).attr('rx', 3);
  label(at, width / 2, -0.5, chip.text, style);
  if (chip.below !== undefined) label(at, width / 2, 17.5, chip.below, style);
  if (chip.description) tooltip(at, chip.description);
}

/** Whether there is room for whole names: most of the strips must fit. */
export const canSpell = (strips: Chip[][], width: number): boolean =>
  (median(strips, stripWidth) ?? 0) <= width * 0.85;

/** Says what the codes in some strips stand for. */
export function codeLegend(parent: HTMLElement | Box, width: number, keys: LegendItem[]): void {
  legend(shortPart(parent, 'codes', keys.length).style('max-height', '108px'), width - scrollbar, keys);
}

/** One line of chips, cut at `width`. `total` counts the steps that `chips` leaves out too. Gives how many it drew. */
export function drawStrip(parent: Mark, chips: Chip[], width: number, total = chips.length): number {
  const room = total === chips.length && stripWidth(chips) <= width ? width : width - 38;
  let [x, drawn] = [0, 0];
  for (const chip of chips) {
    if (x + chipWidth(chip) > room) break;
    drawChip(group(parent, x, 0), chip);
    [x, drawn] = [x + chipWidth(chip) + gap, drawn + 1];
  }
  if (drawn < total) label(parent, x + 2, 0, `+${total - drawn}`, 'small muted');
  if (total === 0) label(parent, 0, 0, 'no events', 'small muted');
  return drawn;
}

export interface WrappedStrip {
  caption: string;
  width: number;
  chips: Chip[];
  /** Names for the two lines of the chips. */
  rows?: [string, string];
  current?: number;
  choose?(index: number): void;
}

/** All of the chips, on as many lines as they need. */
export function wrappedStrip(
  parent: HTMLElement | Box,
  { caption, width: room, chips, rows, current, choose }: WrappedStrip,
): void {
  const width = room - scrollbar;
  const [left, lineHeight] = rows ? [46, 46] : [3, 26];
  const short = (text: string) => shorten(text, width - left - 16, 11);
  let [x, y] = [left, 13];
  const placed = chips.map((whole) => {
    const chip = { ...whole, text: short(whole.text), below: whole.below && short(whole.below) };
    if (x > left && x + chipWidth(chip) > width - 3) [x, y] = [left, y + lineHeight];
    x += chipWidth(chip) + 2 * gap;
    return { chip, x: x - chipWidth(chip) - 2 * gap, y };
  });
  const svg = figure(shortPart(parent, 'strip'), 'strip', {
    width,
    height: y + lineHeight - 12,
    caption,
    description: caption,
  });
  for (let top = 13; rows && top <= y; top += lineHeight) {
    rows.forEach((name, line) => label(svg, 0, top + line * 18, name, 'small muted'));
  }
  placed.forEach(({ chip, x, y }, index) => {
    const at = group(svg, x, y);
    drawChip(at, choose ? { ...chip, description: undefined } : chip);
    if (index === current) rectangle(at, -1, -11, chipWidth(chip) + 2, lineHeight - 4, 'ring').attr('rx', 4);
    if (!choose) return;
    const description = `Step ${index + 1}: ${chip.description ?? chip.text}`;
    actionable(at, { key: String(index), description, pressed: index === current, run: () => choose(index) });
  });
}

/** A short code for each name, all different: "Appeal to Judge" becomes "AJ". */
export function abbreviate(names: string[]): string[] {
  const taken = new Set(names.filter((name) => [...name].length <= 3));
  return names.map((name) => {
    if ([...name].length <= 3) return name;
    const all = name.split(/[^\p{L}\p{M}\p{N}]+|(?<=\p{Ll})(?=\p{Lu})/u).filter(Boolean);
    const words = all
      .filter((word, i) => i === 0 || i === all.length - 1 || !/^\p{Ll}{1,3}$/u.test(word))
      .map((word) => [...word]);
    const [first = ['?'], last = first] = [words[0], words.at(-1)];
    const base = (
      words.length > 1 ? words.slice(0, 4).map(([initial]) => initial.toUpperCase()) : first.slice(0, 2)
    ).join('');
    const tail = last.slice(words.length > 1 ? 1 : 2);
    const longer = [1, 2].map((letters) => base + tail.slice(0, letters).join('').toLowerCase());
    let code = [base, ...longer].find((one) => !taken.has(one)) ?? base;
    for (let n = 2; taken.has(code); n++) code = `${base}${n}`;
    taken.add(code);
    return code;
  });
}
