// AssemblyScript. A net and its move costs, as searcher.ts writes them.

export const SILENT = -1;

/** A row of integers: its length, and then the integers. */
@unmanaged
export class Row {
  length: i32;

  @inline at(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + 4 * index, 4);
  }
}

@unmanaged
export class Net {
  constructor(
    readonly places: i32,
    readonly transitions: i32,
    readonly labels: i32,
    /** The addresses of the rows. */
    private readonly rows: usize,
    /** Two floats for each label. */
    private readonly costs: usize,
  ) {}

  /** Tokens by place. */
  @inline get initial(): Row {
    return this.row(0);
  }

  @inline get final(): Row {
    return this.row(1);
  }

  @inline labelOf(transition: i32): i32 {
    return this.row(2).at(transition);
  }

  /** Pairs of a place and a weight. */
  @inline inputs(transition: i32): Row {
    return this.row(3 + 2 * transition);
  }

  @inline outputs(transition: i32): Row {
    return this.row(4 + 2 * transition);
  }

  @inline producers(place: i32): Row {
    return this.row(3 + 2 * (this.transitions + place));
  }

  @inline consumers(place: i32): Row {
    return this.row(4 + 2 * (this.transitions + place));
  }

  @inline transitionsOf(label: i32): Row {
    return this.row(3 + 2 * (this.transitions + this.places) + label);
  }

  @inline logCost(label: i32): f64 {
    return load<f64>(this.costs + 16 * label);
  }

  @inline modelCost(label: i32): f64 {
    return load<f64>(this.costs + 16 * label, 8);
  }

  @inline private row(index: i32): Row {
    return changetype<Row>(load<usize>(this.rows + 4 * index));
  }
}
