import { createHash } from 'node:crypto';

export const FIELD_LENGTH = 16;
/** A field and the comma or line feed after it. */
export const FIELD_BYTES = FIELD_LENGTH + 1;

export const ALPHABET = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const PAIR_COUNT = ALPHABET.length ** 2;
/** Fields are made four characters at a time, from numbers below this. */
const QUAD_COUNT = PAIR_COUNT ** 2;
const PAIRS = Uint16Array.from(
  { length: PAIR_COUNT },
  (_, i) => ALPHABET.charCodeAt(Math.floor(i / ALPHABET.length)) | (ALPHABET.charCodeAt(i % ALPHABET.length) << 8),
);
const GOLDEN_RATIO = 0x9e3779b9 | 0;
const COMMA = 0x2c;
const LINE_FEED = 0x0a;

/** MurmurHash3's finaliser. */
function mix(word: number): number {
  let mixed = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

function quadOf(word: number): number {
  return ((mix(word) >>> 0) * (QUAD_COUNT / 2 ** 32)) | 0;
}

function writeQuad(view: DataView, at: number, quad: number): void {
  const high = (quad / PAIR_COUNT) | 0;
  view.setInt32(at, PAIRS[high] | (PAIRS[quad - high * PAIR_COUNT] << 16), true);
}

/**
 * Rows of alphanumeric fields that depend only on the seed and their place. The first eight characters
 * of a row are its number put through a Feistel network, which is a permutation: so keys look random
 * and never repeat, and nothing need be remembered.
 */
export class RandomRows {
  readonly #roundKeys: Int32Array;

  constructor(
    seed: number | string,
    private readonly fieldCount: number,
  ) {
    const digest = createHash('sha256').update(String(seed)).digest();
    this.#roundKeys = Int32Array.from({ length: 5 }, (_, i) => digest.readInt32LE(i * 4));
  }

  /** Writes `count` lines at the start of `view`, beginning with row number `first`. */
  write(view: DataView, first: number, count: number): void {
    const keys = this.#roundKeys;
    const { fieldCount } = this;
    for (let row = first, at = 0; row < first + count; row++) {
      let left = Math.floor(row / QUAD_COUNT) | 0;
      let right = (row - left * QUAD_COUNT) | 0;
      for (let round = 0; round < 4; round++) {
        const sum = left + quadOf(right ^ keys[round]);
        left = right;
        right = sum >= QUAD_COUNT ? sum - QUAD_COUNT : sum;
      }
      // Two words of state, or rows would start to share their values after some 100,000.
      const salt = mix(right ^ keys[4]);
      let state = mix(left ^ salt);
      const start = at;
      for (let field = 0; field < fieldCount; field++, at += FIELD_BYTES) {
        for (let offset = 0; offset < FIELD_LENGTH; offset += 4) {
          state = (state + GOLDEN_RATIO) | 0;
          writeQuad(view, at + offset, quadOf(state ^ salt));
        }
        view.setUint8(at + FIELD_LENGTH, COMMA);
      }
      writeQuad(view, start, left);
      writeQuad(view, start + 4, right);
      view.setUint8(at - 1, LINE_FEED);
    }
  }
}
