interface Edit {
  start: number;
  end: number;
  text: string;
}

/** Changes to a text, which remember where each position of the result came from. */
export class Edits {
  private readonly edits: Edit[] = [];

  constructor(readonly source: string) {}

  replace(start: number, end: number, text: string): void {
    this.edits.push({ start, end, text });
  }

  /** Insertions at one position keep their order, and precede a replacement that starts there. */
  insert(position: number, text: string): void {
    this.replace(position, position, text);
  }

  toString(): string {
    let [result, position] = ['', 0];
    for (const { start, end, text } of this.sorted()) {
      result += this.source.slice(position, start) + text;
      position = end;
    }
    return result + this.source.slice(position);
  }

  originalOffset(offset: number): number {
    let shift = 0;
    for (const { start, end, text } of this.sorted()) {
      if (offset < start + shift) break;
      if (offset < start + shift + text.length) return start;
      shift += text.length - (end - start);
    }
    return offset - shift;
  }

  private sorted(): Edit[] {
    return this.edits.sort((a, b) => a.start - b.start || a.end - b.end);
  }
}

/** Both count from 0. */
export interface Position {
  line: number;
  column: number;
}

export function positionAt(text: string, offset: number): Position {
  const lines = text.slice(0, offset).split('\n');
  return { line: lines.length - 1, column: lines[lines.length - 1].length };
}

export function offsetAt(text: string, { line, column }: Position): number {
  return text.split('\n', line).reduce((offset, before) => offset + before.length + 1, column);
}
