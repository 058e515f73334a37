import { SyntaxFlag } from '../kernels/kernels.js';
import {
  APOSTROPHE,
  afterLineBreak,
  countLineBreaks,
  EQUALS,
  findLineBreak,
  isLineBreak,
  SPACE,
} from './characters.js';
import { Mark, type PlainSyntax, RowScanner, type ScannedText, type ScanResult } from './row-scanner.js';

/** How the fields of a file for `load` are written. Plain data. */
export interface Dialect {
  readonly separator: number;
  /** The quote that follows RFC 4180. */
  readonly quote: number | null;
  /** These count only around a whole field on one line, because they are also apostrophes. */
  readonly singleQuotes: boolean;
  readonly curlyQuotes: boolean;
  /** Whether the spaces after a separator belong to it. */
  readonly skipsSpaces: boolean;
  /** Stands for null, as an empty field always does. */
  readonly nullText: string;
  /** In format V, the number of the first field that is `name=value`. Its mark is then its value's. */
  readonly firstPair: number | null;
}

/** Quotes that cannot span lines. */
interface LineQuotes {
  readonly open: Buffer;
  readonly close: Buffer;
}

const SINGLE: LineQuotes = { open: Buffer.from("'"), close: Buffer.from("'") };
const CURLY: readonly LineQuotes[] = [
  { open: Buffer.from('‘'), close: Buffer.from('’') },
  { open: Buffer.from('“'), close: Buffer.from('”') },
];

const QUOTE_HINT = 'A quote inside a quoted field is written twice. If quotes are plain data here, add "quote none".';

/** Reads the rows of formats H and V. A line ends with LF, CR or both. */
export class LoadScanner extends RowScanner {
  /** How many fields of the current row were in curly quotes. */
  curlyQuotedCount = 0;
  private readonly lineQuotes: readonly LineQuotes[];
  /** The place in the row being read. */
  private cursor = 0;
  private breaksInRow = 0;
  /** A search for a closing line quote has failed as far as this, and is not made again. */
  private searchedTo = 0;

  constructor(
    text: ScannedText,
    private readonly dialect: Dialect,
  ) {
    super(text, dialect.separator, dialect.nullText);
    this.lineQuotes = [...(dialect.singleQuotes ? [SINGLE] : []), ...(dialect.curlyQuotes ? CURLY : [])];
  }

  plainSyntax(): PlainSyntax {
    const { separator, quote, singleQuotes, curlyQuotes, skipsSpaces } = this.dialect;
    const anyLineEnd = SyntaxFlag.acceptsLf | SyntaxFlag.acceptsCr | SyntaxFlag.acceptsCrLf;
    const options = (singleQuotes ? SyntaxFlag.singleQuotes : 0) | (skipsSpaces ? SyntaxFlag.skipsSpaces : 0);
    return {
      flags: anyLineEnd | SyntaxFlag.emptyIsNull | SyntaxFlag.leavesBlanks | options,
      separator,
      quote: quote ?? 0,
      oddFirst: curlyQuotes ? CURLY[0].open[0] : 0,
      oddOutside: 0,
      oddInside: 0,
      nullText: this.nullText.bytes,
    };
  }

  protected readRow(): ScanResult {
    const { bytes, length } = this.text;
    this.cursor = this.at;
    this.breaksInRow = 0;
    this.searchedTo = 0;
    this.curlyQuotedCount = 0;
    for (;;) {
      const result = this.readField();
      if (result !== 'row') return result;
      if (this.cursor === length || bytes[this.cursor] !== this.separator) break;
      this.cursor++;
    }
    this.endRowAt(this.cursor, this.breaksInRow);
    return 'row';
  }

  private readField(): ScanResult {
    const { bytes, view, length } = this.text;
    const { quote, singleQuotes, skipsSpaces, firstPair } = this.dialect;
    if (skipsSpaces && this.count > 0) this.cursor = this.afterSpaces(this.cursor);
    const startsQuoted = bytes[this.cursor] === quote || (singleQuotes && bytes[this.cursor] === APOSTROPHE);
    if (firstPair !== null && this.count >= firstPair && !startsQuoted) this.copyName();
    const start = this.cursor;
    if (start < length && bytes[start] === quote) return this.readQuoted(quote);
    const quotes = this.lineQuotes.find(({ open }) => this.isAt(start, open));
    if (quotes !== undefined && this.readLineQuoted(quotes)) return 'row';
    while (!this.endsField(this.cursor)) this.cursor++;
    this.copied.copy(view, start, this.cursor);
    this.endField(this.cursor === start || this.isNullText(view, start, this.cursor) ? Mark.null : Mark.plain);
    return 'row';
  }

