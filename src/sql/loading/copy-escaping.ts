import { BACKSLASH, isLineBreak, POINT } from '../../ingest/scan/characters.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import { compareBytes, memoryOf } from '../../types/bytes.js';
import type { CopySettings } from './copy-settings.js';

const BACKSPACE = 0x08;
/** The letters that stand for the control characters from backspace to carriage return. */
const CONTROL_LETTERS = Buffer.from('btnvfr');

/** Writes values as fields of COPY's text or CSV format. */
export class FieldEscaper {
  private readonly isCsv: boolean;
  private readonly nullText: DataView;
  private readonly nullLength: number;

  constructor(
    private readonly settings: CopySettings,
    private readonly isOnlyColumn: boolean,
  ) {
    this.isCsv = settings.format === 'csv';
    this.nullText = memoryOf(Buffer.from(settings.nullText)).view;
    this.nullLength = this.nullText.byteLength;
  }

  write(out: ByteWriter, source: DataView, start: number, end: number, isForced: boolean): void {
    if (!this.isCsv) this.writeEscaped(out, source, start, end);
    else if (isForced || this.needsQuotes(source, start, end)) this.writeQuoted(out, source, start, end);
    else out.copy(source, start, end);
  }

  private writeEscaped(out: ByteWriter, source: DataView, start: number, end: number): void {
    out.reserve(2 * (end - start));
    const { bytes } = out;
    const { delimiter } = this.settings;
    let { length } = out;
    for (let at = start; at < end; at++) {
      const byte = source.getUint8(at);
      const hasLetter = byte >= BACKSPACE && byte < BACKSPACE + CONTROL_LETTERS.length;
      if (hasLetter || byte === BACKSLASH || byte === delimiter) bytes[length++] = BACKSLASH;
      bytes[length++] = hasLetter ? CONTROL_LETTERS[byte - BACKSPACE] : byte;
    }
    out.length = length;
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
