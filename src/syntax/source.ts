import type { TextPiece } from './nodes.js';

/** Text that we wrote in place of what the user has at `offset`. */
export function generated(text: string, offset: number): TextPiece {
  return { kind: 'text', text, offset, verbatim: false };
}

/** Text to be lexed, which knows where each character came from: a query in a string still has positions. */
export class Source {
  readonly text: string;
  private readonly starts: number[] = [];

  constructor(private readonly pieces: readonly TextPiece[]) {
    let length = 0;
    for (const piece of pieces) {
      this.starts.push(length);
      length += piece.text.length;
    }
    this.text = pieces.map((piece) => piece.text).join('');
  }

  static verbatim(text: string): Source {
    return new Source([{ kind: 'text', text, offset: 0, verbatim: true }]);
  }

  /** Where `text[index]` stands in what the client sent. */
  offset(index: number): number {
    const at = this.pieceAt(index);
    const { offset, verbatim } = this.pieces[at];
    return verbatim ? offset + index - this.starts[at] : offset;
  }

  /** Appends `text.slice(start, end)` to `target`. */
  copy(start: number, end: number, target: { push(piece: TextPiece): unknown }): void {
    let from = start;
    for (let at = this.pieceAt(start); from < end; at++) {
      const { text, verbatim } = this.pieces[at];
      const to = Math.min(end, this.starts[at] + text.length);
      if (to > from)
        target.push({ kind: 'text', text: this.text.slice(from, to), offset: this.offset(from), verbatim });
      from = to;
    }
  }

  private pieceAt(index: number): number {
    let low = 0;
    let high = this.starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle] <= index) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
