import { SyntaxFlag } from '../kernels/kernels.js';
import { BACKSLASH, CR, isLineBreak, LF, POINT } from './characters.js';
import { Mark, type PlainSyntax, RowScanner, type ScannedText, type ScanResult } from './row-scanner.js';

type LineEnd = '\n' | '\r' | '\r\n';

/** The options of `COPY` that decide how text is split. Plain data. */
export type CopyDialect = CopyTextDialect | CopyCsvDialect;

interface CommonDialect {
  readonly delimiter: number;
  readonly nullText: string;
  /** Every line must end as the first does. Undefined until that has been read. */
  readonly lineEnd?: LineEnd;
}

interface CopyTextDialect extends CommonDialect {
  readonly kind: 'text';
}

interface CopyCsvDialect extends CommonDialect {
  readonly kind: 'csv';
  readonly quote: number;
  readonly escape: number;
  /** Numbers of fields. */
  readonly forceNull: readonly number[];
  readonly forceNotNull: readonly number[];
}

const LINE_END_FLAGS = { '\n': SyntaxFlag.acceptsLf, '\r': SyntaxFlag.acceptsCr, '\r\n': SyntaxFlag.acceptsCrLf };

export function createCopyScanner(text: ScannedText, dialect: CopyDialect): CopyScanner {
  return dialect.kind === 'csv' ? new CopyCsvScanner(text, dialect) : new CopyTextScanner(text, dialect);
}

/** What PostgreSQL's two textual formats share: the rule on line ends, and the marker `\.`. */
export abstract class CopyScanner extends RowScanner {
  lineEnd: LineEnd | undefined;

  constructor(
    text: ScannedText,
    dialect: CopyDialect,
    private readonly strayBreak: { readonly adjective: string; hint(name: string, escaped: string): string },
  ) {
    super(text, dialect.delimiter, dialect.nullText);
    this.lineEnd = dialect.lineEnd;
  }

  plainSyntax(): PlainSyntax {
    const { separator, lineEnd, nullText } = this;
    const flags =
      (lineEnd === undefined ? 0 : LINE_END_FLAGS[lineEnd]) |
      (nullText.bytes.length === 0 ? SyntaxFlag.emptyIsNull : 0);
    return { flags, separator, quote: 0, oddFirst: 0, oddOutside: BACKSLASH, oddInside: 0, nullText: nullText.bytes };
  }

  /** Ends the row at a line break, or at the end of the text. */
  protected endRowAt(at: number): ScanResult {
    const found = this.lineEndAt(at);
    if (found !== undefined && found !== (this.lineEnd ?? found)) {
      const [name, escaped] = found === '\n' ? ['newline', '\\n'] : ['carriage return', '\\r'];
      const { adjective, hint } = this.strayBreak;
      return this.malformed(`${adjective} ${name} found in data`, { hint: hint(name, escaped) });
    }
    this.lineEnd ??= found;
    this.at = at + (found?.length ?? 0);
    this.linesPassed = this.rowLine;
    return 'row';
  }

  protected lineEndAt(at: number): LineEnd | undefined {
    const { bytes } = this.text;
    if (bytes[at] !== CR) return bytes[at] === LF ? '\n' : undefined;
    return bytes[at + 1] === LF && this.lineEnd !== '\r' ? '\r\n' : '\r';
  }

  /** Reads what follows a `\.`. */
  protected endMarkerAt(after: number): ScanResult {
    const found = this.lineEndAt(after);
    const isHalfBreak = this.lineEnd === '\r\n' && found === '\r' && this.text.bytes[after + 1] !== CR;
    if (found === undefined || isHalfBreak) return this.malformed('end-of-copy marker corrupt');
    if (found === (this.lineEnd ?? found)) return 'end marker';
    return this.malformed('end-of-copy marker does not match previous newline style');
  }
}

const ESCAPED_CONTROLS = new Map([...'btnvfr'].map((letter, i) => [letter.charCodeAt(0), 0x08 + i]));
const LETTER_X = 0x78;

class CopyTextScanner extends CopyScanner {
  constructor(text: ScannedText, dialect: CopyTextDialect) {
    super(text, dialect, { adjective: 'literal', hint: (name, escaped) => `Use "${escaped}" to represent ${name}.` });
  }

