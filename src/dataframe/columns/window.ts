import { columnExpression } from './column.js';
import type { ColumnOrName } from './column.js';
import type { WindowDefinition } from './expression.js';

/** The rows that a window function sees around each row. Start from `Window`. */
export class WindowSpec {
  /** @internal */
  readonly definition: WindowDefinition;

  /** @internal */
  constructor(definition: WindowDefinition = { partitionBy: [], orderBy: [] }) {
    this.definition = definition;
  }

  partitionBy(...columns: (ColumnOrName | ColumnOrName[])[]): WindowSpec {
    return new WindowSpec({ ...this.definition, partitionBy: columns.flat().map(columnExpression) });
  }

  orderBy(...columns: (ColumnOrName | ColumnOrName[])[]): WindowSpec {
    return new WindowSpec({ ...this.definition, orderBy: columns.flat().map(columnExpression) });
  }

  /** Offsets count rows from the current one: `rowsBetween(-2, 0)`. */
  rowsBetween(start: number, end: number): WindowSpec {
    return this.framed('ROWS', start, end);
  }

  /** Offsets are in the units of the ordering column. */
  rangeBetween(start: number, end: number): WindowSpec {
    return this.framed('RANGE', start, end);
  }

  private framed(unit: 'ROWS' | 'RANGE', start: number, end: number): WindowSpec {
    if (typeof start !== 'number' || typeof end !== 'number' || !(start <= end)) {
      throw new RangeError(`A window frame needs two numbers in order, not ${start} and ${end}.`);
    }
    return new WindowSpec({ ...this.definition, frame: { unit, start, end } });
  }
}

export const Window = Object.assign(new WindowSpec(), {
  unboundedPreceding: -Infinity,
  currentRow: 0,
  unboundedFollowing: Infinity,
});