  /** Copies the `name=` of a pair, so that its value is read as a field of its own would be. */
  private copyName(): void {
    const { bytes, view } = this.text;
    let at = this.cursor;
    while (!this.endsField(at) && bytes[at] !== EQUALS) at++;
    if (this.endsField(at)) return;
    this.copied.copy(view, this.cursor, at + 1);
    this.cursor = at + 1;
  }

  private readQuoted(quote: number): ScanResult {
    const { bytes, view, length, isLast } = this.text;
    const opening = this.cursor;
    let close: number;
    for (let from = opening + 1; ; from = close + 2) {
      close = bytes.indexOf(quote, from);
      if (close < 0) {
        return isLast ? this.giveUpOn(opening, 'a quote opens a field and is never closed') : 'unfinished';
      }
      const isDoubled = bytes[close + 1] === quote;
      this.copied.copy(view, from, isDoubled ? close + 1 : close);
      if (!isDoubled) break;
    }
    const breaks = countLineBreaks(bytes, opening, close);
    this.cursor = this.afterSpaces(close + 1);
    if (!this.endsField(this.cursor)) {
      if (breaks > 0) return this.giveUpOn(opening, 'a quote opens a field and is never closed at the end of one');
      const shown = bytes.toString('utf8', opening, Math.min(findLineBreak(bytes, close, length), opening + 60));
      return this.giveUpOn(opening, `a field goes on after its closing quote: ${shown}`);
    }
    this.breaksInRow += breaks;
    this.endField(Mark.quoted);
    return 'row';
  }

  /** Gives up the row only as far as the line of the bad quote, so that the rows below it are still read. */
  private giveUpOn(opening: number, message: string): ScanResult {
    this.rowLine += this.breaksInRow;
    this.endRowAt(findLineBreak(this.text.bytes, opening, this.text.length), this.breaksInRow);
    return this.malformed(message, { hint: QUOTE_HINT });
  }

  private readLineQuoted(quotes: LineQuotes): boolean {
    const start = this.cursor + quotes.open.length;
    const close = start <= this.searchedTo ? -1 : this.findClose(start, quotes);
    if (close < 0) return false;
    const { bytes } = this.text;
    const width = quotes.close.length;
    for (let at = start; at < close; at++) {
      if (at + 2 * width <= close && this.isAt(at, quotes.close) && this.isAt(at + width, quotes.close)) at += width;
      this.copied.uint8(bytes[at]);
    }
    this.cursor = close + width;
    if (quotes === SINGLE) this.singleQuotedCount++;
    else this.curlyQuotedCount++;
    this.endField(Mark.quoted);
    return true;
  }

  /** The quote that ends a field on this line, or -1 if there is none before another field opens with one. */
  private findClose(start: number, { open, close }: LineQuotes): number {
    const { bytes, length } = this.text;
    let at = start;
    for (; at < length && !isLineBreak(bytes[at]); at++) {
      if (this.isAt(at, close)) {
        if (this.endsField(at + close.length)) return at;
        if (this.isAt(at + close.length, close)) {
          at += 2 * close.length - 1;
          continue;
        }
      }
      if (this.isAt(at, open) && this.startsField(at)) return -1;
    }
    this.searchedTo = at;
    return -1;
  }

  private startsField(at: number): boolean {
    const { bytes } = this.text;
    let before = at - 1;
    while (this.dialect.skipsSpaces && bytes[before] === SPACE) before--;
    return bytes[before] === this.separator || (this.dialect.firstPair !== null && bytes[before] === EQUALS);
  }

  private endsField(at: number): boolean {
    const byte = this.text.bytes[at];
    return byte === this.separator || isLineBreak(byte) || at >= this.text.length;
  }

  private afterSpaces(start: number): number {
    let at = start;
    while (this.text.bytes[at] === SPACE && this.separator !== SPACE) at++;
    return at;
  }

  private isAt(at: number, sequence: Buffer): boolean {
    const { bytes } = this.text;
    for (let i = 0; i < sequence.length; i++) if (bytes[at + i] !== sequence[i]) return false;
    return true;
  }

  private endRowAt(lineBreak: number, breaksBefore: number): void {
    const { bytes, length } = this.text;
    this.at = Math.min(afterLineBreak(bytes, lineBreak, length), length);
    this.linesPassed += breaksBefore + 1;
  }
}