  protected readRow(): ScanResult {
    const { bytes, view, length, isLast } = this.text;
    let start = this.at;
    // A backslash that ends the input escapes nothing, and is dropped.
    let droppedBytes = 0;
    for (let at = start; ; ) {
      const byte = bytes[at];
      const isMarker = byte === BACKSLASH && bytes[at + 1] === POINT;
      if (at < length && byte !== this.separator && !isLineBreak(byte) && !isMarker) {
        if (byte === BACKSLASH && at + 1 === length) droppedBytes = 1;
        if (byte === BACKSLASH) at = this.copyEscape(at + 1);
        else this.copied.uint8(bytes[at++]);
        continue;
      }
      if (at === length && !isLast) return 'unfinished';
      if (isMarker) {
        const result = this.endMarkerAt(at + 2);
        if (result === 'malformed' || at === this.at) return result;
      }
      // Null is matched before escapes are undone, so that `\\N` is text.
      this.endField(this.isNullText(view, start, at - droppedBytes) ? Mark.null : Mark.plain);
      if (at === length || byte !== this.separator) return this.endRowAt(at);
      start = ++at;
    }
  }

  /** Copies what the escape after a backslash stands for, and returns its end. */
  private copyEscape(start: number): number {
    const { bytes, length } = this.text;
    if (start === length) return start;
    const isHex = bytes[start] === LETTER_X;
    const radix = isHex ? 16 : 8;
    const firstDigit = isHex ? start + 1 : start;
    let value = 0;
    let at = firstDigit;
    for (; at < start + 3; at++) {
      const digit = Number.parseInt(String.fromCharCode(bytes[at]), radix);
      if (Number.isNaN(digit)) break;
      value = value * radix + digit;
    }
    if (at === firstDigit) {
      this.copied.uint8(ESCAPED_CONTROLS.get(bytes[start]) ?? bytes[start]);
      return start + 1;
    }
    this.copied.uint8(value & 0xff);
    this.hasRawBytes = true;
    return at;
  }
}

class CopyCsvScanner extends CopyScanner {
  constructor(
    text: ScannedText,
    private readonly dialect: CopyCsvDialect,
  ) {
    super(text, dialect, { adjective: 'unquoted', hint: (name) => `Use quoted CSV field to represent ${name}.` });
  }

  override plainSyntax(): PlainSyntax {
    const { quote, escape: escaper } = this.dialect;
    return {
      ...super.plainSyntax(),
      quote,
      oddFirst: BACKSLASH,
      oddOutside: quote,
      oddInside: escaper === quote ? 0 : escaper,
    };
  }

  protected readRow(): ScanResult {
    const { bytes, view, length, isLast } = this.text;
    let start = this.at;
    if (bytes[start] === BACKSLASH && bytes[start + 1] === POINT) {
      // Anything short of a proper marker is data here, except a line end of the wrong kind.
      const found = this.lineEndAt(start + 2);
      if (found !== undefined && (this.lineEnd !== '\r\n' || found === '\r\n')) return this.endMarkerAt(start + 2);
    }
    let isQuoted = false;
    for (let at = start; ; ) {
      const byte = bytes[at];
      if (byte === this.dialect.quote) {
        isQuoted = true;
        at = this.copyQuoted(at + 1);
        if (at < 0) return isLast ? this.malformed('unterminated CSV quoted field') : 'unfinished';
      } else if (at < length && byte !== this.separator && !isLineBreak(byte)) {
        this.copied.uint8(bytes[at++]);
      } else {
        this.endField(isQuoted ? Mark.quoted : this.isNullText(view, start, at) ? Mark.null : Mark.plain);
        if (at === length || byte !== this.separator) {
          this.applyForcing();
          return this.endRowAt(at);
        }
        isQuoted = false;
        start = ++at;
      }
    }
  }

  /** Returns the offset after the closing quote, or -1. */
  private copyQuoted(start: number): number {
    const { bytes, length } = this.text;
    const { quote, escape: escaper } = this.dialect;
    const counted = this.lineEnd === '\n' ? LF : CR;
    for (let at = start; at < length; at++) {
      if (bytes[at] === escaper && (bytes[at + 1] === escaper || bytes[at + 1] === quote)) at++;
      else if (bytes[at] === quote) return at + 1;
      else if (bytes[at] === counted) this.rowLine++;
      this.copied.uint8(bytes[at]);
    }
    return -1;
  }

  private applyForcing(): void {
    const { marks, starts, ends, count } = this;
    for (const field of this.dialect.forceNotNull) {
      if (field < count && marks[field] === Mark.null) marks[field] = Mark.plain;
    }
    for (const field of this.dialect.forceNull) {
      if (field >= count || marks[field] !== Mark.quoted) continue;
      if (this.isNullText(this.copied.view, starts[field], ends[field])) marks[field] = Mark.null;
    }
  }
}
