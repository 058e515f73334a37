import type { Table } from '../../engine/catalog/schema.js';

const MAX_NAME_BYTES = 63;
/** A soft hyphen, a space of no width, marks of direction and a byte-order mark. They come with pasted text. */
const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u2060\ufeff]/g;

/** The form in which names are compared, and in which a new column is named so that SQL needs no quotes for its case. */
export function foldName(name: string): string {
  // A caption in a spreadsheet may be wrapped, or have a no-break space.
  const visible = name.replace(INVISIBLE, '').replace(/\s+/g, ' ').trim();
  // In this order a folded name folds to itself: some accents compose only with the small letter.
  return visible.toLowerCase().normalize('NFC');
}

/** Finds a table's columns by the names in a file: exactly, or else without regard to case and surrounding spaces. */
export function columnFinder(table: Table): (name: string) => number | undefined {
  const exact = new Map(table.columns.map(({ name }, column) => [name, column]));
  const folded = new Map(table.columns.map(({ name }, column) => [foldName(name), column] as const).reverse());
  return (name) => exact.get(name) ?? exact.get(name.trim()) ?? folded.get(foldName(name));
}

/** Why a name from a file cannot become a column's, if it cannot. */
export function objectionToName(name: string): string | undefined {
  if (Buffer.byteLength(name) > MAX_NAME_BYTES)
    return `is longer than the ${MAX_NAME_BYTES} bytes that a name may have`;
  return name.includes('\0') || name.includes('\ufffd') ? 'has bytes that are not text' : undefined;
}
