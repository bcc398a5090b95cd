import { checkOptions, COUNT } from '../../src/input/check-options.js';
import type { Zoomed } from '../../widgets/views/zoomed.js';

export function checkRegions(selection: Zoomed): void {
  const time = { min: -8.64e15, max: 8.64e15 };
  for (const name of ['zoom', 'brush'] as const) {
    const region = selection[name];
    if (region === null) continue;
    checkOptions(name, region, { from: time, to: time, firstRow: COUNT, lastRow: COUNT });
    if (!(region.from <= region.to && region.firstRow <= region.lastRow))
      throw new RangeError(
        `${name} is null, or { from, to, firstRow, lastRow } with neither pair the wrong way round.`,
      );
  }
}
