import { MAX_VALUE_BYTES } from '../../../storage/record.js';
import { poll } from '../../../types/interrupts.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';

const MAX_LOOSE_PIECES = 4096;

/** Refuses, before it is made, a value that no row could hold. */
export function checkLength(length: number): void {
  if (length <= MAX_VALUE_BYTES) return;
  throw new SqlError(SqlState.programLimitExceeded, `a value cannot be longer than ${MAX_VALUE_BYTES} bytes`);
}

/** For a text that is at most a few times as long as what it was made from, but that nested calls would grow without end. */
export function withinLimit(text: string): string {
  checkLength(text.length);
  return text;
}

export function joinTexts(parts: readonly string[], separator = ''): string {
  checkLength(parts.reduce((length, part) => length + part.length + separator.length, -separator.length));
  return parts.join(separator);
}

/** Joins any number of pieces. They are joined as they come, because a piece takes far more memory than its text. */
export class TextBuilder {
  private joined = '';
  private pieces: string[] = [];
  private length = 0;

  add(piece: string): this {
    poll();
    this.length += piece.length;
    checkLength(this.length);
    if (this.pieces.push(piece) === MAX_LOOSE_PIECES) {
      this.joined = this.text();
      this.pieces = [];
    }
    return this;
  }

  text(): string {
    return this.joined + this.pieces.join('');
  }
}
