import { BACKSLASH, isLineBreak, POINT } from '../../ingest/scan/characters.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import { compareBytes, memoryOf } from '../../types/bytes.js';
import type { CopySettings } from './copy-settings.js';

const BACKSPACE = 0x08;
/** The letters that stand for the control characters from backspace to carriage return. */
const CONTROL_LETTERS = Buffer.from('btnvfr');

const LOW_BITS = 0x01010101;
const HIGH_BITS = 0x80808080 | 0;
const ABOVE_CR = 0x0e0e0e0e;

/** Zero unless a word has a control character up to CR, or the byte that fills `first` or `second`. Those borrow. */
function stopsIn(word: number, first: number, second: number): number {
  const a = word ^ first;
  const b = word ^ second;
  return (((a - LOW_BITS) & ~a) | ((b - LOW_BITS) & ~b) | ((word - ABOVE_CR) & ~word)) & HIGH_BITS;
}

/** Writes values as fields of COPY's text or CSV format. */
export class FieldEscaper {
  private readonly isCsv: boolean;
  private readonly delimiters: number;
  private readonly specials: number;
  private readonly nullText: DataView;
  private readonly nullLength: number;

  constructor(
    private readonly settings: CopySettings,
    private readonly isOnlyColumn: boolean,
  ) {
    this.isCsv = settings.format === 'csv';
    this.delimiters = Math.imul(settings.delimiter, LOW_BITS);
    this.specials = Math.imul(this.isCsv ? settings.quote : BACKSLASH, LOW_BITS);
    this.nullText = memoryOf(Buffer.from(settings.nullText)).view;
    this.nullLength = this.nullText.byteLength;
  }

  write(out: ByteWriter, source: DataView, start: number, end: number, isForced: boolean): void {
    const length = end - start;
    if (length >= 4 && length !== this.nullLength && !isForced && this.copyIfPlain(out, source, start, length)) return;
    if (!this.isCsv) this.writeEscaped(out, source, start, end);
    else if (isForced || this.needsQuotes(source, start, end)) this.writeQuoted(out, source, start, end);
    else out.copy(source, start, end);
  }

  /** Nearly every value needs no escape, so it is copied as it is tested, by words. The last overlaps the one before. */
  private copyIfPlain(out: ByteWriter, source: DataView, start: number, length: number): boolean {
    out.reserve(length);
    const { delimiters, specials } = this;
    const { view, length: at } = out;
    const last = length - 4;
    const lastWord = source.getInt32(start + last, true);
    let stops = stopsIn(lastWord, delimiters, specials);
    for (let i = 0; i < last; i += 4) {
      const word = source.getInt32(start + i, true);
      view.setInt32(at + i, word, true);
      stops |= stopsIn(word, delimiters, specials);
    }
    view.setInt32(at + last, lastWord, true);
    if (stops === 0) out.length = at + length;
    return stops === 0;
  }

  private writeEscaped(out: ByteWriter, source: DataView, start: number, end: number): void {
    for (let at = start; at < end; at++) {
      const byte = source.getUint8(at);
      const hasLetter = byte >= BACKSPACE && byte < BACKSPACE + CONTROL_LETTERS.length;
      if (hasLetter || byte === BACKSLASH || byte === this.settings.delimiter) out.uint8(BACKSLASH);
      out.uint8(hasLetter ? CONTROL_LETTERS[byte - BACKSPACE] : byte);
    }
  }

  private needsQuotes(source: DataView, start: number, end: number): boolean {
    const { delimiter, quote } = this.settings;
    if (end - start === this.nullLength && compareBytes(source, start, end, this.nullText, 0, this.nullLength) === 0)
      return true;
    // Alone on its line, `\.` would end the data.
    if (this.isOnlyColumn && end - start === 2 && source.getUint16(start) === ((BACKSLASH << 8) | POINT)) return true;
    for (let at = start; at < end; at++) {
      const byte = source.getUint8(at);
      if (byte === delimiter || byte === quote || isLineBreak(byte)) return true;
    }
    return false;
  }

  private writeQuoted(out: ByteWriter, source: DataView, start: number, end: number): void {
    const { quote, escape: escaper } = this.settings;
    out.uint8(quote);
    for (let at = start; at < end; at++) {
      const byte = source.getUint8(at);
      if (byte === quote || byte === escaper) out.uint8(escaper);
      out.uint8(byte);
    }
    out.uint8(quote);
  }
}
