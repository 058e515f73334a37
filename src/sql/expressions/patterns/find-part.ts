// Finds one text or byte string in another. The runtime's own search is linear only for a short part: with a long one
// it can take the product of the two lengths, and nothing can interrupt it.

import { asBuffer } from '../../../types/bytea.js';
import { pollAt } from '../../../types/interrupts.js';

const MAX_SHORT_PART_LENGTH = 250;

/** As `text.indexOf`. */
export function findText(text: string, part: string, from = 0): number {
  if (part.length <= MAX_SHORT_PART_LENGTH) return text.indexOf(part, from);
  return findLongPart(text, part, from, (units, at) => units.charCodeAt(at));
}

/** Where `part` first occurs, or -1. */
export function findBytes(bytes: Uint8Array, part: Uint8Array): number {
  if (part.length <= MAX_SHORT_PART_LENGTH) return asBuffer(bytes).indexOf(part);
  return findLongPart(bytes, part, 0, (units, at) => units[at]);
}

/** By the method of Knuth, Morris and Pratt. */
function findLongPart<Units extends string | Uint8Array>(
  whole: Units,
  part: Units,
  from: number,
  unitAt: (units: Units, at: number) => number,
): number {
  if (part.length > whole.length - from) return -1;
  /** By the length of a match that cannot go on: the length of the longest shorter one that ends in the same place. */
  const fallbacks = new Int32Array(part.length);
  const extend = (matched: number, unit: number): number => {
    let length = matched;
    while (length > 0 && unitAt(part, length) !== unit) length = fallbacks[length];
    return unitAt(part, length) === unit ? length + 1 : 0;
  };
  for (let length = 2; length < part.length; length++) {
    pollAt(length);
    fallbacks[length] = extend(fallbacks[length - 1], unitAt(part, length - 1));
  }
  for (let at = from, matched = 0; at < whole.length; at++) {
    pollAt(at);
    matched = extend(matched, unitAt(whole, at));
    if (matched === part.length) return at + 1 - matched;
  }
  return -1;
}
