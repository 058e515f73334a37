import { type KeyPart, NOT_NULL_MARK, readIntegerKey, skipKeyPart } from '../../types/key-encoding.js';
import { type BytesVector, bytesVector, numberVector, type Vector } from '../../types/vector.js';
import { BytesBuilder, NumberBuilder } from '../../types/vector-builder.js';

/** Splits batches of keys into their parts. What it returns is valid until the next `open`. */
export class KeyDecoder {
  private keys: BytesVector | undefined;
  private rowCount = 0;
  private capacity = 0;
  /** Where each part starts in each key, for the first `locatedParts` parts. */
  private readonly starts: Int32Array[] = [];
  private locatedParts = 0;
  private readonly outputs: PartOutput[] = [];

  /** `isWholeKey` says that nothing follows the last part. */
  constructor(
    private readonly parts: readonly KeyPart[],
    private readonly isWholeKey: boolean,
  ) {}

  open(keys: BytesVector, rowCount: number): void {
    if (rowCount > this.capacity) {
      this.capacity = this.capacity === 0 ? rowCount : Math.max(rowCount, 2 * this.capacity);
      this.starts.length = 0;
      this.outputs.length = 0;
    }
    this.keys = keys;
    this.rowCount = rowCount;
    this.starts[0] = keys.starts;
    this.locatedParts = 0;
  }

  /** The part must be decodable. */
  part(number: number): Vector {
    const keys = this.keys as BytesVector;
    const part = this.parts[number];
    this.outputs[number] ??= new PartOutput(this.capacity);
    const output = this.outputs[number];
    if (part.encoding === 'integer') return output.integers(keys, this.startsOf(number), this.rowCount, part);
    return output.texts(keys, this.startsOf(number), this.startsOf(number + 1), this.rowCount, part);
  }

  /** What follows the last part. */
  rest(): BytesVector {
    const keys = this.keys as BytesVector;
    return bytesVector(keys, this.startsOf(this.parts.length), keys.ends, null);
  }

  private startsOf(number: number): Int32Array {
    const { bytes, view, ends } = this.keys as BytesVector;
    if (number === this.parts.length && this.isWholeKey) return ends;
    for (; this.locatedParts < number; this.locatedParts++) {
      const part = this.parts[this.locatedParts];
      const from = this.starts[this.locatedParts];
      this.starts[this.locatedParts + 1] ??= new Int32Array(this.capacity);
      const to = this.starts[this.locatedParts + 1];
      if (part.encoding === 'text' && !part.descending) skipTexts(view, from, this.rowCount, part, to);
      else for (let row = 0; row < this.rowCount; row++) to[row] = skipKeyPart(bytes, from[row], part);
    }
    return this.starts[number];
  }
}

/** As `skipKeyPart` for ascending text in each key, but it looks for the zero at its end a word at a time. */
function skipTexts(view: DataView, from: Int32Array, rowCount: number, { nulls }: KeyPart, to: Int32Array): void {
  const lastWord = view.byteLength - 4;
  for (let row = 0; row < rowCount; row++) {
    let at = from[row];
    if (nulls === 'never' || view.getUint8(at++) === NOT_NULL_MARK) {
      while (at <= lastWord && !hasZeroByte(view.getInt32(at, true))) at += 4;
      while (view.getUint8(at) !== 0) at++;
      at++;
    }
    to[row] = at;
  }
}

function hasZeroByte(word: number): boolean {
  return ((word - 0x01010101) & ~word & 0x80808080) !== 0;
}

/** Most keys are positive and have at most four bytes, which one load reads. Returns the first row that is not so. */
function readSmallIntegers(view: DataView, starts: Int32Array, rowCount: number, numbers: Float64Array): number {
  const lastStart = view.byteLength - 5;
  for (let row = 0; row < rowCount; row++) {
    const start = starts[row];
    const length = view.getUint8(start) - 0x80;
    if (length < 1 || length > 4 || start > lastStart) return row;
    numbers[row] = view.getUint32(start + 1) >>> (32 - 8 * length);
  }
  return rowCount;
}

/** The memory of one decoded part. */
class PartOutput {
  private numbers: Float64Array | undefined;
  private starts: Int32Array | undefined;
  private ends: Int32Array | undefined;
  private nulls: Uint8Array | undefined;
  private copies: BytesBuilder | undefined;

  constructor(private readonly capacity: number) {}

  integers({ bytes, view }: BytesVector, starts: Int32Array, rowCount: number, part: KeyPart): Vector {
    const nulls = this.findNulls(bytes, starts, rowCount, part);
    const skip = part.nulls === 'never' ? 0 : 1;
    const mask = part.descending ? 0xff : 0;
    this.numbers ??= new Float64Array(this.capacity);
    const { numbers } = this;
    const firstOdd = skip === 0 && mask === 0 ? readSmallIntegers(view, starts, rowCount, numbers) : 0;
    for (let row = firstOdd; row < rowCount; row++) {
      const value = nulls !== null && nulls[row] !== 0 ? 0 : readIntegerKey(bytes, starts[row] + skip, mask);
      if (typeof value === 'number') {
        numbers[row] = value;
        continue;
      }
      const wide = new NumberBuilder();
      for (let i = 0; i < rowCount; i++) wide.append(nulls?.[i] ? null : readIntegerKey(bytes, starts[i] + skip, mask));
      return wide.vector();
    }
    return numberVector(numbers, nulls);
  }

  texts(keys: BytesVector, from: Int32Array, to: Int32Array, rowCount: number, part: KeyPart): Vector {
    const nulls = this.findNulls(keys.bytes, from, rowCount, part);
    this.ends ??= new Int32Array(this.capacity);
    const { ends } = this;
    for (let row = 0; row < rowCount; row++) ends[row] = to[row] - 1;
    let starts = from;
    if (part.nulls !== 'never') {
      this.starts ??= new Int32Array(this.capacity);
      starts = this.starts;
      for (let row = 0; row < rowCount; row++) starts[row] = Math.min(from[row] + 1, ends[row]);
    }
    const texts = bytesVector(keys, starts, ends, nulls);
    return part.descending ? this.inverted(texts, rowCount) : texts;
  }

  private inverted(texts: BytesVector, rowCount: number): Vector {
    this.copies ??= new BytesBuilder();
    this.copies.clear();
    this.copies.appendRange(texts, 0, rowCount);
    const { bytes, length } = this.copies.data;
    for (let i = 0; i < length; i++) bytes[i] ^= 0xff;
    return this.copies.vector();
  }

  private findNulls(bytes: Buffer, starts: Int32Array, rowCount: number, part: KeyPart): Uint8Array | null {
    let row = 0;
    if (part.nulls !== 'never') while (row < rowCount && bytes[starts[row]] === NOT_NULL_MARK) row++;
    if (part.nulls === 'never' || row === rowCount) return null;
    this.nulls ??= new Uint8Array(this.capacity);
    for (row = 0; row < rowCount; row++) this.nulls[row] = bytes[starts[row]] === NOT_NULL_MARK ? 0 : 1;
    return this.nulls;
  }
}
