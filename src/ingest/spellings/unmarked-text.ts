// A file with no byte-order mark is taken to be UTF-8 or Windows-1252, and its bytes tell which.

import { isAscii, isUtf8 } from 'node:buffer';
import { loadIconv } from '../input/transcode.js';
import { countLineBreaks, isLineBreak } from '../scan/characters.js';
import type { Clues, Sighting } from './clues.js';

/** What Western text mostly has beyond ASCII. Other scripts, misread as Windows-1252, soon show something else. */
const UNUSUAL = /[^àáâãäåæçèéêëìíîïñòóôõöøùúûüßœšžÀÄÅÆÇÈÉÑÖØÜŒŠŽ€£¥“”„‘’–—…«»°©®™§¿¡•\u00a0]/;
/** What the five bytes that Windows-1252 leaves unassigned decode to. */
const UNASSIGNED = '\ufffd';
/** Western words seldom have this many accented letters in a row. In most other scripts, nearly all words do. */
const FOREIGN_WORD_BYTES = 4;
/**
 * Other Latin code pages, misread, put a sign inside a word (Wa³êsa, M‡laga) or a capital after a small letter (CafŽ).
 * Windows-1252 has apostrophes, dashes and units (m²) there, so those are left out.
 */
const MISSPELT = /^[a-zA-Z][à-ÿ]*[‚ƒ„†‡ˆ‰‹›˜¡¢£¤¥¦¨¬¯±³¶¸¹¼¾¿÷]+[a-zà-ÿ]|^[a-z][à-ÿ]*[ŠŒŽŸ]/;
/** Most accented letters of those code pages pass for Western ones, so the few that do not must outweigh them. */
const MISSPELT_WEIGHT = 8;
const CONTEXT_BYTES = 12;

interface UnmarkedText {
  /** The text in UTF-8, if it was not already. Each character comes from one byte. */
  readonly converted: Buffer | undefined;
  readonly clues: Clues;
  /** Of the bytes beyond ASCII, how many more look like another encoding than like Windows-1252. */
  readonly foreignness: number;
}

/** `knowsUtf8` spares the search for a clue that an earlier part of the file has given. */
export async function examineUnmarked(bytes: Buffer, knowsUtf8: boolean): Promise<UnmarkedText> {
  if (isAscii(bytes)) return { converted: undefined, clues: {}, foreignness: 0 };
  if (isUtf8(bytes)) {
    const clues = knowsUtf8 ? {} : { 'utf-8': sightingAt(bytes, findHigh(bytes, 0)) };
    return { converted: undefined, clues, foreignness: 0 };
  }
  const text = (await loadIconv()).decode(bytes, 'cp1252');
  const clues: Clues = {};
  let foreignness = 0;
  for (let start = findHigh(bytes, 0), end = start; start < bytes.length; start = findHigh(bytes, end)) {
    for (end = start; bytes[end] >= 0x80; ) end++;
    const length = end - start;
    if (length > 1 && isUtf8(bytes.subarray(start, end))) {
      clues['utf-8'] ??= sightingAt(bytes, start);
    } else {
      clues['not utf-8'] ??= sightingAt(bytes, start, text);
      if (looksForeign(text.slice(start, end))) foreignness += length;
      else foreignness += MISSPELT.test(text.slice(Math.max(start - 1, 0), end + 1)) ? MISSPELT_WEIGHT : -length;
    }
  }
  // As on Windows, an unassigned byte becomes the control character of the same number, so it is not lost.
  const converted = Buffer.from(text.replaceAll(UNASSIGNED, (_, at: number) => String.fromCharCode(bytes[at])));
  return { converted, clues, foreignness };
}

/** The length that the start of a converted text had in the file. */
export function unconvertedLength(converted: Uint8Array, length: number): number {
  let characters = 0;
  for (let at = 0; at < length; at++) if ((converted[at] & 0xc0) !== 0x80) characters++;
  return characters;
}

function findHigh(bytes: Buffer, start: number): number {
  let at = start;
  while (at < bytes.length && bytes[at] < 0x80) at++;
  return at;
}

function looksForeign(word: string): boolean {
  return word.includes(UNASSIGNED) || (word.length >= FOREIGN_WORD_BYTES && UNUSUAL.test(word));
}

/** Shows the place as UTF-8, or as it is in `decoded`. */
function sightingAt(bytes: Buffer, at: number, decoded?: string): Sighting {
  let start = at;
  while (start > 0 && at - start < CONTEXT_BYTES && bytes[start - 1] < 0x80 && !isLineBreak(bytes[start - 1])) start--;
  let end = at;
  while (end < bytes.length && end - at < CONTEXT_BYTES && !isLineBreak(bytes[end])) end++;
  while (decoded === undefined && (bytes[end] & 0xc0) === 0x80 && end - at < 2 * CONTEXT_BYTES) end++;
  return {
    line: countLineBreaks(bytes, 0, at) + 1,
    text: decoded?.slice(start, end) ?? bytes.toString('utf8', start, end),
  };
}
