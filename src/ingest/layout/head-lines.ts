import { afterLineBreak, findLineBreak } from '../scan/characters.js';
import { type Dialect, LoadScanner } from '../scan/load-scanner.js';
import { type ScannedText, textToScan } from '../scan/row-scanner.js';

/** The start of a file, in which its layout is sought. Lines count from 0. */
export class HeadLines {
  private readonly text: ScannedText;
  /** Where each line starts, as far as they have been asked for, and where the last of those ends. */
  private readonly starts = [0];

  /** `bytes` is UTF-8, and whole lines unless it is the whole file. */
  constructor(bytes: Uint8Array, isWhole: boolean) {
    this.text = textToScan(bytes, isWhole);
  }

  get isWhole(): boolean {
    return this.text.isLast;
  }

  has(line: number): boolean {
    return this.startOf(line) < this.text.length;
  }

  /** The length of the text, for a line beyond its end. */
  startOf(line: number): number {
    const { starts } = this;
    const { bytes, length } = this.text;
    for (let at = starts[starts.length - 1]; starts.length <= line && at < length; starts.push(at)) {
      at = Math.min(afterLineBreak(bytes, findLineBreak(bytes, at, length), length), length);
    }
    return starts[line] ?? length;
  }

  textOf(line: number): string {
    const { bytes, length } = this.text;
    const start = this.startOf(line);
    return bytes.toString('utf8', start, findLineBreak(bytes, start, length));
  }

  /** A scanner that has read the row that starts on a line, or undefined if no good row does. */
  rowAt(line: number, dialect: Dialect): LoadScanner | undefined {
    const scanner = new LoadScanner(this.text, dialect);
    scanner.at = this.startOf(line);
    scanner.linesPassed = line;
    return scanner.next() === 'row' ? scanner : undefined;
  }
}
